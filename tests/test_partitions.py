"""Partitioned meshes, boxes made in place, and the balance of work."""

import shutil

import h5py
import numpy as np
import pytest

from benchmarks.graded import graded_case
from benchmarks.launch import ROOT, datasets, solve as solve_in, worst_misfit
from cases import (
    EXACTLY,
    ROCK,
    SANDSTONE,
    SLIP,
    WATER,
    changed,
    in_time,
    penalised,
    sample,
    two_layers,
)
from meshing import gmsh, periodic
from models import everything
from running import assert_same_results, stop_after

FEW = {"count": 2, "max": 15}
STORED = {"file": "case.mesh.h5"}
PICTURE = {"times": [1e-5], "fields": ["velocity"]}
FAULTED = """
Point(1) = {-12, -12, 0, 2}; Point(2) = {12, -12, 0, 2}; Point(3) = {12, 3, 0, 1};
Point(4) = {-12, -1, 0, 2}; Point(5) = {12, 12, 0, 2}; Point(6) = {-12, 12, 0, 2};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Line(5) = {3, 5}; Line(6) = {5, 6}; Line(7) = {6, 4};
Curve Loop(1) = {1:4}; Plane Surface(1) = 1; Curve Loop(2) = {-3, 5, 6, 7}; Plane Surface(2) = 2;
Recombine Surface{2};
Physical Surface("grès") = 1; Physical Surface("cap") = 2; Physical Surface(9) = {1, 2};
Physical Curve("fault") = 3; Physical Curve("top") = 6;
"""


def faulted(folder):
    """Triangles and quadrilaterals, in mm, with groups of cells and of faces."""
    return sample(
        2,
        1,
        mesh={**gmsh(folder / "faulted.msh", FAULTED), "scale": 1e-3},
        materials={"grès": SANDSTONE, "cap": ROCK},
        boundaries={"top": "free"},
        fractures=[{"group": "fault", **{key: 1e-4 * value for key, value in SLIP.items()}}],
        record__snapshots=PICTURE,
        solver=in_time(2, precision="double"),
    )


def partition(command, case, *words, **options):
    done = command("partition", case, *words, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("writers, readers", [(1, 1), (2, 3), (1, 4)])
def test_a_partitioned_mesh_gives_its_sources_results(command, solve, tmp_path, writers, readers):
    case = faulted(tmp_path)
    solve(case).folder.rename(tmp_path / "whole")
    partition(command, case, "--ranks", 8, ranks=writers)
    (tmp_path / "faulted.msh").unlink()
    result = solve(changed(case, mesh__file=STORED["file"]), readers)
    assert_same_results(result.folder, tmp_path / "whole", 1e-11)
    assert result.record["imbalance"] < 1.1


@pytest.mark.long
@pytest.mark.parametrize(
    "shape, solver",
    [
        ("hexahedron", {**EXACTLY, "frequencies": FEW}),
        ("tetrahedron", penalised(1, frequencies=FEW)),
    ],
)
def test_in_the_frequency_domain(command, solve, tmp_path, shape, solver):
    case = everything(tmp_path, shape, {**solver, "groups": 1})
    expected = solve(case).traces
    partition(command, case, "--ranks", 6)
    assert worst_misfit(solve(changed(case, mesh=STORED), 3).traces, expected) < 1e-6


def test_periodic_sides_and_the_scale_must_match(command, solve, refused, tmp_path):
    mesh = {**periodic(tmp_path / "p.msh", "mixed", 1), "scale": 0.01}
    case = sample(
        2, 1, mesh=mesh, boundaries={"default": "periodic"}, solver=in_time(2, precision="double")
    )
    case["sources"][0]["position"], case["receivers"] = [0.001, 0.002], [
        {"position": [0.009, 0.008]}
    ]
    expected = solve(case).traces
    partition(command, case, "--ranks", 4)
    assert worst_misfit(solve(changed(case, mesh=STORED), 2).traces, expected) < 1e-11
    refused(changed(case, mesh=STORED, boundaries={}), "is periodic along x", ranks=2)
    refused(changed(case, mesh={**STORED, "scale": 5}), "mesh.scale:", "in metres already")


def test_nothing_is_overwritten_and_damage_is_found(command, refused, tmp_path):
    case, path = faulted(tmp_path), tmp_path / STORED["file"]
    partition(command, case)
    whole, source = path.read_bytes(), (tmp_path / "faulted.msh").read_bytes()
    for words, status, phrase in [
        ((), 2, "--force"),
        (("-o", "faulted.msh", "--force"), 2, "is no partitioned mesh"),
        (("-o", "no/such.h5"), 4, "no/such.h5"),
        (("--force", "--ranks", 10**6), 2, "has only"),
        (("--ranks", "0"), 2, "whole number"),
        (("--restart",), 2, "no option"),
    ]:
        done = command("partition", None, *words)
        assert done.returncode == status and phrase in done.stderr, done.stderr
    assert (path.read_bytes(), (tmp_path / "faulted.msh").read_bytes()) == (whole, source)
    assert not list(tmp_path.glob("*unfinished*"))
    case["mesh"] = STORED
    with h5py.File(path, "r+") as file:
        file["cells/neighbours"][7, 0] += 1
    refused(case, "damaged", "cells/neighbours", ranks=3)
    path.write_bytes(whole[:5000])
    refused(case, "damaged", ranks=2)
    h5py.File(path, "w").close()
    refused(case, "no partitioned mesh")


def test_format_1_still_opens(solve, tmp_path):
    case = faulted(tmp_path)
    for name in "faulted.msh", "faulted.mesh.h5":
        shutil.copy(ROOT / "tests/formats/1" / name, tmp_path)
    solve(case).folder.rename(tmp_path / "whole")
    result = solve(changed(case, mesh={"file": "faulted.mesh.h5"}), 2)
    assert_same_results(result.folder, tmp_path / "whole", 1e-11)


def test_a_run_goes_on_with_the_partitioned_mesh(command, tmp_path):
    case = faulted(tmp_path)
    unbroken = solve_in(case, tmp_path)
    stop_after(tmp_path, 4)
    partition(command, case)
    done = command("run", changed(case, mesh=STORED), "--restart", ranks=2)
    assert "restarted" in done.stdout, done.stderr
    assert_same_results(tmp_path / "case.out", unbroken.folder, 1e-11)


def test_the_table_tells_what_a_run_sends(command, solve, tmp_path):
    """Degree 1 on quadrilaterals: a face has two points, each with eight floats."""
    case = sample(2, 32, solver=in_time(1), sources__0__position=[0.02, 0.02])
    partition(command, case, "--ranks", 2)
    ranks, imbalance, cells, faces, messages = datasets(tmp_path / STORED["file"])["parts/quality"][
        -1
    ]
    record = solve(changed(case, mesh=STORED), 2).record
    assert (ranks, messages) == (2, 1) and 32 <= faces < 45 and 512 <= cells < 520
    assert record["imbalance"] == pytest.approx(imbalance)
    assert record["traffic"]["halo_bytes"] / record["steps"] == pytest.approx(64 * faces, rel=0.02)


@pytest.mark.parametrize("source", ["box", "stored"])
def test_dear_cells_are_spread_thinner(command, solve, tmp_path, source):
    case = two_layers(2, 48, SANDSTONE, WATER, solver=in_time(), record__duration=1e-6)
    case["record"]["snapshots"] = {"times": [1e-6], "fields": ["pressure"]}
    case["mesh"]["box"]["cells"] = [12, 96]
    if source == "stored":
        partition(command, case, "--ranks", 16)
        case["mesh"] = STORED
    result = solve(case, 3)
    cells = datasets(result.folder / "fields.h5")
    counts = np.bincount(cells["mesh/rank"])
    assert result.record["imbalance"] < 1.03 and counts.max() > 1.4 * counts.min()


def test_each_level_is_shared_out(check, command, tmp_path):
    """Even the finest has enough cells to be balanced by itself."""
    case = changed(
        graded_case(tmp_path, "triangle", 1e-3, 0.04, 1e-3), solver__local_time_stepping=True
    )
    assert check(case, ranks=4)["imbalance"] < 1.06
    partition(command, case, "--ranks", 4)
    assert check(changed(case, mesh=STORED), ranks=4)["imbalance"] < 1.06
    partition(command, changed(case, solver__local_time_stepping=False), "--ranks", 8, "--force")
    stale = check(changed(case, mesh=STORED), ranks=8)
    assert stale["imbalance"] > 1.15 and "partition it for this case" in stale["log"]


@pytest.mark.slow
@pytest.mark.parametrize("source", ["box", "stored"])
def test_no_rank_holds_the_whole_mesh(command, solve, tmp_path, source):
    def largest(cells, ranks):
        case = sample(
            3,
            cells,
            WATER,
            solver={"groups": 1, "frequencies": {"count": 1, "max": 1e4}, "tolerance": 0.01},
        )
        if source == "stored":
            partition(command, case, "--force", "--ranks", 4)
            case["mesh"] = STORED
        return solve(case, ranks).record["peak_memory_of_largest_rank"]

    assert largest(56, 4) - largest(8, 4) < 0.4 * (largest(56, 1) - largest(8, 1))


def test_one_shot_of_several(command, solve, refused, tmp_path):
    case = sample(1, 40, solver=in_time())
    first = case.pop("sources")
    case["shots"] = [{"sources": first}, {"sources": changed(first, **{"0__position": [0.002]})}]
    expected = solve(case).shots[1]["velocity"]
    assert command("run", case, "--shot", 1).returncode == 0
    found = datasets(tmp_path / "case.shot-0001.out/traces.h5")["velocity"]
    assert np.array_equal(found, expected[None])
    refused(case, "no shot 2", "has 2", words=("--shot", 2))
