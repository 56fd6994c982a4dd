"""Threads give the answers of one, and never outnumber the cores unasked."""

import contextlib
import os
import time

import pytest

from benchmarks.grids import grid, write_msh
from benchmarks.launch import write_case
from cases import EXACTLY, changed, in_time, penalised, sample
from models import everything
from running import Running, assert_same_results

FEW = {"count": 2, "max": 4e4}
SOLVERS = {
    "ader": in_time(2, precision="double"),
    "rk4": in_time(2, precision="double", scheme="rk4"),
    "red-black": EXACTLY,
    "relaxed": {"acceleration": "none", "precision": "double", "tolerance": 1e-9},
    "sipg": penalised(1),
}


@pytest.mark.parametrize(
    "name, shape, ranks",
    [
        ("ader", "triangle", 1),
        ("ader", "hexahedron", 2),
        ("rk4", "quadrilateral", 1),
        ("red-black", "quadrilateral", 1),
        ("red-black", "hexahedron", 2),
        ("relaxed", "quadrilateral", 1),
        ("sipg", "triangle", 1),
    ],
)
@pytest.mark.slow_if("red-black-hex", "sipg", "rk4")
@pytest.mark.long_if("ader-hex")
def test_threads_change_nothing(solve, tmp_path, monkeypatch, name, shape, ranks):
    monkeypatch.setenv("OMP_WAIT_POLICY", "passive")
    case = everything(tmp_path, shape, changed(SOLVERS[name]))
    case["mesh"]["box"]["cells"] = [6] * 3 if shape == "hexahedron" else [12] * 2
    case["record"]["snapshots"] = {"times": [0.06], "fields": ["velocity"]}
    if "domain" not in case["solver"]:
        case["solver"]["frequencies"] = {"count": 3, "max": 20}
    if name == "relaxed":
        del case["boundaries"]["xmin"]
    solve(case).folder.rename(tmp_path / "alone")
    threaded = solve(changed(case, solver__threads=3), ranks)
    assert threaded.record["threads"] == 3
    assert_same_results(
        threaded.folder, tmp_path / "alone", 1e-12 if "domain" in case["solver"] else 1e-6
    )


def test_threads_on_a_mesh_of_cells_all_unlike(solve, tmp_path, monkeypatch):
    monkeypatch.setenv("OMP_WAIT_POLICY", "passive")
    case = sample(
        2,
        1,
        mesh=write_msh(tmp_path / "m.msh", *grid(2, 40, 0.024, 0.2)),
        solver={**EXACTLY, "frequencies": FEW},
    )
    solve(case).folder.rename(tmp_path / "alone")
    assert_same_results(solve(changed(case, solver__threads=4)).folder, tmp_path / "alone", 1e-7)


def test_the_default_fits_the_cores(check, monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    monkeypatch.setenv("OMPI_MCA_hwloc_base_binding_policy", "none")
    large = sample(3, 24, solver=in_time())
    own = os.sched_getaffinity(0)
    os.sched_setaffinity(0, range(os.cpu_count()))
    try:
        cores = len(os.sched_getaffinity(0))
        alone = check(large)["threads"]
        assert 1 <= alone <= cores
        assert check(large, ranks=2)["threads"] == max(1, alone // 2) or alone > 4
        assert check(sample(2, 6, solver=in_time()))["threads"] == 1
        assert check(large, preexec_fn=lambda: os.sched_setaffinity(0, [min(own)]))["threads"] == 1
        monkeypatch.setenv("SLURM_JOB_ID", "1")
        assert check(large)["threads"] == 1
        monkeypatch.setenv("OMP_NUM_THREADS", "3")
        asked = check(large)
        assert asked["threads"] == 3 and "OMP_NUM_THREADS asks for 3" in asked["log"]
        assert check(changed(large, solver__threads=1))["threads"] == 1
    finally:
        os.sched_setaffinity(0, own)


@pytest.mark.slow
def test_the_blas_takes_no_more_than_the_rank_has(tmp_path):
    """Its idle threads exist, but must get no work."""
    write_case(sample(3, 4, solver=penalised(2, threads=1, frequencies=FEW)), tmp_path)
    own, busy = os.sched_getaffinity(0), {}
    os.sched_setaffinity(0, range(os.cpu_count()))
    try:
        with Running(tmp_path) as run:
            tasks = f"/proc/{run.process.pid}/task"
            while run.process.poll() is None:
                for task in os.listdir(tasks):
                    with contextlib.suppress(OSError), open(f"{tasks}/{task}/stat") as stat:
                        busy[task] = int(stat.read().rpartition(")")[2].split()[11])
                time.sleep(0.02)
            assert run.finish()[0] == 0
    finally:
        os.sched_setaffinity(0, own)
    assert sum(busy.values()) < 1.25 * max(busy.values())


@pytest.mark.parametrize(
    "changes, phrases",
    [
        ({"solver__threads": 0}, ["solver.threads:"]),
        ({"solver__threads": 999}, ["at most 256"]),
        (
            {"solver": {"linear_solver": "tridiagonal", "threads": 2}},
            ["solver.threads:", "no effect"],
        ),
        ({"checkpoint": {"interval": -1}}, ["checkpoint.interval:"]),
        ({"checkpoint": {"every": 1}}, ["checkpoint", "interval"]),
    ],
)
def test_refusals(refused, changes, phrases):
    refused(sample(1, 20, **changes), *phrases)
