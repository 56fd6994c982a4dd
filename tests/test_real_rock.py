"""A model with all the physics at once gives the same traces however it is run."""

import numpy as np
import pytest

from benchmarks.launch import datasets, worst_misfit
from cases import changed, in_time
from models import everything

SOLVERS = {
    "ader": in_time(2, precision="double"),
    "rk4": in_time(1, precision="double", scheme="rk4", flux="lax-friedrichs"),
    "red-black": {
        "domain": "frequency",
        "element": "nonconforming",
        "tolerance": 1e-11,
        "frequencies": {"max": 40},
    },
}
RUNS = pytest.mark.parametrize(
    "shape, solver",
    [("quadrilateral", solver) for solver in SOLVERS]
    + [("triangle", "ader"), ("triangle", "rk4"), ("tetrahedron", "ader")]
    + [("hexahedron", "ader"), ("hexahedron", "red-black")],
)


@RUNS
def test_same_traces_on_any_ranks(solve, tmp_path, shape, solver):
    case = everything(tmp_path, shape, SOLVERS[solver])
    alone = solve(case).traces
    for ranks in (2, 7) if shape == "quadrilateral" else (3,):
        assert worst_misfit(solve(case, ranks).traces, alone) < 1e-7


@RUNS
@pytest.mark.slow_if("tetrahedron")
def test_vector_kernels_equal_the_plain_one(solve, tmp_path, shape, solver):
    case = everything(tmp_path, shape, SOLVERS[solver])
    case["record"]["duration"] = 0.07
    plain = solve(changed(case, solver__kernel="plain")).traces
    assert worst_misfit(solve(case).traces, plain) < 1e-7
    single = changed(case, solver__precision="single")
    if solver == "red-black":
        single["solver"]["tolerance"] = 1e-5
    assert worst_misfit(solve(single).traces, plain) < 2e-3


@pytest.mark.parametrize("solver", ["ader", "red-black"])
def test_seismic_and_ultrasonic_scales_agree(solve, tmp_path, solver):
    seismic = solve(everything(tmp_path, "quadrilateral", SOLVERS[solver])).traces
    case = everything(tmp_path, "quadrilateral", SOLVERS[solver], 2.0**-14)
    if solver == "red-black":
        case["solver"]["frequencies"]["max"] *= 2**14
    small = solve(case).traces
    assert worst_misfit({field: small[field] / 2**14 for field in small}, seismic) < 1e-6


def test_snapshots_at_uneven_times_leave_the_traces_and_show_them(solve, tmp_path):
    case = everything(tmp_path, "triangle", in_time(3))
    case["receivers"] = [{"position": [50, -70]}, {"position": [50, 10]}]
    plain = solve(case).traces
    fields = ["velocity", "pressure", "displacement"]
    case["record"].update(fields=fields, snapshots={"times": [0.031, 0.1], "fields": fields})
    result = solve(case)
    assert worst_misfit(plain, result.traces) < 2e-3
    found = datasets(result.folder / "fields.h5")
    for number, receiver in enumerate(case["receivers"]):
        here = np.linalg.norm(found["mesh/points"][:, :2] - receiver["position"], axis=1) < 1e-6
        for field in fields:
            trace = result.traces[field][number]
            shown = found[f"snapshots/0001/{field}"][here].reshape(here.sum(), -1)[:, : len(trace)]
            assert abs(shown - trace[:, 25]).max(axis=1).min() < 5e-3 * abs(trace).max()


def test_runge_kutta_agrees_with_ader(solve, tmp_path):
    for shape in "quadrilateral", "triangle":
        ader, rk4 = (
            solve(everything(tmp_path, shape, in_time(3, scheme=scheme, time_step=1e-4))).traces
            for scheme in ("ader", "rk4")
        )
        assert worst_misfit(rk4, ader) < 3e-3
