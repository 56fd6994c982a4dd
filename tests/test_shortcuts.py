"""A predicted start and a weighted tolerance save sweeps, and keep the traces."""

import numpy as np
import pytest

from benchmarks.exact import green
from benchmarks.launch import worst_misfit
from cases import EXACTLY, RICKER, changed, sample

NEITHER = {"start": "zero", "weighting": "none"}


def square(**solver):
    return sample(2, 160, half_width=0.016, solver={"linear_solver": "red-black", **solver})


def of_frequencies(result, key):
    return np.array([frequency[key] for frequency in result.record["frequencies"]])


def test_each_saves_sweeps_at_the_same_misfit(solve):
    converged = solve(square(tolerance=1e-7)).traces
    assert worst_misfit(converged, green(square())) < 0.05
    runs = [solve(square(**solver)) for solver in (NEITHER, {"weighting": "none"}, {})]
    neither, predicted, both = (run.record["sweeps"] for run in runs)
    assert predicted < 0.85 * neither and both < 0.85 * predicted
    assert [run.record["solutions_kept"] for run in runs] == [1, 5, 5]
    assert max(worst_misfit(run.traces, converged) for run in runs) < 2e-3


@pytest.mark.parametrize("ranks, solver", [(2, {}), (2, {"groups": 2}), (1, {"threads": 2})])
def test_a_prediction_changes_no_result(solve, ranks, solver):
    """Nor where a second source with another wavelet spoils it."""
    case = sample(2, 24, half_width=0.008, solver={**EXACTLY, **solver})
    late = {"position": [-0.003, 0.001], "explosion": 1, "wavelet": {**RICKER, "frequency": 3e5}}
    case["shots"] = [{"sources": case["sources"]}, {"sources": [late, *case.pop("sources")]}]
    found, expected = solve(case, ranks), solve(changed(case, solver__start="zero"), ranks)
    assert (found.record["solutions_kept"], expected.record["solutions_kept"]) == (5, 1)
    for a, b in zip(found.shots, expected.shots, strict=True):
        assert worst_misfit(a, b) < 1e-7


def test_the_tolerance_follows_the_wavelet(solve):
    result = solve(sample(2, 20, solver={"linear_solver": "red-black"}))
    s = result.record["damping"] + 2j * np.pi * of_frequencies(result, "frequency")
    ricker = np.abs(s**2 * np.exp((s / (2 * np.pi * RICKER["frequency"])) ** 2))
    strength = np.max([a / a.max() for a in (ricker, ricker * np.abs(s) ** 2)], axis=0)
    tolerances = of_frequencies(result, "tolerance")
    assert tolerances == pytest.approx(np.minimum(1e-4 / strength, 1e-2), rel=1e-4)
    assert (of_frequencies(result, "residual") <= tolerances).all()


def test_a_given_tolerance_holds_at_every_frequency(solve):
    result = solve(sample(2, 20, solver={"tolerance": 2e-4}))
    assert set(of_frequencies(result, "tolerance")) == {2e-4}


@pytest.mark.parametrize("start, kept", [("auto", 1), ("predicted", 5)])
def test_many_shots_keep_their_solutions_only_if_asked(solve, start, kept):
    case = sample(1, 60, solver={"start": start})
    case["shots"] = [{"sources": case["sources"]}] * 9
    del case["sources"]
    result = solve(case)
    assert result.record["solutions_kept"] == kept
    assert worst_misfit(result.shots[8], result.shots[0]) < 1e-6


@pytest.mark.parametrize("key", NEITHER)
@pytest.mark.parametrize(
    "solver", [{"acceleration": "none"}, {"subdomain": "rank"}, {"linear_solver": "petsc"}]
)
def test_other_solvers_refuse_them(refused, key, solver):
    refused(sample(2, 8, solver={**solver, key: NEITHER[key]}), key)
