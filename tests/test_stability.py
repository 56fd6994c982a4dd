"""Long runs do not grow, and one that does is stopped with true advice."""

import re

import numpy as np
import pytest

from benchmarks.launch import datasets, misfit, read_result
from cases import ROCK, SANDSTONE, WATER, changed, fracture, in_time, lossy, split, survey
from running import stop_after

AIR = {"type": "acoustic", "density": 1.2, "vp": 340}


def energy_of(result):
    return datasets(result.folder / "traces.h5")["energy/total"]


def bar(frequency, duration, **solver):
    """Rock with a free end, and at the other air, which takes 0.02 % of each arrival's energy."""
    case = {
        "mesh": {"box": {"min": [0], "max": [900], "cells": [18]}},
        "boundaries": {"xmin": "free"},
        "sources": [
            {"position": [270], "force": [1], "wavelet": {"type": "ricker", "frequency": frequency}}
        ],
        "receivers": [{"position": [610]}],
        "record": {"duration": duration, "interval": 0.01, "energy": True},
        "solver": in_time(**solver),
    }
    return split(case, ROCK, AIR, 800)


def rays_in_the_bar(case, time):
    """The velocity at the receiver, as the sum of all bounces."""
    rock, air = (m["density"] * m["vp"] for m in (ROCK, AIR))
    bounce, frequency = (rock - air) / (rock + air), case["sources"][0]["wavelet"]["frequency"]
    delay, velocity = case["sources"][0]["wavelet"]["delay"], 0
    for trip in range(int(time[-1] * ROCK["vp"] / 1600) + 2):
        for way, bounces in (340, 0), (880, 0), (720, 1), (1260, 1):
            x = (np.pi * frequency * (time - delay - (way + 1600 * trip) / ROCK["vp"])) ** 2
            velocity += bounce ** (trip + bounces) * (1 - 2 * x) * np.exp(-x) / (2 * rock)
    return velocity[None, None]


@pytest.mark.parametrize("degree, frequency", [(4, 3), (5, 5), (6, 5), (7, 5)])
@pytest.mark.slow_if("5-5", "6-5", "7-5")
def test_a_bar_rings_for_minutes(solve, degree, frequency):
    case = changed(bar(frequency, 150, degree=degree), sources__0__wavelet__delay=0.5)
    result = solve(case)
    assert "amplify" not in result.log and "no wave grows" in result.log
    assert misfit(result.traces["velocity"], rays_in_the_bar(case, result.time)) < 0.01


def closed(dimension, cells, material, degree, **changes):
    """Walls all round, and an initial pulse that has every wave which the cells can hold."""
    size = 480 / cells
    pulse = {"type": "gaussian", "position": [31, 17][:dimension], "width": size / 4}
    return survey(
        dimension,
        size,
        material,
        sources=None,
        initial=[{**pulse, "velocity": [1, 0.3][:dimension]}],
        boundaries={"default": "rigid"},
        solver=in_time(degree),
        **changes,
    )


CLOSED = {
    "tight-rock": closed(1, 16, changed(SANDSTONE, frame__permeability=1e-18), 7),
    "fracture": closed(1, 16, ROCK, 6, fractures=[fracture(1, normal_compliance=1e-12)]),
    "quadrilaterals": closed(2, 4, WATER, 6),
    "triangles": closed(2, 2, WATER, 6, mesh__box__shape="triangle"),
    "local-steps": closed(
        1,
        96,
        ROCK,
        6,
        materials__soft=changed(ROCK, vp=700, vs=300),
        regions=[{"material": "rock"}, {"material": "soft", "inside": {"min": [90], "max": [240]}}],
        solver__local_time_stepping=True,
    ),
}


@pytest.mark.parametrize("model", CLOSED)
def test_no_wave_gains_energy_from_ader(solve, check, model):
    duration = 5e4 * check(CLOSED[model])["time_step"]
    record = {"duration": duration, "interval": duration / 10, "energy": True}
    assert (np.diff(energy_of(solve(changed(CLOSED[model], record=record)))) < 0).all()


def test_short_or_lossy_runs_keep_the_plain_scheme(check):
    assert "no wave grows" not in check(bar(5, 10, degree=4))["log"]
    damped = changed(bar(5, 150, degree=7), materials={"below": lossy(ROCK), "above": lossy(WATER)})
    assert "no wave grows" not in check(damped)["log"]


def test_growth_that_the_case_asks_for_is_warned_of(check):
    """An absorbing end is no excuse."""
    assert "use scheme: ader or rk4" in check(bar(5, 150, degree=3, scheme="rk2"))["log"]
    step = check(bar(5, 1, degree=4))["stable_time_step"]
    assert "leave out solver.time_step" in check(bar(5, 150, degree=4, time_step=step))["log"]
    for solver in {"degree": 4, "time_step": step / 2}, {"degree": 3}, {"scheme": "rk4"}:
        assert "amplify" not in check(bar(5, 150, **solver))["log"]


def stopped(command, tmp_path, case, *words, **options):
    """The message, and the traces that are kept."""
    done = command("run", case, *words, **options)
    (message,) = [line for line in done.stderr.splitlines() if line.startswith("biotwave: ")]
    assert done.returncode == 3 and "the solution grows" in message, done.stderr
    result = read_result(tmp_path / "case.out")
    kept = float(re.search(r"traces up to (\S+) s", message)[1])
    assert kept - 1.01 * case["record"]["interval"] < result.time[-1] <= kept * (1 + 1e-5)
    return message, result


@pytest.mark.slow
def test_heuns_growth_is_stopped_alike_on_any_ranks_and_after_a_restart(command, tmp_path):
    case = bar(25, 100, degree=3, scheme="rk2", precision="double")
    message, _ = stopped(command, tmp_path, case)
    assert "Heun's scheme amplifies" in message and "time_step" not in message
    assert command("run", changed(case, solver__scheme="rk4"), "--force").returncode == 0
    command("check", case)
    stop_after(tmp_path, 20, "--force")
    assert stopped(command, tmp_path, case, "--restart", ranks=2)[0] == message


def test_a_step_just_too_long_is_stopped_before_it_blows_up(command, check, tmp_path):
    case = closed(1, 40, ROCK, 1, record={"duration": 20, "interval": 0.01})
    step = 1.001 * 12 / ROCK["vp"] / 3  # the limit of degree 1 is a Courant number of 1/3
    message, _ = stopped(command, tmp_path, changed(case, solver__time_step=step))
    advised = float(re.search(r"step is too long, so set solver.time_step below (\S+)", message)[1])
    assert command("run", changed(case, solver__time_step=advised), "--force").returncode == 0


STEP = {"type": "smooth-step", "width": 0.02}
LAYER = {"type": "pml", "thickness": 120}
QUIET = {
    "pushed-freely": {"boundaries__default": "free", "sources__0__wavelet": STEP},
    "pushed-on-a-wall": {"boundaries__default": "rigid", "sources__0__wavelet": STEP},
    "pushed-in-a-pml": {"boundaries__default": LAYER, "sources__0__wavelet": STEP},
    "static-moment": {
        "boundaries": {"default": LAYER, "ymax": "free"},
        "sources": [{"position": [7, -23], "moment": {"xy": 1}, "wavelet": STEP}],
    },
    "impulse-in-a-pml": {
        "boundaries__default": LAYER,
        "sources__0__wavelet": {"type": "gaussian", "width": 0.3},
    },
    "late-source": {
        "sources": [
            {"position": [7, -23], "force": [1, 0], "wavelet": {**wavelet, "frequency": 5}}
            for wavelet in ({"type": "ricker"}, {"type": "ricker", "delay": 10})
        ]
    },
    "memory": {"materials__rock": lossy(SANDSTONE), "fractures": [fracture(2)]},
    "initial-state": {
        "boundaries__default": LAYER,
        "sources": None,
        "initial": [{"type": "gaussian", "position": [150, 0], "width": 60, "pressure": 1}],
    },
}


@pytest.mark.parametrize("model", QUIET)
def test_the_watch_lets_a_stable_run_be(solve, model):
    case = survey(2, 60, ROCK, solver=in_time(2), record={"duration": 20, "interval": 0.02})
    case["sources"][0]["wavelet"]["frequency"] = 5
    assert solve(changed(case, **QUIET[model])).record["finished"]
