"""`verify` against the true misfit, which an exact solution gives."""

import json
import os

import numpy as np
import pytest

from benchmarks.exact import green
from benchmarks.launch import read_result, worst_misfit
from cases import LOOSE_SAND, ROCK, WATER, changed, in_time, lossy, penalised, split, survey
from layered import layered, periodic_layers
from meshing import gmsh, unstructured

SOFT = {"type": "elastic", "density": 1900, "vp": 1700, "vs": 900}
RED_BLACK = {"domain": "frequency", "element": "nonconforming", "linear_solver": "red-black"}
SIPG = {"domain": "frequency", "linear_solver": "petsc", **penalised(2)}


@pytest.fixture
def verify(command):
    def run(case, *words, **options):
        done = command("verify", case, "--json", *words, **options)
        assert done.returncode == 0, done.stderr
        warnings = [line for line in done.stderr.splitlines() if line.startswith("warning: ")]
        return {**json.loads(done.stdout), "log": done.stderr, "warnings": warnings}

    return run


@pytest.fixture
def hold(verify, tmp_path):
    """Asserts that the estimate is within a factor of two of the truth, and returns the report."""

    def run(case, exact, least=0.01, **options):
        report = verify(case, "-o", "out", "--force", **options)
        result = read_result(tmp_path / "out/case")
        truth = worst_misfit(result.traces if result.shots else result.spectra[0], exact)
        print(f"truth {truth:.4f}, estimate {report['misfit']:.4f}")
        assert truth > least, "the case is too good to test the estimate"
        assert 0.5 < report["misfit"] / truth < 2
        assert report["not_tested"] == []
        assert any("is above 3 %" in line for line in report["warnings"]) == (
            report["misfit"] > 0.03
        )
        return report

    return run


def rod(material=ROCK, cells=60, **changes):
    return survey(
        1,
        1200 / cells,
        material,
        600,
        **{
            "sources__0__position": [-250],
            "receivers": [{"name": "back", "position": [-330]}, {"name": "on", "position": [410]}],
            "record__duration": 0.5,
            "record__fields": ["velocity"],
            "solver": in_time(6),
            **changes,
        },
    )


@pytest.mark.parametrize(
    "case",
    [
        survey(2, 40, ROCK, solver=in_time(3)),
        rod(cells=100, solver=in_time(1, scheme="rk2")),
        survey(2, 10, ROCK, solver=RED_BLACK),
        rod(cells=40, solver=SIPG),
    ],
    ids=["ader", "rk2", "red-black", "sipg"],
)
@pytest.mark.slow_if("red-black")
def test_a_coarse_mesh_in_each_method(hold, case):
    assert set(hold(case, green(case))["finer"]["refinement"]) == {2}


@pytest.mark.parametrize(
    "setting, changes",
    [
        ("solver.fit", {"solver": in_time(6, fit={"band": [17, 23], "tolerance": 0.2})}),
        ("solver.time_step", {"solver": in_time(3, scheme="rk2", time_step=5e-4)}),
        ("solver.frequencies", {"solver": changed(SIPG, degree=5, frequencies={"max": 42})}),
        ("solver.frequencies", {"solver": changed(SIPG, degree=5, frequencies={"damping": 0.5})}),
    ],
    ids=["fit", "step", "band", "wrap"],
)
def test_a_setting_that_limits_the_run(hold, setting, changes):
    case = rod(lossy(ROCK) if setting == "solver.fit" else ROCK, **changes)
    if "damping" in str(changes):
        case["boundaries"] = {"default": "free"}
    ends = ["free", "free"] if "boundaries" in case else []
    report = hold(case, layered(case, ["rock"], *ends))
    assert any(line.startswith(setting) for line in report["finer"]["settings"])


@pytest.mark.slow
def test_a_loose_tolerance(hold):
    solver = changed(RED_BLACK, tolerance=0.01, acceleration="none")
    case = rod(cells=600, solver=solver)
    report = hold(case, green(case))
    assert "solver.tolerance=0.0001" in report["finer"]["settings"]


def gridded(case, folder, edges, materials, spacing=0.125):
    """The case with layers that only grids give, and its exact traces."""
    box = case["mesh"]["box"]
    others = len(box["min"]) - 1
    heights = np.arange(box["min"][-1] + spacing / 2, box["max"][-1], spacing)
    rock = {"type": "elastic"}
    for key in "density", "vp", "vs":
        values = np.array([material[key] for material in materials], np.float32)
        np.tile(values[np.searchsorted(edges, heights)], 2**others).tofile(folder / f"{key}.bin")
        rock[key] = {
            "file": f"{key}.bin",
            "shape": [2] * others + [len(heights)],
            "origin": box["min"][:-1] + [heights[0]],
            "spacing": [box["max"][0] - box["min"][0]] * others + [spacing],
        }
    stack = [item for pair in enumerate(edges) for item in pair] + [len(edges)]
    exact = layered(changed(case, materials=dict(enumerate(materials))), stack)
    return changed(case, materials={"rock": rock}), exact


def test_thin_beds_in_a_grid(hold, tmp_path):
    edges = [top + offset for top in range(3, 80, 20) for offset in (0, 4)]
    case, exact = gridded(rod(), tmp_path, edges, [ROCK, SOFT] * 4 + [ROCK])
    report = hold(case, exact, least=0.1)
    assert report["finer"]["refinement"][0] >= 8


def test_a_steep_gradient_in_a_grid(hold, tmp_path):
    edges = np.arange(-38, 80, 4.0)
    shares = np.linspace(0, 1, len(edges) + 1)
    materials = [
        ROCK | {key: ROCK[key] + share * (SOFT[key] - ROCK[key]) for key in ("density", "vp", "vs")}
        for share in shares
    ]
    hold(*gridded(rod(cells=30), tmp_path, edges, materials))


@pytest.mark.slow
def test_only_the_axis_across_thin_beds_is_refined_further(hold, tmp_path):
    case = survey(2, 30, ROCK, 150, solver=in_time(4), record__fields=["velocity"])
    case = changed(case, receivers__1__position=[40, 75], record__duration=0.15)
    case, exact = gridded(case, tmp_path, [2, 9, 36, 44], [ROCK, SOFT, ROCK, SOFT, ROCK])
    along, across = hold(case, exact)["finer"]["refinement"]
    assert along == 2 and across >= 4


@pytest.mark.parametrize("height", [103, 109])
def test_an_edge_of_a_region_inside_a_cell(hold, height):
    """Cells of half the size would leave the first edge on the same face."""
    case = split(rod(), ROCK, SOFT, height)
    hold(case, layered(case, ["below", height, "above"]))


def narrow(solver, **changes):
    """Layers under a free surface, with sides so near that their echo is most of the error."""
    case = survey(2, 20, ROCK, 120, solver=solver, boundaries={"ymax": "free"})
    case = changed(split(case, ROCK, SOFT, 80), record__fields=["velocity"], record__duration=0.25)
    case = changed(case, regions__1__inside={"min": [-120, 80], "max": [120, 120]}, **changes)
    wide = changed(case, mesh__box__min__0=-450, mesh__box__max__0=450)
    return case, layered(wide, ["below", 80, "above"], top="free")


def test_the_echo_of_absorbing_sides(hold):
    report = hold(*narrow(in_time(4)))
    assert all(r["of_echo"] > 5 * r["of_cells"] for r in report["receivers"])
    assert "the boundaries' echo" in report["warnings"][0]
    assert not any("ymax" in line for line in report["wider"]["settings"])


@pytest.mark.slow
def test_the_echo_of_a_weak_pml(hold):
    layer = {"type": "pml", "thickness": 40, "reflection": 0.5}
    hold(*narrow(in_time(4), boundaries__default=layer))


@pytest.mark.long
def test_tetrahedra_in_3d(hold, tmp_path):
    mesh = unstructured(tmp_path / "m.msh", 3, 50, 75, tensor=False)
    case = survey(3, 40, WATER, solver=in_time(3), mesh=mesh)
    case = changed(case, sources__0__wavelet__frequency=10, record__duration=0.3)
    case["record"]["fields"] = ["pressure"]
    hold(case, green(case))


def layered_square(folder, size):
    """Triangles, with groups for two layers and the ground."""
    return gmsh(
        folder / "square.msh",
        f"""SetFactory("OpenCASCADE");
        Rectangle(1) = {{-120, -120, 0, 240, 200}}; Rectangle(2) = {{-120, 80, 0, 240, 40}};
        BooleanFragments{{Surface{{1, 2}}; Delete;}}{{}}
        Physical Surface("below") = {{1}}; Physical Surface("above") = {{2}};
        Physical Curve("ground") = Curve In BoundingBox{{-121, 119, -1, 121, 121, 1}};
        Mesh.MeshSizeMin = {size}; Mesh.MeshSizeMax = {size};""",
    )


@pytest.mark.parametrize("part", ["of_cells", "of_echo"])
@pytest.mark.slow_if("of_cells")
def test_an_unstructured_mesh(hold, tmp_path, part):
    case, exact = narrow(in_time(1 if part == "of_cells" else 3))
    case = changed(case, mesh=layered_square(tmp_path, 20), boundaries={"ground": "free"})
    del case["regions"]
    report = hold(case, exact, ranks=2 if part == "of_cells" else 1)
    assert report["finer"]["cells"] == 4 * report["cells"]
    worst = max(report["receivers"], key=lambda receiver: receiver["misfit"])
    assert worst[part] == max(worst["of_cells"], worst["of_echo"])


@pytest.mark.slow
def test_spectra(hold):
    case = split(survey(2, 30, ROCK, solver=SIPG), lossy(ROCK), lossy(LOOSE_SAND), 0)
    case["record"] = {"fields": ["displacement"], "spectra": {"frequencies": [20]}}
    case["boundaries"] = {"xmin": "periodic", "xmax": "periodic"}
    del case["sources"][0]["wavelet"]
    exact = periodic_layers(case, ["below", 0, "above"], ("open", "open"), {})
    assert hold(case, exact)["receivers"][0]["frequency"] == 20


def test_a_good_run_is_not_warned_of_and_leaves_no_file(verify, command, tmp_path):
    case = rod(cells=25, record__snapshots={"times": [0.1]})
    report = verify(case)
    assert 1e-4 < report["misfit"] < 0.01 and report["warnings"] == []
    assert [receiver["name"] for receiver in report["receivers"]] == ["back", "on"]
    assert os.listdir(tmp_path) == ["case.yaml"]
    done = command("verify", None)
    assert f"estimated misfit: {100 * report['misfit']:.3g} %" in done.stdout and not done.stderr
    assert verify(case, ranks=3)["misfit"] == pytest.approx(report["misfit"], rel=0.01)


def test_the_worst_shot_counts(verify):
    case = rod(cells=20, solver=in_time(4))
    slow = changed(case.pop("sources"), **{"0__wavelet__frequency": 8})
    case["shots"] = [{"sources": slow}, {"sources": changed(slow, **{"0__wavelet__frequency": 20})}]
    both, first = verify(case), verify(case, "--shot", "0")
    assert [receiver["shot"] for receiver in both["receivers"]] == [1, 1]
    assert both["misfit"] == pytest.approx(verify(case, "--shot", "1")["misfit"], rel=1e-3)
    assert first["misfit"] < 0.1 * both["misfit"]


def test_an_echo_that_cannot_be_tested_is_warned_of(verify, tmp_path):
    disc = 'SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 120}; Mesh.MeshSizeMax = 40;'
    case = survey(2, 40, WATER, solver=in_time(2), mesh=gmsh(tmp_path / "disc.msh", disc))
    report = verify(case)
    assert "no side of the bounding box" in report["not_tested"][0]
    assert "not tested: the echo" in report["warnings"][0]


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.slow_if("2")
def test_what_cannot_be_verified_is_refused(command, tmp_path, ranks):
    pictures = rod(record__snapshots={"times": [0.1]})
    del pictures["receivers"]
    large = survey(2, 2, ROCK, solver=in_time(4, memory=4e7 + 8e7 / ranks))
    large["record"] = {"duration": 2e-4, "interval": 1e-4}
    assert command("check", large, ranks=ranks).stderr.count("this run needs") == 0
    for case, status, phrase in (pictures, 2, "add 'receivers'"), (large, 4, "needs a finer run"):
        done = command("verify", case, "-o", "out", ranks=ranks)
        assert (done.returncode, done.stderr.count("biotwave: ")) == (status, 1), done.stderr
        assert phrase in done.stderr and os.listdir(tmp_path) == ["case.yaml"]


def test_earlier_results_are_kept(command, tmp_path):
    assert command("verify", rod(cells=20), "-o", "out").returncode == 0
    assert sorted(os.listdir(tmp_path / "out")) == ["case", "finer"]
    done = command("verify", None, "-o", "out")
    assert done.returncode == 2 and "--force" in done.stderr
