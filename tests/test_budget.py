"""The error budget against true misfits: on random layered models, and for each of its parts."""

import re

import numpy as np
import pytest
import yaml

from benchmarks.exact import green, harmonic_green, plane_wave
from benchmarks.launch import misfit, worst_misfit
from cases import (
    IN_FREQUENCY,
    ROCK,
    SANDSTONE,
    WATER,
    centred_box,
    changed,
    harmonic,
    in_time,
    lossy,
    penalised,
    split,
    survey,
)
from layered import layered
from random_models import SEEDS, outcome_of, tally

SOFT = {"type": "elastic", "density": 1800, "vp": 700, "vs": 350}
PML = {"type": "pml", "thickness": 80}


@pytest.mark.parametrize(
    "seeds",
    [
        pytest.param(SEEDS[::2], id="1d", marks=pytest.mark.slow),
        pytest.param(SEEDS[1:60:2], id="2d-part", marks=pytest.mark.slow),
        pytest.param(SEEDS, id="all", marks=pytest.mark.long),
    ],
)
def test_random_layered_models(tmp_path, seeds):
    outcomes = [outcome_of(seed, tmp_path) for seed in seeds]
    found = tally(outcomes)
    assert all(count >= len(seeds) / 8 for _, count in found.values()), found
    assert found["silent"][0] == []
    for failed, count in found["misjudged"], found["needlessly warned"]:
        assert len(failed) <= count / 10, found
    assert [o.seed for o in outcomes if not o.named and o.estimate < 0.01 < o.misfit] == []


def assert_foreseen(result, true, part):
    """The run is wrong, and said so, with the size and the cause."""
    assert true > 0.03
    assert 1 / 3 < result.record["expected_misfit"] / true < 3
    assert result.record["error_budget"]["largest_part"] in part.split()
    assert "warning: expect a misfit of about" in result.log


def far_rod(cells, solver, material=ROCK, **changes):
    return changed(
        survey(1, 1, material, solver=solver),
        mesh={"box": {"min": [-100], "max": [2100], "cells": [cells]}},
        receivers=[{"name": "near", "position": [200]}, {"name": "far", "position": [1990]}],
        record__duration=0.9,
        **changes,
    )


@pytest.mark.parametrize(
    "cells, solver",
    [
        (600, IN_FREQUENCY),
        (60, penalised(2)),
        (300, in_time(1)),
        (120, in_time(2, scheme="rk2")),
        (30, in_time(4, scheme="rk4")),
    ],
    ids=str,
)
def test_dispersion_grows_with_the_distance_and_each_cure_works(solve, cells, solver):
    case = far_rod(cells, solver)
    result, exact = solve(case), green(case)
    assert_foreseen(result, worst_misfit(result.traces, exact), "dispersion")
    assert result.record["error_budget"]["receiver"] == "far"
    scale, keys = re.search(r"cells (\S+) times their size, or use (.*)", result.log).groups()
    finer = changed(case, mesh__box__cells=[int(cells / float(scale)) + 1])
    for cured in map(solve, (finer, {**case, **yaml.safe_load(keys)})):
        assert worst_misfit(cured.traces, exact) < 0.01 and "warning" not in cured.log


def test_a_given_accuracy_is_the_misfit_to_warn_of(check):
    case = far_rod(62, in_time(4))
    expected = check(case)["expected_misfit"]
    assert 0.002 < expected < 0.03 and "warning" not in check(case)["log"]
    assert "solver.accuracy asks for" in check(changed(case, solver__accuracy=expected / 2))["log"]
    assert "warning" not in check(changed(case, solver__accuracy=expected * 1.1))["log"]


def test_a_wave_that_arrives_after_the_record_does_not_count(check):
    case = far_rod(22, in_time(4))
    assert check(case)["expected_misfit"] > 0.1
    assert check(changed(case, record__duration=0.3))["error_budget"]["receiver"] == "near"


def test_a_surface_wave_on_cells_that_suit_the_body_waves(solve):
    case = survey(
        2,
        1,
        ROCK,
        mesh={"box": {"min": [-160, -240], "max": [760, 0], "cells": [23, 6]}},
        boundaries={"default": PML, "ymax": "free"},
        sources__0__position=[3, -12],
        receivers=[{"position": [650, 0]}],
        record={"duration": 0.6, "interval": 2e-3},
        solver=in_time(4),
    )
    result = solve(case)
    true = worst_misfit(result.traces, layered(case, ["rock"], top="free", spacing=3000))
    assert_foreseen(result, true, "dispersion")


def test_a_slow_wave_that_neither_travels_far_nor_only_diffuses(solve):
    case = survey(
        1,
        0.1,
        SANDSTONE,
        1,
        sources=[{"position": [-0.67], "explosion": 1, "wavelet": {"frequency": 7e3}}],
        receivers=[{"position": [-0.31]}],
        record={"duration": 1.2e-3, "interval": 4e-6, "fields": ["pressure"]},
        solver=in_time(2),
    )
    case["sources"][0]["wavelet"]["type"] = "ricker"
    result, exact = solve(case), green(case)
    assert_foreseen(result, worst_misfit(result.traces, exact), "dispersion receiver source")
    assert worst_misfit(solve(changed(case, solver={})).traces, exact) < 0.01


@pytest.mark.parametrize("dimension", [2, pytest.param(3, marks=pytest.mark.slow)])
def test_the_echo_of_absorbing_sides(solve, dimension):
    case = survey(dimension, 20, ROCK, 160, solver=in_time(4), record__duration=0.35)
    case["receivers"] = [{"position": [90, 100, -60][:dimension]}]
    result = solve(case)
    assert_foreseen(result, worst_misfit(result.traces, green(case)), "echo")
    assert "use a PML" in result.log


@pytest.mark.parametrize("solver, size", [(in_time(3), 20), (IN_FREQUENCY, 4)], ids=str)
def test_a_receiver_beside_the_source(solve, solver, size):
    case = survey(2, size, ROCK, solver=solver, record__duration=0.13)
    ring = 0.8 * size * np.array([[np.cos(a), np.sin(a)] for a in range(6)])
    case["receivers"] = [{"position": case["sources"][0]["position"] + at} for at in ring]
    result = solve(case)
    assert_foreseen(result, worst_misfit(result.traces, green(case)), "near_source source")


def shallow_shot(depth, size, solver):
    case = survey(
        2,
        1,
        WATER,
        mesh={"box": {"min": [-240, -360], "max": [480, 0], "cells": [720 / size, 360 / size]}},
        boundaries={"default": {"type": "pml", "thickness": 120}, "ymax": "free"},
        sources=[{"position": [10, -depth], "explosion": 1e6}],
        receivers=[{"position": [250, -200]}],
        record={"duration": 0.45, "interval": 4e-3, "fields": ["pressure"]},
        solver=solver,
    )
    case["sources"][0]["wavelet"] = {"type": "ricker", "frequency": 10}
    image = {**case["sources"][0], "position": [10, depth], "explosion": -1e6}
    return case, green(changed(case, sources=[*case["sources"], image]))


@pytest.mark.slow
def test_the_shallow_source_is_right_by_a_chosen_method_in_frequency(solve):
    case, exact = shallow_shot(1, 30, {"domain": "frequency"})
    result = solve(case)
    assert worst_misfit(result.traces, exact) < 0.01 and "warning" not in result.log


def test_a_shallow_source_that_the_nonconforming_element_cannot_place(solve):
    case, exact = shallow_shot(1, 10, IN_FREQUENCY)
    result = solve(case)
    assert_foreseen(result, worst_misfit(result.traces, exact), "source")
    assert "can place the source" in result.log
    result = solve(shallow_shot(1, 30, {})[0])
    assert worst_misfit(result.traces, exact) < 0.01 and "warning" not in result.log


@pytest.mark.parametrize("height, warned", [(-0.01, True), (-3, True), (-45, False)])
def test_the_pore_pressure_beside_a_seabed(solve, height, warned):
    case = split(survey(1, 30, ROCK, 300, solver=in_time(6)), SANDSTONE, WATER)
    case["sources"][0]["position"] = [-200]
    case["receivers"] = [{"position": [height]}]
    case["record"].update(duration=0.25, fields=["pressure"])
    result = solve(case)
    true = worst_misfit(result.traces, layered(case, ["below", 0, "above"]))
    assert ("warning" in result.log) == warned
    assert 1 / 3 < result.record["expected_misfit"] / true < 3 if warned else true < 0.01


@pytest.mark.parametrize("dimension", [1, 2])
def test_beds_that_are_lost_inside_cells(solve, tmp_path, dimension):
    """The grid has a bed of 12 m, and the cells are 40 m. A higher degree cannot help."""
    heights = np.arange(-240, 240) + 0.5
    bed = (heights > -117) & (heights < -105)
    np.where(bed, 2000, ROCK["vp"]).astype("<f4").tofile(tmp_path / "vp.bin")
    grid = {"file": "vp.bin", "shape": [1, 480][-dimension:], "spacing": 1}
    grid["origin"] = [0, heights[0]][-dimension:]
    grid["spacing"] = [1000, 1][-dimension:]
    case = survey(dimension, 40, changed(ROCK, vp=grid), solver=in_time(7), record__duration=0.22)
    case["receivers"] = [{"position": [100, 90][-dimension:]}]
    if dimension == 2:
        case["boundaries"] = {"default": PML}
    result = solve(case)
    layers = changed(case, materials={"rock": ROCK, "bed": changed(ROCK, vp=2000)})
    true = worst_misfit(result.traces, layered(layers, ["rock", -117, "bed", -105, "rock"]))
    assert_foreseen(result, true, "lost_variation")
    assert "a higher degree does not help" in result.log


def test_a_grid_that_the_cells_follow_loses_nothing(check, tmp_path):
    np.linspace(2800, 3000, 49).astype("<f4").tofile(tmp_path / "vp.bin")
    grid = {"file": "vp.bin", "shape": [49], "origin": [-240], "spacing": 10}
    facts = check(survey(1, 5, changed(ROCK, vp=grid), solver={}))
    assert facts["error_budget"]["parts"]["lost_variation"] < 0.003
    assert "warning" not in facts["log"]


def test_a_slow_body_beside_the_path_is_not_missed(check):
    case = survey(2, 20, ROCK, 400, solver=in_time(4), boundaries={"default": PML})
    case["record"]["duration"] = 0.6
    case["receivers"] = [{"position": [7, 150]}]
    assert "warning" not in check(case)["log"]
    body = {"material": "soft", "inside": {"min": [100, 0], "max": [200, 100]}}
    case = changed(case, materials__soft=SOFT, regions=[{"material": "rock"}, body])
    assert "the S wave in 'soft'" in check(case)["log"] and "warning" in check(case)["log"]


def test_a_rough_fit_of_the_loss(solve):
    case = far_rod(100, in_time(4, fit={"tolerance": 0.2}), lossy(ROCK))
    case["mesh"]["box"].update(min=[-1500], max=[3500], cells=[200])
    result = solve(case)
    assert_foreseen(result, worst_misfit(result.traces, green(case)), "fit")


def test_a_late_arrival_that_would_wrap_round(solve):
    """The free end's echo comes after the record, and the damping leaves 3 % of it."""
    case = far_rod(100, {**penalised(5), "frequencies": {"count": 20, "damping": 12}})
    case = split(case, ROCK, ROCK, 100)
    case["record"]["duration"] = 0.22
    case["boundaries"] = {"xmax": "free"}
    case["mesh"]["box"].update(min=[-100], max=[700], cells=[40])
    case["receivers"] = [{"position": [200]}]
    result = solve(case)
    true = worst_misfit(result.traces, layered(case, ["below", 100, "above"], top="free"))
    assert 1 / 3 < result.record["expected_misfit"] / true < 3
    assert result.record["error_budget"]["largest_part"] == "frequencies"


def test_a_spectrum(solve):
    source = {"position": [7, -23], "force": [0.6, 0.8]}
    case = harmonic(centred_box(2, 16, 240), ROCK, source, [[130, 110]], 25, solver=penalised(2))
    case["boundaries"] = {"default": {"type": "pml", "thickness": 90}}
    result = solve(case)
    true = worst_misfit(result.spectra[0], harmonic_green(case))
    assert_foreseen(result, true, "dispersion receiver")


def test_an_initial_plane_wave(solve):
    wave = {"type": "plane-wave", "mode": "s", "direction": [1, 0], "wavelength": 120}
    case = survey(2, 40, ROCK, 120, solver=in_time(2), boundaries={"default": "periodic"})
    case = changed(case, sources=None, initial=[wave], record={"duration": 1, "interval": 5e-3})
    result, points = solve(case), np.array([[*r["position"], 0] for r in case["receivers"]])
    exact = [plane_wave(ROCK, wave, points, t)["velocity"][:, :2] for t in result.time]
    true = misfit(result.traces["velocity"], np.moveaxis(exact, 0, -1))
    assert_foreseen(result, true, "dispersion")


def test_a_case_with_snapshots_alone_is_judged_too(check):
    record = {"duration": 0.2, "interval": 0.01, "snapshots": {"times": [0.2]}}
    case = survey(2, 40, ROCK, 800, receivers=None, record=record)
    assert "warning" in check(changed(case, solver=in_time(2)))["log"]
    chosen = check(changed(case, solver={}))
    assert chosen["degree"] > 4 and "warning" not in chosen["log"]
