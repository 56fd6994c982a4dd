"""The method that a case is given if it names none, and the keys that do not go together."""

import re

import pytest
import yaml

from benchmarks.exact import green
from benchmarks.launch import launch, read_result, worst_misfit
from cases import ROCK, WATER, changed, penalised, sample, survey

SPECTRA = {"record__spectra": {"frequencies": [10]}}
TRIANGLES = {"mesh__box__shape": "triangle"}
PULSE = {"type": "gaussian", "position": [0, 0], "width": 50, "pressure": 1}
IN_TIME = {"domain": "time"}
SWEEPS = {"element": "nonconforming", "linear_solver": "red-black"}
SIPG = {"element": "sipg", "linear_solver": "petsc"}


@pytest.mark.parametrize(
    "dimension, size, changes, expected, reason",
    [
        (2, 6, {}, SWEEPS, "small enough for the nonconforming element"),
        (1, 6, {}, {"linear_solver": "tridiagonal"}, "the mesh is 1D"),
        (2, 30, {}, IN_TIME, "cells to a wavelength need a high degree"),
        (2, 60, {}, {"degree": 6}, "a lower one would not resolve"),
        (3, 12, {"solver__memory": 4e8}, SWEEPS, "would not fit in memory"),
        (2, 6, TRIANGLES, IN_TIME, "the case has triangles"),
        (2, 6, {"materials__rock": WATER}, IN_TIME, "an acoustic material"),
        (2, 6, {"boundaries__default": "periodic"}, IN_TIME, "periodic boundaries"),
        (2, 6, {"initial": PULSE}, IN_TIME, "an initial state"),
        (2, 6, SPECTRA, {"element": "nonconforming", "method": "mumps"}, "asks for spectra"),
        (2, 6, {"record__spectra": {"frequencies": [60]}}, SIPG, "need a high degree"),
        (2, 30, {**SPECTRA, "solver__method": "mumps"}, SIPG, "need a high degree"),
        (2, 6, {**SPECTRA, "solver__precision": "single"}, SWEEPS, "keys that only it takes"),
        (2, 30, {"solver__petsc_options": "-ksp_rtol 1e-7"}, {"domain": "frequency"}, "for PETSc"),
        (1, 6, {**SPECTRA, "solver__groups": "auto"}, {"linear_solver": "tridiagonal"}, "is 1D"),
        (2, 30, SPECTRA, SIPG, "need a high degree"),
        (2, 20, {**TRIANGLES, "solver__domain": "frequency"}, SIPG, "the case has triangles"),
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


@pytest.mark.parametrize("size", [4, 7, 16, 48])
def test_the_choice_gives_a_right_answer_and_is_stored(solve, tmp_path, size):
    case = survey(2, size, ROCK, 336, solver=None, receivers=[{"position": [120, 90]}])
    case["record"].update(duration=0.2, fields=["velocity"])
    result = solve(case, 2)
    assert worst_misfit(result.traces, green(case)) < 0.08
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


@pytest.mark.parametrize(
    "solver",
    [{"domain": "frequency"}, {"domain": "time", "degree": 1}, {"element": "sipg", "degree": 1}],
)
def test_each_remedy_for_too_few_points_is_enough(check, solver):
    case = sample(1, 16, ROCK, solver=solver, receivers={"position": [0.02]})
    size, keys = re.search(
        r"cells of (\S+) m would .* would do with (.*)", check(case)["log"]
    ).groups()
    assert (
        "distorted"
        not in check(changed(case, mesh__box__cells=[int(0.048 / float(size)) + 1]))["log"]
    )
    higher = {**solver, **yaml.safe_load(f"{{{keys}}}")}
    assert "distorted" not in check(changed(case, solver=higher))["log"]
    assert (
        "distorted"
        in check(changed(case, solver=higher, solver__degree=higher["degree"] - 1))["log"]
    )
