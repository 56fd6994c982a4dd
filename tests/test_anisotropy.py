"""Constants, Thomsen's parameters and rotations, in both domains."""

import csv

import numpy as np
import pytest

from anisotropic import PAIRS, complex_speeds, own_tensor
from benchmarks.exact import green
from benchmarks.launch import worst_misfit
from cases import (
    IN_FREQUENCY,
    LOOSE_SAND,
    ROCK,
    SANDSTONE,
    THOMSEN,
    TILTED_ROCK,
    TILTED_SAND,
    changed,
    in_time,
    lossy,
    rate,
    split,
    survey,
)
from layered import layered


def constants(matrix):
    return {f"c{i + 1}{j + 1}": matrix[i, j] for i in range(6) for j in range(i, 6) if matrix[i, j]}


def as_constants(material):
    """The same material, which the solver can no longer tell is isotropic."""
    matrix, result = own_tensor(material, 3)[PAIRS][:, PAIRS[0], PAIRS[1]], changed(material)
    solid = result.get("frame", result)
    for key in ("vp", "vs", "bulk_modulus", "shear_modulus"):
        solid.pop(key, None)
    solid["stiffness"] = constants(matrix)
    return result


NOISE = np.random.default_rng(5).uniform(-0.6e9, 0.6e9, (6, 6))
TRICLINIC = as_constants(ROCK)
TRICLINIC["stiffness"] = constants(
    own_tensor(ROCK, 3)[PAIRS][:, PAIRS[0], PAIRS[1]] + NOISE + NOISE.T
)
TURNED = {"tilt": 35, "azimuth": 110}


@pytest.mark.parametrize(
    "material",
    [
        TRICLINIC,
        lossy(changed(TRICLINIC, rotation=TURNED)),
        lossy(changed(TILTED_SAND, rotation=TURNED, drag="jkd"), "liu"),
        changed(SANDSTONE, frame__permeability=[1e-18, 1e-15, 1e-13], frame__thomsen=THOMSEN),
    ],
    ids=["triclinic", "lossy", "biot", "tight"],
)
def test_material_gives_each_axis_its_waves(command, material):
    done = command("material", survey(3, 240, material), "--frequency", 35)
    rows = list(csv.DictReader(done.stdout.splitlines()))
    for axis, direction in zip("xyz", np.eye(3)):
        waves = [row for row in rows if row["wave"].endswith(f"along {axis}")]
        speeds = complex_speeds(material, direction, 35)
        assert sorted(float(row["speed"]) for row in waves) == pytest.approx(
            sorted(1 / (1 / speeds).real), rel=1e-5
        )
        assert sorted(1 / float(row["q"]) for row in waves)[:3] == pytest.approx(
            sorted((speeds**2).imag / (speeds**2).real)[:3], rel=1e-5, abs=1e-12
        )


@pytest.mark.parametrize("dimension", [2, 3])
def test_thomsens_axis_is_the_vertical_and_tilts_towards_x(check, command, dimension):
    def speeds(tilt):
        case = survey(dimension, 240, changed(ROCK, thomsen=THOMSEN, rotation={"tilt": tilt}))
        rows = csv.DictReader(command("material", case).stdout.splitlines())
        return {row["wave"]: float(row["speed"]) for row in rows}

    upright, lying, vertical = speeds(0), speeds(90), "xyz"[dimension - 1]
    across = 2900 * np.sqrt(1 + 2 * THOMSEN["epsilon"])
    assert (upright[f"P along {vertical}"], upright["P along x"]) == pytest.approx((2900, across))
    assert (lying[f"P along {vertical}"], lying["P along x"]) == pytest.approx((across, 2900))
    report = check(survey(dimension, 240, TILTED_ROCK))
    assert report["materials"]["rock"]["P"]["speed"] == pytest.approx(2900, rel=2e-3)


@pytest.mark.parametrize("solver", [in_time(3), {"tolerance": 1e-9}], ids=["time", "frequency"])
@pytest.mark.parametrize("dimension", [1, 2, 3])
@pytest.mark.slow_if("3-time")
def test_isotropy_given_as_constants_changes_nothing(solve, dimension, solver):
    material = lossy(changed(LOOSE_SAND, drag="jkd"))
    case = survey(dimension, 24, material, 72, boundaries={"xmin": "free"}, solver=solver)
    case["solver"].update(precision="double", **{"time_step": 1e-4} if "degree" in solver else {})
    general = changed(case, materials__rock=as_constants(material))
    if dimension > 1:
        general["materials"]["rock"]["rotation"] = TURNED if dimension == 3 else {"tilt": 20}
    assert worst_misfit(solve(general).traces, solve(case).traces) < 1e-7


LAYERS = {
    "tilted-on-tilted": (TILTED_ROCK, lossy(changed(TILTED_ROCK, vs=1300, rotation__tilt=-60))),
    "sand-under-rock": (changed(TILTED_SAND, drag="jkd"), TILTED_ROCK),
    "sand-on-sand": (lossy(TILTED_SAND), changed(TILTED_SAND, rotation__tilt=-10)),
}


@pytest.mark.long
@pytest.mark.parametrize("layers", LAYERS)
def test_tilted_layers_against_the_wavenumber_sum(solve, layers):
    case = split(survey(2, 12, None, 300), *LAYERS[layers])
    exact = layered(case, ["below", 0, "above"])
    for shape, degree in ("quadrilateral", 4), ("triangle", 5):
        stepped = changed(case, mesh__box__shape=shape, solver=in_time(degree))
        assert worst_misfit(solve(stepped, 2).traces, exact) < 0.008
    errors = [
        worst_misfit(
            solve(changed(case, mesh__box__cells=[n, n], solver=IN_FREQUENCY), 2).traces, exact
        )
        for n in (100, 200)
    ]
    assert errors[1] < 0.05 and rate(errors) > 1.7


@pytest.mark.parametrize("solver, size", [(in_time(), 12), (IN_FREQUENCY, 2)])
def test_sh_waves_in_a_tilted_solid_are_ellipses(solve, solver, size):
    case = survey(2, size, TILTED_ROCK, motion="anti-plane", sources__0__force=[1], solver=solver)
    case["record"]["fields"] = ["velocity"]
    tilt, stretch = np.radians(35), np.sqrt(1 + 2 * THOMSEN["gamma"])
    to_round = np.array([[np.cos(tilt), -np.sin(tilt)], [np.sin(tilt), np.cos(tilt)]]) / [
        [stretch],
        [1],
    ]
    round_case = changed(case, materials__rock=ROCK, sources__0__force=[1 / stretch])
    for site in round_case["sources"] + round_case["receivers"]:
        site["position"] = to_round @ site["position"]
    assert worst_misfit(solve(case).traces, green(round_case)) < 0.01


@pytest.mark.long
def test_a_triclinic_solid_in_both_domains(solve):
    case = survey(
        3, 20, changed(TRICLINIC, rotation=TURNED), 120, sources__0__wavelet__frequency=10
    )
    case["record"].update(duration=0.24, interval=4e-3)
    case["sources"][0]["position"], case["receivers"] = [-33, -25, -41], [
        {"position": [30, 41, 24]}
    ]
    stepped = solve(changed(case, solver=in_time(3)), 2).traces
    assert worst_misfit(solve(changed(case, mesh__box__cells=[40] * 3), 2).traces, stepped) < 0.04
    assert (
        worst_misfit(
            solve(changed(case, materials__rock__rotation=None, solver=in_time(3)), 2).traces,
            stepped,
        )
        > 0.1
    )


def test_a_plane_model_needs_only_its_own_constants(solve):
    case = survey(2, 30, as_constants(ROCK), solver=in_time(), record__fields=["velocity"])
    few = {key: case["materials"]["rock"]["stiffness"][key] for key in ("c11", "c22", "c12", "c66")}
    assert (
        worst_misfit(
            solve(changed(case, materials__rock__stiffness=few)).traces, solve(case).traces
        )
        < 1e-5
    )


PLAIN = as_constants(ROCK)


@pytest.mark.parametrize(
    "dimension, material, phrases",
    [
        (3, changed(PLAIN, stiffness__c12=25e9), ["rock.stiffness:", "not positive definite"]),
        (2, changed(PLAIN, stiffness__c33=-1e9), ["rock.stiffness:", "not positive definite"]),
        (3, changed(PLAIN, stiffness__c44=None), ["not positive definite", "c44"]),
        (
            3,
            changed(as_constants(SANDSTONE), frame__stiffness__c23=-20e9),
            ["frame.stiffness:", "not positive definite"],
        ),
        (3, changed(PLAIN, stiffness__c21=1e9), ["unknown key 'c21'"]),
        (3, changed(PLAIN, vp=3000), ["rock.vp:", "beside 'stiffness'"]),
        (2, changed(PLAIN, stiffness={"c11": 20, "c22": 20, "c66": 6}), ["stiffness:", "GPa"]),
        (2, changed(PLAIN, stiffness__c14=1e9), ["c14", "3D mesh"]),
        (1, changed(PLAIN, stiffness__c16=1e9), ["c16", "in 1D"]),
        (2, changed(as_constants(SANDSTONE), frame__stiffness__c35=1e9), ["c35"]),
        (2, changed(ROCK, thomsen={"delta": -0.9}), ["rock.thomsen:", "not positive definite"]),
        (2, changed(ROCK, thomsen={"delta": 10}), ["rock.thomsen:", "percentages"]),
        (2, changed(ROCK, rotation={"tilt": 10}), ["rock.rotation:", "no effect"]),
        (2, changed(TILTED_ROCK, rotation__azimuth=10), ["rotation.azimuth:", "2D"]),
        (1, TILTED_ROCK, ["rotation.tilt:", "1D"]),
        (3, changed(SANDSTONE, frame__permeability=[1e-12, 1e-13]), ["permeability:", "[x, y, z]"]),
        (3, changed(SANDSTONE, frame__tortuosity=[2, 0.5, 2]), ["tortuosity:", "1 or more"]),
    ],
)
def test_an_impossible_material_is_refused(refused, dimension, material, phrases):
    refused(survey(dimension, 120, material), *phrases)


def test_unlikely_parameters_get_a_warning(check):
    for thomsen, phrase in ({"gamma": 0.2}, "no wave of this model"), (
        {"epsilon": 20},
        "percentage",
    ):
        assert phrase in check(survey(2, 120, changed(ROCK, thomsen=thomsen)))["log"]
        assert phrase not in check(survey(2, 120, TILTED_ROCK))["log"]
