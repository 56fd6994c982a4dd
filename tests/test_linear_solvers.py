"""PETSc, the tridiagonal LU and rank subdomains solve the system that red-black solves."""

import resource
import subprocess

import numpy as np
import pytest

from benchmarks.exact import green
from benchmarks.grids import grid, write_msh
from benchmarks.launch import ROOT, datasets, launch, read_result, worst_misfit
from cases import LOOSE_SAND, ROCK, SANDSTONE, changed, cube, penalised, sample, survey
from models import everything

MUMPS = {"linear_solver": "petsc", "method": "mumps"}
KRYLOV = {"linear_solver": "petsc", "method": "krylov"}
RANKS = {"subdomain": "rank"}
FEW = {"frequencies": {"count": 3, "max": 1e5}}


@pytest.mark.parametrize("shape", ["quadrilateral", "hexahedron"])
@pytest.mark.slow
def test_all_agree_to_their_tolerance_with_all_the_physics(solve, tmp_path, shape):
    def traces(ranks, **solver):
        case = everything(tmp_path, shape, {"frequencies": {"max": 30}, "groups": 1, **solver})
        result = solve(case, ranks)
        assert max(f["residual"] for f in result.record["frequencies"]) <= solver["tolerance"]
        return result.traces

    swept = traces(2, linear_solver="red-black", tolerance=1e-11)
    assert worst_misfit(traces(3, **MUMPS, tolerance=1e-10), swept) < 1e-8
    for solver in KRYLOV, RANKS:
        loose, tight = (
            worst_misfit(traces(2, **solver, tolerance=t), swept) for t in (1e-6, 1e-10)
        )
        assert 100 * tight < loose < 2e-4 and tight < 2e-8, solver


@pytest.mark.parametrize("solver", [MUMPS, RANKS, {**RANKS, "acceleration": "none"}], ids=str)
def test_traces_and_snapshots_on_warped_hexahedra(solve, tmp_path, solver):
    case = cube(
        0,
        mesh=write_msh(tmp_path / "m.msh", *grid(3, 6, 0.006, 0.2)),
        record__snapshots={"times": [1.5e-5], "fields": ["velocity", "pressure", "curl"]},
    )

    def outcome(ranks, **solver):
        result = solve(changed(case, solver={**FEW, "tolerance": 1e-9, **solver}), ranks)
        fields = datasets(result.folder / "fields.h5")
        return {**result.traces, **{k: v[None] for k, v in fields.items() if "snapshots" in k}}

    swept = outcome(1)
    assert len(swept) == 5 and worst_misfit(outcome(3, **solver, groups=1), swept) < 1e-6


@pytest.mark.parametrize("element", [{"element": "nonconforming"}, penalised(3, "nipg")], ids=str)
def test_the_tridiagonal_lu_equals_mumps(solve, element):
    case = sample(1, 90, boundaries={"xmin": "free"}, solver=element)
    direct = solve(changed(case, solver__linear_solver="tridiagonal"), 2)
    assert direct.record["groups"] == 2 and "block-tridiagonal" in direct.log
    by_mumps = solve(changed(case, solver={**element, **MUMPS, "groups": 1}), 2)
    assert worst_misfit(direct.traces, by_mumps.traces) < 1e-8


@pytest.mark.parametrize("solver", [MUMPS, KRYLOV, RANKS, penalised(2)], ids=str)
def test_more_ranks_than_cells(solve, solver):
    case = sample(2, 2, solver={**solver, **FEW, "tolerance": 1e-10, "groups": 1})
    assert worst_misfit(solve(case, 6).traces, solve(case).traces) < 1e-7


@pytest.mark.parametrize("solver", [MUMPS, KRYLOV, RANKS], ids=str)
def test_one_cell_has_no_unknowns(solve, solver):
    swept = solve(sample(2, 1, solver={**FEW, "precision": "double"})).traces
    assert worst_misfit(solve(sample(2, 1, solver={**solver, **FEW})).traces, swept) < 1e-9


def test_a_ranks_part_takes_fewer_sweeps_than_its_cells(solve):
    by_cell, by_rank = (solve(sample(2, 50, solver={**FEW, **keys}), 2) for keys in ({}, RANKS))
    assert 0 < by_rank.record["sweeps"] < by_cell.record["sweeps"] / 2


BANDS = {
    "seismic": survey(2, 8, SANDSTONE, 96),
    "tight": survey(2, 8, changed(SANDSTONE, frame__permeability=1e-19), 96),
    "at Biot's frequency": survey(2, 8, LOOSE_SAND, 96),
    "ultrasonic": sample(2, 24, half_width=0.007),
    "inviscid": sample(2, 24, changed(SANDSTONE, fluid__viscosity=0), 0.007),
}


@pytest.mark.parametrize("element", [{}, penalised(2)], ids=["nonconforming", "sipg"])
@pytest.mark.parametrize("band", BANDS)
def test_the_default_krylov_method_converges_in_every_band(solve, band, element):
    case = changed(BANDS[band], mesh__box__cells=[8, 8]) if element else BANDS[band]
    iterated = solve(changed(case, solver={**element, **KRYLOV}))
    assert max(f["iterations"] for f in iterated.record["frequencies"]) < 400
    direct = solve(changed(case, solver={**element, **MUMPS}))
    assert worst_misfit(iterated.traces, direct.traces) < 1e-3


def test_periodic_sides_in_the_nonconforming_element(solve):
    case = sample(2, 60, ROCK, 0.01, boundaries={"default": "periodic"})
    shifts = 0.02 * (np.array(list(np.ndindex(5, 5))) - 2)
    at = np.array([r["position"] for r in case["receivers"]])
    images = green(case, (at + shifts[:, None]).reshape(-1, 2))
    exact = {f: v.reshape(len(shifts), 2, *v.shape[1:]).sum(axis=0) for f, v in images.items()}
    assert worst_misfit(solve(changed(case, solver__groups=1), 2).traces, exact) < 0.03
    assert worst_misfit(green(case), exact) > 0.2


@pytest.fixture
def with_options(command, tmp_path):
    def run(solver, *options, ranks=2):
        case = sample(2, 12, solver={**FEW, "groups": 1, **solver})
        done = command("run", case, "--force", "--", *options, ranks=ranks)
        assert done.returncode == 0, done.stderr
        return read_result(tmp_path / "case.out", done.stdout + done.stderr)

    return run


@pytest.mark.parametrize(
    "solver, options, sign",
    [
        ({}, "-ksp_type bcgs -pc_type asm -ksp_converged_reason", "CONVERGED_RTOL"),
        ({}, "-pc_type lu -ksp_view", "type: lu"),
        ({}, "-pc_type lu -pc_factor_mat_solver_type superlu_dist -ksp_view", "SuperLU_DIST"),
        ({}, "-ksp_type fgmres -sub_pc_type lu -ksp_monitor", "KSP Residual norm"),
        (MUMPS, "-mat_mumps_icntl_7 2 -mat_mumps_icntl_4 2", "Ordering based on AMF"),
        (RANKS, "-ksp_gmres_restart 7 -sub_mat_mumps_icntl_14 50 -ksp_view", "restart=7"),
        (KRYLOV, "-malloc_debug -malloc_dump -log_view", "KSPSolve"),
    ],
)
def test_options_reach_petsc(with_options, solver, options, sign):
    result = with_options({**solver, "tolerance": 1e-8}, *options.split())
    assert sign in result.log and "bytes Petsc" not in result.log
    assert worst_misfit(result.traces, with_options(MUMPS).traces) < 1e-5


def test_options_in_the_environment(with_options, monkeypatch):
    plain = with_options({"linear_solver": "petsc"})
    monkeypatch.setenv("PETSC_OPTIONS", "-pc_type lu")
    result = with_options({"linear_solver": "petsc"})
    assert "MUMPS's LU" in result.log and worst_misfit(result.traces, plain.traces) < 1e-8


def test_the_ordering_is_reused_and_the_factors_are_symmetric(with_options):
    def calls(count):
        solver = {**MUMPS, "frequencies": {"count": count, "max": 1e5}}
        rows = [line.split() for line in with_options(solver, "-log_view").log.splitlines()]
        return {row[0]: int(row[1]) for row in rows if row and row[0].startswith("MatChol")}

    few, many = calls(3), calls(7)
    assert few["MatCholFctrSym"] == many["MatCholFctrSym"] and many["MatCholFctrNum"] == 7


def test_the_stored_case_keeps_the_options(with_options, tmp_path):
    first = with_options({}, "-ksp_type", "bcgs", "-ksp_rtol", "1e-9", ranks=1)
    assert max(f["residual"] for f in first.record["frequencies"]) < 1e-9
    done = launch("run", first.folder / "case.yaml", "-o", tmp_path / "again")
    assert "bcgs" in done.stdout
    assert worst_misfit(read_result(tmp_path / "again").traces, first.traces) == 0


@pytest.mark.parametrize(
    "solver, options, status, phrases",
    [
        (KRYLOV, "-ksp_max_it 2", 3, ["frequency 1 of 3", "limit of iterations", "method: mumps"]),
        (KRYLOV, "-ksp_type cg -ksp_cg_type symmetric", 3, ["did not converge", "definite"]),
        (KRYLOV, "-ksp_type richardson -pc_type none", 3, ["grew without bound"]),
        (KRYLOV, "-ksp_type preonly -pc_type jacobi", 3, ["did not converge"]),
        (KRYLOV, "-pc_type shell", 3, ["PETSc failed: ", "No apply() routine"]),
        ({**RANKS, "max_sweeps": 2}, "", 3, ["did not converge", "max_sweeps"]),
        (KRYLOV, "-ksp_type gmress", 2, ["PETSc refuses an option", "gmress"]),
        (KRYLOV, "-ksp_rtol tiny", 2, ["PETSc refuses an option", "tiny"]),
        (KRYLOV, "-ksp_rtoll 1e-3", 2, ["-ksp_rtoll has no effect"]),
        (MUMPS, "-ksp_gmres_restart 9", 2, ["-ksp_gmres_restart has no effect", "MUMPS"]),
        (MUMPS, "-pc_type ilu", 2, ["solver.method:", "-pc_type"]),
        (MUMPS, "--force", 2, ["before the --"]),
        (MUMPS, "-mat_type dense", 2, ["cannot be stored as", "dense"]),
        (penalised(1, "nipg"), "-mat_type sbaij -pc_type jacobi", 2, ["cannot be stored as"]),
        (RANKS, "-pc_type lu", 2, ["-sub_pc_type"]),
        (MUMPS, "ksp_view", 2, ["start with a dash"]),
        (penalised(1, "nipg"), "-pc_type cholesky", 2, ["not symmetric"]),
        ({"linear_solver": "red-black"}, "-ksp_view", 2, ["unless linear_solver is petsc"]),
        ({"domain": "time", "frequencies": None, "groups": None}, "-ksp_view", 2, ["time domain"]),
    ],
)
def test_petsc_failures_are_put_in_words(refused, solver, options, status, phrases):
    case = sample(2, 12, solver={**FEW, "groups": 1, **solver})
    refused(case, *phrases, words=["--", *options.split()], status=status, ranks=2)


@pytest.mark.parametrize(
    "solver, remedies",
    [
        (MUMPS, ["method: krylov", "linear_solver: red-black"]),
        (KRYLOV, ["linear_solver: red-black"]),
        (RANKS, ["subdomain: cell"]),
        (penalised(4), ["a lower solver.degree", "domain: time"]),
    ],
    ids=str,
)
def test_a_solve_that_cannot_fit_is_refused_beforehand(refused, solver, remedies):
    def limit():
        resource.setrlimit(resource.RLIMIT_DATA, (800_000_000, 800_000_000))

    case = cube(56, solver=solver)
    refused(case, "needs about", "have 1.6 GB", *remedies, status=4, ranks=2, preexec_fn=limit)


def test_a_krylov_method_is_chosen_where_mumps_would_be_slower(check):
    small, large = (check(cube(n, solver={"linear_solver": "petsc"})) for n in (12, 30))
    assert (small["method"], large["method"]) == ("mumps", "krylov")


def test_memory_decides_on_the_method_and_the_groups(check):
    case = sample(2, 200, solver={"linear_solver": "petsc"})
    roomy = check(changed(case, solver__memory=2e9), ranks=2)
    assert (roomy["method"], roomy["groups"]) == ("mumps", 2)
    each = roomy["expected_memory"] / 2
    shared = check(changed(case, solver__memory=0.8 * each), ranks=2)
    assert (shared["method"], shared["groups"]) == ("mumps", 1)
    lean = check(changed(case, solver__memory=0.9 * each))
    assert lean["method"] == "krylov" and lean["can_run"]


@pytest.mark.parametrize(
    "case",
    [cube(13, solver=MUMPS), cube(18, solver=KRYLOV), sample(2, 30, solver=penalised(3))],
    ids=["mumps", "krylov", "sipg"],
)
def test_the_memory_estimate(solve, case):
    record = solve(changed(case, solver__frequencies={"count": 1, "max": 3e4})).record
    assert record["expected_memory"] == pytest.approx(record["peak_memory"], rel=0.25)


def test_a_petsc_with_real_scalars_stops_the_build(tmp_path):
    (tmp_path / "petscconf.h").write_text("#define PETSC_USE_REAL_DOUBLE 1\n")
    (tmp_path / "petscversion.h").write_text("")
    done = subprocess.run(
        ["make", "-C", ROOT, f"BUILD={tmp_path}", f"PETSC_CFLAGS=-I{tmp_path}"],
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode and "real scalars" in done.stderr and "petsc-complex" in done.stderr
    assert not list(tmp_path.rglob("*.o"))
