"""The method that a case is given if it names none, and the keys that do not go together."""

import pytest

from benchmarks.exact import green
from benchmarks.launch import launch, read_case, read_result, worst_misfit
from cases import GAS, ROCK, SANDSTONE, WATER, changed, lossy, penalised, split, survey
from layered import layered

SPECTRA = {"record__spectra": {"frequencies": [10]}}
TRIANGLES = {"mesh__box__shape": "triangle"}
PULSE = {"type": "gaussian", "position": [0, 0], "width": 50, "pressure": 1}
IN_TIME = {"domain": "time"}
SWEEPS = {"element": "nonconforming", "linear_solver": "red-black"}
SIPG = {"element": "sipg", "linear_solver": "petsc"}


def rod(cells, material=ROCK, **changes):
    """The last receiver is 14 wavelengths from the source."""
    return changed(
        survey(1, 1, material, solver={}),
        mesh={"box": {"min": [-100], "max": [2100], "cells": [cells]}},
        receivers=[{"position": [400]}, {"position": [1990]}],
        record__duration=0.9,
        **changes
    )


@pytest.mark.parametrize(
    "dimension, size, changes, expected, reason",
    [
        (2, 30, {}, IN_TIME, "the cheapest way to 1 %"),
        (2, 30, {"solver__accuracy": "5 %"}, IN_TIME, "the cheapest way to 5 %"),
        (2, 160, {}, IN_TIME, "comes nearest to 1 %"),
        (3, 30, {"solver__memory": 2e7}, {"degree": 2}, "comes nearest to 1 %"),
        (1, 0.05, {}, {"linear_solver": "tridiagonal"}, "the mesh is 1D"),
        (2, 6, TRIANGLES, IN_TIME, "the case has triangles"),
        (2, 6, {"boundaries__default": "periodic"}, IN_TIME, "periodic boundaries"),
        (2, 6, {"initial": PULSE}, IN_TIME, "an initial state"),
        (2, 20, SPECTRA, SIPG, "asks for spectra"),
        (2, 30, {**SPECTRA, "solver__method": "mumps"}, SIPG, "the cheapest way"),
        (2, 6, {**SPECTRA, "solver__precision": "single"}, SWEEPS, "keys that only it takes"),
        (2, 30, {"solver__petsc_options": "-ksp_rtol 1e-7"}, {"domain": "frequency"}, "for PETSc"),
        (1, 6, {**SPECTRA, "solver__groups": "auto"}, {"linear_solver": "tridiagonal"}, "is 1D"),
        (2, 20, {**TRIANGLES, "solver__domain": "frequency"}, SIPG, "the case has triangles"),
        (2, 6, {"solver__domain": "frequency", "solver__accuracy": 0.3}, SWEEPS, "way to 30 %"),
    ],
)
def test_it_says_which_and_why(command, check, dimension, size, changes, expected, reason):
    case = changed(survey(dimension, size, ROCK, solver=None), solver={}, **changes)
    facts = check(case)
    assert {key: facts.get(key) for key in expected} == expected
    (line,) = [s for s in command("check", case).stdout.splitlines() if s.startswith("chosen:")]
    assert reason in line


@pytest.mark.parametrize(
    "solver, domain",
    [({"scheme": "rk4"}, "time"), ({"degree": 2}, "time"), ({"groups": 1}, "frequency")],
)
def test_a_key_decides_on_the_domain(check, solver, domain):
    assert [check(survey(2, h, ROCK, solver=solver))["domain"] for h in (6, 30)] == [domain] * 2


@pytest.mark.parametrize(
    "solver",
    [
        {"element": "nonconforming"},
        {"element": "iipg", "degree": 1},
        {"domain": "time", "degree": 1, "accuracy": 0.001},
        {"linear_solver": "red-black", "tolerance": 0.003, "accuracy": 0.001},
    ],
    ids=str,
)
def test_a_method_that_is_named_is_kept_and_warned_of(solve, solver):
    result = solve(rod(40, solver=solver))
    stored = read_case(result.folder)["solver"]
    assert {key: stored[key] for key in solver} == solver
    assert "warning: expect a misfit" in result.log


@pytest.mark.parametrize("cells", [32, 60, 160, 640, 2000])
@pytest.mark.parametrize("material", [ROCK, WATER, SANDSTONE], ids=["rock", "water", "sand"])
def test_every_mesh_that_can_reach_one_per_cent_does(solve, material, cells):
    case = rod(cells * (2 if material is WATER else 1), material)
    case["record"]["duration"] *= 2900 / material.get("vp", 2700)
    case["sources"][0]["explosion"] = case["sources"][0].pop("force")[0]
    result = solve(case)
    assert worst_misfit(result.traces, green(case)) < 0.01 and "warning" not in result.log


@pytest.mark.parametrize("accuracy", [0.1, 0.01, 0.002, 0.0005])
@pytest.mark.parametrize("domain", ["time", "frequency"])
def test_the_accuracy_is_reached_and_a_degree_two_lower_would_miss_it(solve, domain, accuracy):
    case = rod(70, lossy(ROCK), solver={"domain": domain, "accuracy": accuracy})
    case["materials"]["rock"]["attenuation"].update(qp=60, qs=60)
    if accuracy < 0.002 and domain == "time":  # which is as far as a fit of that loss goes
        case["materials"]["rock"] = ROCK
    case["mesh"]["box"].update(min=[-1500], max=[3500], cells=[130])  # beyond any echo
    result, exact = solve(case), green(case)
    assert worst_misfit(result.traces, exact) < accuracy
    assert "warning" not in result.log
    if (degree := result.record["degree"]) > 2:
        lower = changed(case, solver__degree=degree - 2)
        assert worst_misfit(solve(lower).traces, exact) > accuracy


def test_a_finer_mesh_gets_a_lower_degree(check):
    degrees = [check(survey(2, size, ROCK, solver={}))["degree"] for size in (40, 20, 8, 1.5)]
    assert degrees == sorted(degrees, reverse=True) and degrees[0] > 4 and degrees[-1] < 3


def test_saturation_does_not_change_the_domain(check):
    """On cells that are about small enough for second order in either rock."""
    for size in 3, 5, 7, 9:
        case = split(survey(2, size, ROCK, 252, solver={}), SANDSTONE, ROCK)
        gassy = changed(case, materials__below__fluid=GAS)
        assert check(case)["domain"] == check(gassy)["domain"] == "time"


def test_the_tolerances_fall_for_a_receiver_in_a_shadow(solve):
    """Two light layers pass a thousandth of the wave, and ring long after the record."""
    air = {"type": "acoustic", "density": 30, "vp": 1500}
    case = rod(825, solver={"linear_solver": "red-black"}, materials={"rock": ROCK, "air": air})
    case["regions"] = [{"material": "rock"}] + [
        {"material": "air", "inside": {"min": [x], "max": [x + 100]}} for x in (100, 500)
    ]
    case["mesh"]["box"]["max"] = [725]
    case["receivers"], case["record"]["duration"] = [{"position": [700]}], 0.45
    result = solve(case)
    exact = layered(case, ["rock", 100, "air", 200, "rock", 500, "air", 600, "rock"])
    assert read_case(result.folder)["solver"]["tolerance"] < 1e-5
    assert worst_misfit(result.traces, exact) < 0.01


def test_the_choice_is_stored_and_does_not_depend_on_the_ranks(solve, tmp_path, check):
    case = survey(2, 24, ROCK, 336, solver=None, receivers=[{"position": [120, 90]}])
    case["record"].update(duration=0.2, fields=["velocity"])
    result = solve(case, 2)
    assert worst_misfit(result.traces, green(case)) < 0.01
    assert check(case)["expected_misfit"] == pytest.approx(result.record["expected_misfit"], 1e-6)
    again = launch("run", result.folder / "case.yaml", "-o", tmp_path / "again", ranks=2)
    assert "chosen:" in result.log and "chosen:" not in again.stdout
    assert worst_misfit(read_result(tmp_path / "again").traces, result.traces) == 0


@pytest.mark.parametrize(
    "solver, phrases",
    [
        (penalised(7), ["solver.degree:", "1 to 6"]),
        (penalised(2, linear_solver="red-black"), ["solver.linear_solver:", "use petsc"]),
        (penalised(2, precision="single"), ["solver.precision:", "double precision only"]),
        (penalised(2, penalty=1.2e13), ["solver.penalty:", "multiple of the modulus"]),
        (penalised(2, penalty=0), ["solver.penalty:", "out of range"]),
        (penalised(2, subdomain="rank"), ["solver.subdomain:", "no effect"]),
        ({"element": "nonconforming", "degree": 2}, ["solver.degree:", "no effect"]),
        ({"linear_solver": "tridiagonal"}, ["solver.linear_solver:", "only a 1D mesh"]),
        ({"linear_solver": "petsc", "max_sweeps": 9}, ["solver.max_sweeps:", "no effect"]),
        ({"subdomain": "rank", "method": "krylov"}, ["solver.method:", "no effect"]),
        ({"subdomain": "rank", "kernel": "plain"}, ["solver.kernel:", "no effect"]),
        ({"penalty": 30, "precision": "single"}, ["solver.precision:", "double precision only"]),
        ({"linear_solver": "mumps"}, ["solver.linear_solver:", "method: mumps"]),
        ({"accuracy": 1}, ["solver.accuracy:", "0.01 or 1 %"]),
        ({"accuracy": "1e-5"}, ["solver.accuracy:", "from 0.01 %"]),
        ({"accuracy": "1 m"}, ["solver.accuracy:"]),
        ({"memory": 4}, ["solver.memory:", "bytes"]),
    ],
)
def test_keys_that_do_not_go_together(refused, solver, phrases):
    refused(survey(2, 30, ROCK, solver=solver), *phrases)


def test_a_penalty_too_small_to_be_stable_gets_a_warning(check):
    def warned(**solver):
        return "sure to be stable" in check(survey(2, 30, ROCK, solver=solver))["log"]

    assert warned(**penalised(3, penalty=1))
    assert not warned(**penalised(3, "nipg", penalty=1)) and not warned(**penalised(3))
