"""Shots give what they give alone, and groups of ranks what one group gives."""

import subprocess
import sys

import pytest

from benchmarks.exact import green
from benchmarks.grids import grid, write_msh
from benchmarks.launch import ROOT, datasets, worst_misfit
from cases import RICKER, ROCK, changed, in_time, lossy, penalised, sample

TIGHT = {"tolerance": 1e-10, "frequencies": {"count": 4, "max": 2e5}}
SOLVERS = {
    "red-black": TIGHT,
    "unaccelerated": {**TIGHT, "acceleration": "none"},
    "subdomains": {**TIGHT, "subdomain": "rank"},
    "mumps": {**TIGHT, "method": "mumps", "groups": 1},
    "krylov": {**TIGHT, "method": "krylov", "groups": 1},
    "sipg": {**TIGHT, **penalised(2)},
    "ader": in_time(2, precision="double"),
    "rk4": in_time(1, precision="double", scheme="rk4"),
}
SHOTS = [
    [{"position": [0.001, -0.002], "force": [1, 2], "wavelet": RICKER}],
    [
        {"position": [-0.003, 0.001], "explosion": 1e9, "wavelet": RICKER},
        {"position": [0.002, 0.0005], "moment": {"xy": 3e9}, "wavelet": {**RICKER, "delay": 9e-6}},
    ],
    [{"position": [0.004, 0.003], "force": [1e-12, 0], "wavelet": RICKER}],
]
SNAPSHOT = {"times": [1.1e-5], "fields": ["velocity", "curl"]}


def fired_apart(case, shots):
    return changed(case, sources=None, shots=[{"sources": sources} for sources in shots])


def pictures(result, prefix=""):
    found = datasets(result.folder / "fields.h5")
    return {field: found[f"{prefix}snapshots/0000/{field}"][None] for field in SNAPSHOT["fields"]}


@pytest.mark.parametrize("solver", SOLVERS)
def test_each_shot_is_as_it_is_alone(solve, tmp_path, solver):
    """Their strengths differ by 24 orders, so none may leak, or hide in another's residual."""
    mesh = write_msh(tmp_path / "m.msh", *grid(2, 12, 0.006, 0.2))
    case = sample(2, 0, mesh=mesh, solver=SOLVERS[solver], record__snapshots=SNAPSHOT)
    together = solve(fired_apart(case, SHOTS), 2)
    assert solver != "red-black" or together.record["shots_per_sweep"] == 3
    assert list(datasets(together.folder / "traces.h5")["sources/shot"]) == [0, 1, 1, 2]
    shown = [pictures(together, f"shots/{k:04}/") for k in range(3)]
    for sources, traces, picture in zip(SHOTS, together.shots, shown, strict=True):
        alone = solve(changed(case, sources=sources))
        assert worst_misfit(traces, alone.traces) < 1e-7
        assert worst_misfit(picture, pictures(alone)) < 1e-7


@pytest.mark.parametrize("solver", ["red-black", "subdomains", "mumps"])
def test_more_shots_than_are_solved_at_once(solve, tmp_path, solver):
    mesh = write_msh(tmp_path / "m.msh", *grid(2, 8, 0.006, 0.2))
    case = sample(2, 0, mesh=mesh, solver=SOLVERS[solver])
    unit = solve(case).traces
    strengths = [(-1) ** k * k for k in range(19)]
    shots = [[changed(case["sources"][0], force=[0.6 * k, 0.8 * k])] for k in strengths]
    silent, *others = solve(fired_apart(case, shots), 2).shots
    assert not silent["velocity"].any()
    for k, traces in zip(strengths[1:], others, strict=True):
        assert worst_misfit({field: traces[field] / k for field in unit}, unit) < 1e-7


def test_each_shot_has_its_energy_and_its_figures(solve):
    case = sample(2, 8, solver=in_time(2), record__energy=True, record__snapshots=SNAPSHOT)
    folder = solve(fired_apart(case, SHOTS[:2])).folder
    energy = datasets(folder / "traces.h5")["energy/total"]
    subprocess.run([sys.executable, ROOT / "scripts/plot.py", folder, "--shot", "1"], check=True)
    assert {path.stem for path in folder.glob("*.png")} == {"traces", "snapshots", "energy"}
    alone = datasets(solve(changed(case, sources=SHOTS[1])).folder / "traces.h5")["energy/total"]
    assert energy[1] == pytest.approx(alone, rel=1e-5, abs=1e-9 * alone.max())


@pytest.mark.parametrize("solver", ["red-black", "subdomains", "mumps", "sipg"])
def test_groups_share_the_frequencies(solve, solver):
    case = sample(2, 10, half_width=0.006, solver=SOLVERS[solver], record__snapshots=SNAPSHOT)
    case = changed(case, solver__frequencies__count=5, record__spectra={"frequencies": [9e4]})

    def outcome(ranks, groups):
        result = solve(changed(case, solver__groups=groups), ranks)
        assert result.record["groups"] == groups
        assert all(0 < f["residual"] <= 1e-10 or ranks == 1 for f in result.record["frequencies"])
        return {
            **pictures(result),
            "traces": result.traces["velocity"],
            "spectra": result.spectra[0]["pressure"],
        }

    assert worst_misfit(outcome(4, 2), outcome(1, 1)) < 1e-7


def test_groups_are_automatic_where_they_pay(check):
    def groups(ranks, count, **solver):
        frequencies = {"count": count, "max": count * 4e4}
        return check(sample(2, 20, solver={**solver, "frequencies": frequencies}), ranks=ranks)

    assert groups(4, 8, method="mumps")["groups"] == 4
    assert groups(4, 2, method="mumps")["groups"] == 2
    assert groups(4, 8)["groups"] == 1


def test_a_failure_in_one_group_ends_all(refused):
    """The lowest frequency takes the most sweeps."""
    solver = {"groups": 2, "max_sweeps": 60, "frequencies": {"count": 2, "max": 1e5}}
    refused(sample(2, 60, solver=solver), "did not converge", status=3, ranks=4)


@pytest.mark.parametrize(
    "changes, phrases",
    [
        ({"shots": [{"sources": SHOTS[0]}]}, ["shots:", "remove the case's 'sources'"]),
        ({"sources": None, "shots": []}, ["shots:", "empty"]),
        ({"sources": None, "shots": [{"sources": []}]}, ["shots.0.sources:", "empty"]),
        ({"sources": None, "shots": SHOTS[0]}, ["shots.0", "sources"]),
        (
            fired_apart({}, [SHOTS[0], [changed(SHOTS[0][0], position=[1, 0])]]),
            ["shots.1.sources.0", "outside"],
        ),
        ({"solver__groups": 2}, ["solver.groups:", "3 ranks cannot form 2"]),
        ({"solver": {"domain": "time", "groups": 3}}, ["solver.groups:", "no effect"]),
    ],
)
def test_bad_shots_and_groups(refused, changes, phrases):
    refused(sample(2, 8, **changes), *phrases, ranks=3)


def ricker(frequency, position, force):
    wavelet = {"type": "ricker", "frequency": frequency}
    return {"position": position, "force": force, "wavelet": wavelet}


LOW, HIGH = ricker(2.5, [210], [1]), ricker(50, [1810], [1])
LOSSY_ROD = {
    "mesh": {"box": {"min": [0], "max": [2400], "cells": [160]}},
    "materials": {"rock": lossy(ROCK)},
    "receivers": [{"position": [1500]}, {"position": [2290]}],
    "record": {"duration": 2, "interval": 2e-3},
}
LAYER = {"type": "pml", "thickness": 300}


def exactly(case, sources):
    each = [green(changed(case, sources=[source]))["velocity"] for source in sources]
    return {"velocity": sum(each)}


@pytest.mark.parametrize(
    "solver", [in_time(fit={"tolerance": 0.015}), penalised(4)], ids=["time", "frequency"]
)
@pytest.mark.slow_if("absorbing-frequency", "pml-time")
@pytest.mark.long_if("pml-frequency")
@pytest.mark.parametrize("ends", ["absorbing", "pml"])
def test_unlike_shots_do_not_spoil_each_other(solve, solver, ends):
    """The edges' impedance, the fits of Q and the PML's shift all depend on the wavelet."""
    case = changed(LOSSY_ROD, solver=solver)
    if ends == "pml":
        case = changed(case, boundaries__default=LAYER, mesh__box={"min": [-300], "max": [2700]})
        case["mesh"]["box"]["cells"] = [200]
    together = solve(fired_apart(case, [[HIGH], [LOW], [HIGH]])).shots
    for source, traces in zip([HIGH, LOW], together):
        alone, exact = solve(changed(case, sources=[source])).traces, exactly(case, [source])
        assert worst_misfit(traces, exact) < min(0.015, worst_misfit(alone, exact) + 1e-3)
        assert "fit" not in solver or worst_misfit(traces, alone) < 2e-4
    assert worst_misfit(together[2], together[0]) < 1e-9


@pytest.mark.parametrize("linear_solver", ["red-black", "petsc"])
def test_a_shot_far_below_the_others_band(solve, linear_solver):
    """At the higher frequencies its spectrum is beyond the range of the numbers."""
    case = sample(2, 8, solver={"element": "nonconforming", "linear_solver": linear_solver})
    slow = changed(SHOTS[0][0], wavelet={"type": "ricker", "frequency": 1e4})
    case["record"].update(duration=3e-4, interval=1e-6)
    together = solve(fired_apart(case, [[slow], SHOTS[0]])).shots[0]
    assert worst_misfit(together, solve(changed(case, sources=[slow])).traces) < 5e-3


@pytest.mark.slow
def test_unlike_wavelets_in_one_shot(solve, check):
    """An absorbing edge serves both tolerably or says that it cannot, and a PML serves both."""
    both = changed(LOSSY_ROD, sources=[LOW, HIGH], solver=in_time())
    mild = changed(both, materials__rock__attenuation__qp=30)
    result = solve(mild)
    assert worst_misfit(result.traces, exactly(mild, [LOW, HIGH])) < 0.015
    assert "one frequency" not in result.log and "one frequency" in check(both)["log"]
    box = {"min": [-300], "max": [2700], "cells": [200]}
    result = solve(changed(both, boundaries__default=LAYER, mesh__box=box))
    assert worst_misfit(result.traces, exactly(both, [LOW, HIGH])) < 0.01
    assert "one frequency" not in result.log
