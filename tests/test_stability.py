"""Long runs do not grow, and one that does is stopped with true advice."""

import re

import h5py
import numpy as np
import pytest

from benchmarks.launch import datasets, misfit, read_result
from cases import ROCK, SANDSTONE, WATER, changed, fracture, in_time, lossy, penalised
from cases import split, survey
from layered import layered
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
        materials__soft=changed(ROCK, vp=700, vs=300, density=1e6),  # a mirror
        regions=[{"material": "rock"}, {"material": "soft", "inside": {"min": [0], "max": [240]}}],
        initial__0__position=[-60],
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


def solid(vp, vs, density):
    return {"type": "elastic", "density": density, "vp": vp, "vs": vs}


BEDROCK, SOIL = solid(2100, 1100, 2300), solid(750, 160, 1750)
SIDES = {"type": "pml", "thickness": 250}


def site(*stack, depth=100, **changes):
    """Materials from the bottom, with the heights between them, from a wall into a PML."""
    names = [f"m{k}" for k in range(len(stack[::2]))]
    return changed(
        {
            "mesh": {"box": {"min": [-100, -depth], "max": [350, 0], "cells": [18, depth // 25]}},
            "materials": dict(zip(names, stack[::2])),
            "regions": [
                {"material": name, "inside": {"min": [-1e4, low], "max": [1e4, 1e4]}}
                for name, low in zip(names, [-1e4, *stack[1::2]])
            ],
            "boundaries": {"xmin": "rigid", "xmax": SIDES, "ymax": "free"},
            "sources": [
                {
                    "position": [-63, -38],
                    "force": [1, 1],
                    "wavelet": {"type": "ricker", "frequency": 2},
                }
            ],
            "receivers": [{"position": [70, 0]}],
            "record": {"duration": 24, "interval": 0.04},
            "solver": in_time(3),
        },
        **changes,
    )


FLOOR = {"boundaries__ymin": {"type": "pml", "thickness": 150}, "depth": 250}
SOFT_SITE = site(BEDROCK, -50, SOIL)
GUIDES = {
    "soil": SOFT_SITE,
    "strip": site(BEDROCK),
    "plate": site(solid(900, 300, 1700), depth=50, boundaries__ymin="rigid"),
    "triangles": changed(SOFT_SITE, mesh__box__shape="triangle"),
    "seabed": site(BEDROCK, -75, SOIL, -25, WATER, **FLOOR),
    "ice": site(WATER, -50, solid(3600, 1800, 920), **FLOOR),
    "fracture": site(BEDROCK, fractures=[fracture(2, -50, normal_compliance=1e-7)], **FLOOR),
}


def assert_decays(result):
    size = abs(result.traces["velocity"][0]).max(axis=0)
    first, _, third, last = (part.max() for part in np.array_split(size, 4))
    assert last < 0.2 * first and last < max(third, 1e-4 * first)


@pytest.mark.parametrize("model", GUIDES)
@pytest.mark.slow_if("triangles", "seabed")
@pytest.mark.long_if("ice", "fracture")
def test_guided_waves_decay_in_the_pml(solve, model):
    result = solve(GUIDES[model])
    assert result.record["pml"]["xmax"]["sideways"] > 0 and "sideways damping" not in result.log
    assert_decays(result)


def test_a_soft_layer_is_found_in_a_grid_and_in_3d(check, tmp_path):
    def sideways(case, **options):
        layers = check(case, **options)["pml"]
        return {side: layer["sideways"] > 0 for side, layer in layers.items()}

    cube = survey(3, 60, None, boundaries={"default": LAYER, "zmax": "free"}, solver=in_time(2))
    guided = {"xmin": True, "xmax": True, "ymin": True, "ymax": True, "zmin": False}
    assert sideways(split(cube, BEDROCK, SOIL, 180), ranks=2) == guided
    assert not any(sideways(split(cube, BEDROCK, ROCK, 180)).values())
    with h5py.File(tmp_path / "vs.h5", "w") as file:
        file["vs"] = np.linspace([1100] * 2, [200] * 2, 11).T
    grid = {"file": "vs.h5", "dataset": "vs", "origin": [-350, -250], "spacing": [700, 25]}
    gradient = site(changed(BEDROCK, vs=grid), **FLOOR)
    assert sideways(gradient) == {"xmax": True, "ymin": False}


def test_one_mirror_makes_no_guide(check):
    square = survey(2, 20, ROCK, boundaries={"default": LAYER}, solver=in_time(2))
    for case in split(square, BEDROCK, SOIL, 40), changed(square, fractures=[fracture(2, 40)]):
        assert [layer["sideways"] for layer in check(case)["pml"].values()] == [0] * 4


@pytest.mark.long
def test_a_soft_layer_in_3d_decays(solve):
    case = changed(
        SOFT_SITE,
        mesh__box={"min": [-250, -250, -100], "max": [250, 250, 0], "cells": [10, 10, 2]},
        boundaries={"default": changed(SIDES, thickness=150), "zmin": "absorbing", "zmax": "free"},
        regions__0={"material": "m0"},
        regions__1__inside={"min": [-1e4, -1e4, -50], "max": [1e4] * 3},
        sources__0__position=[-63, 12, -38],
        sources__0__force=[1, 1, 1],
        receivers=[{"position": [70, 30, 0]}],
    )
    assert_decays(solve(case))


@pytest.mark.parametrize("solver", [in_time(4), penalised(4)], ids=["time", "frequency"])
@pytest.mark.long
def test_a_soft_layer_against_the_exact_solution(solve, solver):
    case = site(BEDROCK, -50, SOIL, solver=solver, record__duration=4)
    case["boundaries"] = {"default": SIDES, "ymax": "free"}
    case["mesh"]["box"] = {"min": [-550, -350], "max": [550, 0], "cells": [44, 14]}
    case["sources"][0]["position"] = [-63, -87]
    wide = changed(case, mesh__box__min=[-3000, -350], mesh__box__max=[3000, 0])
    exact = layered(wide, ["m0", -50, "m1"], top="free")
    assert misfit(solve(case).traces["velocity"], exact["velocity"]) < 0.01


@pytest.mark.slow
def test_a_long_record_in_frequency_starts_like_a_short_one(solve):
    case = changed(SOFT_SITE, solver=penalised(3))
    short = solve(changed(case, record__duration=6)).traces["velocity"]
    result = solve(case)
    assert misfit(result.traces["velocity"][..., : short.shape[-1]], short) < 0.01
    assert_decays(result)


@pytest.mark.long
def test_red_black_converges_under_a_soft_layer(solve):
    case = changed(SOFT_SITE, mesh__box__cells=[90, 20])
    solver = {"element": "nonconforming", "linear_solver": "red-black"}
    direct = solve(changed(case, solver={**solver, "linear_solver": "petsc", "method": "mumps"}))
    result = solve(changed(case, solver=solver))
    assert misfit(result.traces["velocity"], direct.traces["velocity"]) < 0.01
    assert_decays(result)


def test_a_guide_without_sideways_damping_is_warned_of_and_stopped(command, check, tmp_path):
    bare = changed(GUIDES["plate"], boundaries__xmax__sideways=0, record__duration=60)
    assert "guided into the PML at xmax" in check(changed(bare, solver=penalised(3)))["log"]
    message, result = stopped(command, tmp_path, bare)
    assert "in a PML" in message and "time_step" not in message
    kept = result.traces["velocity"]
    advised = float(re.search(r"sideways: ([\d.]+)", message)[1])
    cured = changed(bare, boundaries__xmax__sideways=advised)
    assert command("run", cured, "--force").returncode == 0
    whole = read_result(tmp_path / "case.out").traces["velocity"]
    assert abs(kept).max() == pytest.approx(abs(whole).max(), rel=0.05)
