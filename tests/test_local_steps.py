"""Local time steps: the same answers for less work, on any ranks and threads."""

import numpy as np
import pytest

from benchmarks.exact import green
from benchmarks.graded import graded_case
from benchmarks.grids import grid, write_msh
from benchmarks.launch import datasets, worst_misfit
from cases import DIMENSIONS, LOOSE_SAND, ROCK, changed, in_time, lossy, rate, survey
from models import everything


def pinched(folder, dimension, count, half_width, ratio=0.1):
    """A grid whose cells are narrowest along the middle of each axis."""
    points, cells = grid(dimension, count, 1.0)
    return write_msh(
        folder / "pinched.msh", half_width * (ratio * points + (1 - ratio) * points**3), cells
    )


def local(case, **solver):
    return changed(case, solver={**case["solver"], "local_time_stepping": True, **solver})


@pytest.mark.parametrize(
    "shape, degree", [("triangle", 3), ("quadrilateral", 4), ("tetrahedron", 2)]
)
@pytest.mark.slow_if("triangle")
@pytest.mark.long_if("tetrahedron", "quadrilateral")
def test_a_graded_mesh_keeps_its_misfit(solve, tmp_path, shape, degree):
    """The source lies where the levels change."""
    case = graded_case(tmp_path, shape, 4e-3, 0.018, 2e-4, degree)
    case["sources"][0]["position"][0] = -2e-3
    exact, plain, stepped = green(case), solve(case), solve(local(case))
    assert len(stepped.record["local_steps"]["cells"]) >= 4
    misfits = [worst_misfit(result.traces, exact) for result in (plain, stepped)]
    assert misfits[1] == pytest.approx(misfits[0], rel=0.1)
    work = [r.record["operations_per_step"] * r.record["steps"] for r in (plain, stepped)]
    assert work[0] / work[1] > 0.75 * stepped.record["local_steps"]["gain"] > 1.5
    assert "local_time_stepping: true" in plain.log


@pytest.mark.parametrize("degree", [1, 2, 3, 4, 5])
@pytest.mark.slow_if("1", "2", "5")
def test_the_order_survives(solve, tmp_path, degree):
    """Against d'Alembert's solution, for a pulse that crosses every level twice."""
    places, errors = np.linspace(-400, 400, 401), []
    for count in 96, 192:
        result = solve(
            {
                "mesh": pinched(tmp_path, 1, count, 960),
                "materials": {"rock": ROCK},
                "initial": {"type": "gaussian", "position": [-200], "width": 90, "velocity": [1]},
                "receivers": [{"position": [x]} for x in places],
                "record": {"duration": 0.16, "interval": 0.004},
                "solver": in_time(degree, precision="double", local_time_stepping=True),
            }
        )
        assert len(result.record["local_steps"]["cells"]) >= 4
        exact = sum(
            np.exp(-0.5 * ((places[:, None] + 200 + c * result.time) / 90) ** 2) / 2
            for c in (-ROCK["vp"], ROCK["vp"])
        )
        errors.append(
            np.linalg.norm(result.traces["velocity"][:, 0] - exact) / np.linalg.norm(exact)
        )
    assert rate(errors) > degree + 0.7 and errors[1] < 0.01, errors


def test_attenuation_is_as_asked(solve, tmp_path):
    case = survey(1, 30, lossy(LOOSE_SAND), mesh=pinched(tmp_path, 1, 160, 960), solver=in_time())
    case["receivers"] = [{"position": [x]} for x in (-130, 90)]
    result = solve(local(case))
    assert len(result.record["local_steps"]["cells"]) >= 4
    assert worst_misfit(result.traces, green(case)) < 0.005


@pytest.mark.parametrize("shape", ["quadrilateral", "hexahedron"])
@pytest.mark.long_if("hexahedron")
def test_every_medium_with_fractures_and_a_layer(solve, tmp_path, monkeypatch, shape):
    monkeypatch.setenv("OMP_WAIT_POLICY", "passive")
    dimension = DIMENSIONS[shape]
    case = everything(tmp_path, shape, in_time(2, precision="double"))
    case["record"]["duration"] = 0.08
    lines = np.array([-90, -75, -60, -36, -18, -8, -3, 0, 3, 8, 18, 36, 60, 75, 90.0])
    points, cells = grid(dimension, len(lines) - 1, (len(lines) - 1) / 2)
    case["mesh"] = write_msh(tmp_path / "m.msh", lines[np.rint(points + 7).astype(int)], cells)
    case["boundaries"]["xmin"]["thickness"] = 30
    plain, alone = solve(case), solve(local(case))
    assert len(alone.record["local_steps"]["cells"]) >= 3
    assert worst_misfit(alone.traces, plain.traces) < 2e-3
    assert worst_misfit(solve(local(case), ranks=3).traces, alone.traces) < 1e-10
    assert worst_misfit(solve(local(case, threads=3)).traces, alone.traces) < 1e-12


@pytest.mark.parametrize("degree", range(1, 8))
@pytest.mark.parametrize("shape", ["segment", "triangle", "quadrilateral", "tetrahedron"])
@pytest.mark.slow_if("segment")
@pytest.mark.long_if("triangle", "quadrilateral", "tetrahedron")
def test_no_energy_is_made_in_a_closed_box(solve, tmp_path, shape, degree):
    dimension = DIMENSIONS[shape]
    duration = [0, 4e-4, 2e-4, 3e-5][dimension] / degree
    mesh = (
        pinched(tmp_path, 1, 64, 0.01, 0.06)
        if dimension == 1
        else graded_case(tmp_path, shape, 0.002 * dimension, 0.01, 1e-4)["mesh"]
    )
    case = {
        "mesh": mesh,
        "materials": {"water": {"type": "acoustic", "density": 1000, "vp": 1500}},
        "boundaries": {"default": "rigid"},
        "initial": {
            "type": "gaussian",
            "position": [1e-3] * dimension,
            "width": [0, 2e-5, 4e-4, 1e-3][dimension],
            "velocity": [1] * dimension,
        },
        "record": {"duration": duration, "interval": duration / 5, "energy": True},
        "solver": in_time(degree, precision="double", local_time_stepping=True),
    }
    result = solve(case)
    energy = datasets(result.folder / "traces.h5")["energy/total"].ravel()
    assert len(result.record["local_steps"]["cells"]) >= 3
    assert (np.diff(energy) < 0).all(), energy
