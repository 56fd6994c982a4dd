"""The result files, and what happens to them when a run fails."""

import re
import resource
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
import yaml

from benchmarks.exact import green
from benchmarks.grids import grid, write_msh
from benchmarks.launch import (
    ROOT,
    datasets,
    launch,
    program_path,
    read_result,
    worst_misfit,
    write_case,
)
from cases import EXACTLY, ROCK, SANDSTONE, sample

ALL_FIELDS = ["displacement", "velocity", "pressure", "divergence", "curl"]


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def test_layout_of_the_traces_and_the_record(solve):
    result = solve(
        sample(2, 10, record__fields=ALL_FIELDS[:3], receivers__0__name='<"é\\>'), ranks=2
    )
    with h5py.File(result.folder / "traces.h5") as file:
        assert file.attrs["format_version"] == 1
        assert {f: (file[f].shape, file[f].attrs["units"]) for f in ALL_FIELDS[:3]} == {
            "displacement": ((1, 2, 2, 91), "m"),
            "velocity": ((1, 2, 2, 91), "m/s"),
            "pressure": ((1, 2, 1, 91), "Pa"),
        }
    assert result.names == ['<"é\\>', "b"] and result.time == pytest.approx(np.arange(91) * 2e-7)
    record = result.record
    assert (record["format_version"], record["ranks"], record["cells"]) == (1, 2, 100)
    assert all(f["sweeps"] > 0 and f["residual"] <= f["tolerance"] for f in record["frequencies"])
    assert (
        0 < record["seconds"]["solve"] < record["seconds"]["total"] and record["peak_memory"] > 1e6
    )
    assert "\r" not in result.log and re.search(r"^100%  frequency (\d+) of \1", result.log, re.M)


def test_samples_are_exact_at_a_coarse_interval(solve):
    fine = solve(sample(1, 200, solver=EXACTLY)).traces
    coarse = solve(sample(1, 200, solver=EXACTLY, record__interval=3e-6)).traces
    assert worst_misfit(coarse, {field: values[..., ::15] for field, values in fine.items()}) < 1e-7


def test_the_written_case_runs_again_from_anywhere(command, tmp_path):
    write_msh(tmp_path / "m.msh", *grid(2, 12, 0.01, 0.2))
    (tmp_path / "s.csv").write_text("name,x,y\ns,0.001,0.004\n")
    case = sample(
        2, 0, mesh={"file": "m.msh"}, receivers={"file": "s.csv"}, sources__0__wavelet__delay=None
    )
    assert command("run", case, "--set", "materials.rock.drag=jkd").returncode == 0
    written = yaml.safe_load((tmp_path / "case.out/case.yaml").read_text())
    assert (
        written["materials"]["rock"]["drag"] == "jkd" and written["solver"]["precision"] == "single"
    )
    assert float(written["sources"][0]["wavelet"]["delay"]) == pytest.approx(7.5e-6)
    assert (
        launch("run", tmp_path / "case.out/case.yaml", "-o", tmp_path / "a/b", cwd="/").returncode
        == 0
    )
    assert (
        worst_misfit(
            read_result(tmp_path / "a/b").traces, read_result(tmp_path / "case.out").traces
        )
        == 0
    )


def test_snapshots_match_the_greens_function(solve):
    case = sample(
        2, 160, half_width=0.02, record__snapshots={"times": [14e-6, 12.1e-6], "fields": ALL_FIELDS}
    )
    found = datasets(solve(case, ranks=2).folder / "fields.h5")
    centres = found["mesh/points"][found["mesh/cells"]].mean(axis=1)[:, :2]
    chosen = np.flatnonzero(np.abs(np.linalg.norm(centres, axis=1) - 0.006) < 0.004)[::37]
    times = np.array([12.1e-6, 14e-6])
    exact = green(case, centres[chosen], times)
    dx, dy = (
        (green(case, centres[chosen] + step, times)["velocity"] - exact["velocity"]) / 1e-8
        for step in 1e-8 * np.eye(2)
    )
    exact["divergence"] = dx[:, :1] + dy[:, 1:]
    exact["curl"] = np.pad(dx[:, 1:] - dy[:, :1], ((0, 0), (2, 0), (0, 0)))
    assert found["time"] == pytest.approx(times)
    for field in ALL_FIELDS:
        values = np.stack([found[f"snapshots/{n:04}/{field}"][chosen] for n in range(2)], axis=-1)
        values = values.reshape(len(chosen), -1, 2)[:, : exact[field].shape[1]]
        error = np.linalg.norm(values - exact[field]) / np.linalg.norm(exact[field])
        assert error < (0.07 if field == "curl" else 0.03), field


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_snapshots_ignore_the_partition_and_match_their_xdmf(solve, dimension):
    case = sample(
        dimension,
        {1: 64, 2: 12, 3: 6}[dimension],
        materials={"a": SANDSTONE, "b": ROCK},
        regions=[
            {"material": "b"},
            {"material": "a", "inside": {"min": [0] * dimension, "max": [1] * dimension}},
        ],
        record__snapshots={"times": [9e-6], "fields": ALL_FIELDS},
        solver=EXACTLY,
        receivers=None,
    )
    alone = datasets(solve(case).folder / "fields.h5")
    folder = solve(case, ranks=3).folder
    shared = datasets(folder / "fields.h5")
    assert set(shared["mesh/rank"]) == {0, 1, 2} and list(shared["mesh/material_names"]) == [
        b"a",
        b"b",
    ]
    centres = shared["mesh/points"][shared["mesh/cells"]].mean(axis=1)[:, :dimension]
    assert list(shared["mesh/material"]) == list((centres < 0).any(axis=1))
    for name in set(alone) - {"mesh/rank", "mesh/material_names"}:
        assert np.abs(shared[name] - alone[name]).max() <= 1e-7 * np.abs(alone[name]).max(), name
    items = list(ElementTree.parse(folder / "fields.xdmf").iter("DataItem"))
    assert len(items) == 4 + len(ALL_FIELDS)
    for item in items:
        array = shared[item.text.removeprefix("fields.h5:/")]
        assert item.get("Dimensions") == " ".join(map(str, array.shape))
        assert array.dtype == f"{item.get('NumberType')[0].lower()}{item.get('Precision')}"


def test_results_are_replaced_only_with_force_and_only_by_a_finished_run(command, tmp_path):
    folder = tmp_path / "case.out"
    assert command("run", sample(2, 10, record__snapshots={"times": [1e-5]})).returncode == 0
    (folder / "notes.txt").write_text("mine")
    (folder / "traces.png").write_text("of the earlier run")
    before = contents(folder)
    again = command("run", sample(2, 12), ranks=2)
    assert again.returncode == 2 and again.stderr.count("--force") == 1
    assert command("run", None, "--force", "--set", "solver.max_sweeps=20").returncode == 3
    assert command("run", None, "--force", "--set", "receivers.0.position=[1, 1]").returncode == 2
    assert contents(folder) == before
    assert command("run", None, "--force").returncode == 0
    assert set(contents(folder)) == {"case.yaml", "traces.h5", "run.json", "notes.txt"}
    assert read_result(folder).record["cells"] == 144


def test_force_never_replaces_a_users_own_case_file(refused, tmp_path):
    refused(sample(2, 10), "case.yaml that no run wrote", words=["-o", ".", "--force"], ranks=2)
    assert "tolerance" not in (tmp_path / "case.yaml").read_text()


def test_a_folder_that_some_ranks_cannot_see(tmp_path):
    case = write_case(sample(2, 10, record__snapshots={"times": [1e-5]}), tmp_path)
    words = []
    for node in "ab":
        (tmp_path / node).mkdir()
        words += [":", "-n", 1, "-wdir", tmp_path / node, program_path(), "run", case]
    done = launch(*words[1:], program=ROOT / "scripts/mpirun-here", timeout=60)
    assert done.returncode == 4 and done.stderr.count("every rank") == 1


@pytest.mark.parametrize("acceleration", ["krylov", "none"])
def test_a_frequency_that_does_not_converge(refused, acceleration):
    case = sample(
        2,
        40,
        solver={"max_sweeps": 30, "acceleration": acceleration},
        record__snapshots={"times": [1e-5]},
    )
    refused(case, "frequency 1 of", "did not converge", "max_sweeps", status=3, ranks=3)


def test_a_folder_that_cannot_be_made(refused):
    refused(
        sample(1, 100),
        "cannot write in case.yaml/out",
        words=["-o", "case.yaml/out"],
        status=4,
        ranks=2,
    )


@pytest.mark.parametrize(
    "changes, name",
    [
        ({"record__interval": 2e-11}, "traces.h5"),
        ({"record__snapshots": {"times": list(np.linspace(0, 1e-5, 900))}}, "fields.h5"),
    ],
)
@pytest.mark.parametrize("ranks", [1, 3])
def test_a_full_disk(refused, changes, name, ranks):
    refused(
        sample(2, 50, **changes),
        "cannot write",
        name,
        status=4,
        ranks=ranks,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20 << 20, 20 << 20)),
    )


def test_too_little_memory(refused):
    refused(
        sample(3, 400),
        "out of memory",
        status=4,
        ranks=2,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30)),
    )


@pytest.mark.parametrize("frequencies, most", [(1, 1000), (5, 1400)])
def test_memory_per_cell_and_its_estimate(solve, frequencies, most):
    """Each earlier solution that is kept takes 96 bytes."""
    solver = {"frequencies": {"count": frequencies, "max": 5e4}, "tolerance": 0.5}
    small, large = (solve(sample(3, n, solver=solver)).record for n in (4, 64))
    assert (large["peak_memory"] - small["peak_memory"]) / large["cells"] < most
    assert large["expected_memory"] == pytest.approx(large["peak_memory"], rel=0.25)
