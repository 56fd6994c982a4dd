"""Every medium, loss model, boundary and interface in frequency, against exact traces."""

import csv

import numpy as np
import pytest

from benchmarks.exact import green, medium_at
from benchmarks.launch import misfit, worst_misfit
from cases import EXACTLY, GAS, ROCK, SANDSTONE, STIFF_SANDSTONE, changed, sample, two_layers
from layered import layered

LOSS = {"qp": 12, "qs": 10, "reference_frequency": 100e3}
MATERIALS = {
    "elastic": ROCK,
    "lossy elastic": changed(ROCK, attenuation={"model": "constant-q", **LOSS}),
    "jkd": changed(SANDSTONE, drag="jkd"),
    "inviscid": changed(SANDSTONE, fluid__viscosity=0, drag="jkd"),
    "constant-q": changed(SANDSTONE, attenuation={"model": "constant-q", "qm": 20, **LOSS}),
    "zener": changed(SANDSTONE, attenuation={"model": "zener", "qm": 20, **LOSS}),
    "liu": changed(SANDSTONE, attenuation={"model": "liu", "qm": 20, "band": [1e3, 1e7], **LOSS}),
    "mixed fluid": changed(
        SANDSTONE, fluid=[{**SANDSTONE["fluid"], "saturation": 0.998}, {**GAS, "saturation": 0.002}]
    ),
}


@pytest.fixture
def waves(command):
    def table(material, frequency):
        done = command("material", sample(1, 4, material), "--frequency", frequency)
        return {
            row["wave"]: {k: float(row[k] or "nan") for k in ("speed", "q", "biot_frequency")}
            for row in csv.DictReader(done.stdout.splitlines())
        }

    return table


def with_gas(saturation):
    return changed(
        SANDSTONE,
        fluid=[
            {**SANDSTONE["fluid"], "saturation": 1 - saturation},
            {**GAS, "saturation": saturation},
        ],
    )


def test_published_nivelsteiner_speeds(waves):
    """Sarochar, "Desarrollo de un simulador 3D para propagación de ondas en medios porosos"."""
    wet = waves(SANDSTONE, 320e3)
    assert wet["fast P"]["speed"] == pytest.approx(2815, abs=0.5)
    assert wet["slow P"]["speed"] == pytest.approx(897, abs=0.5)
    assert wet["S"]["biot_frequency"] == pytest.approx(
        1e-3 * 0.33 / (2 * np.pi * 4.9346165e-12 * 1000 * (1 + 1 / 0.33) / 2)
    )
    assert waves(with_gas(1), 40)["fast P"]["speed"] == pytest.approx(2613, abs=0.5)
    speeds = {n: waves(with_gas(n / 100), 40)["fast P"]["speed"] for n in range(8, 16)}
    assert min(speeds, key=speeds.get) in (11, 12)


def test_pulses_travel_at_the_nivelsteiner_speeds(solve):
    case = sample(
        1,
        3000,
        half_width=0.03,
        record__duration=36e-6,
        record__interval=1e-8,
        sources=[
            {"position": [0], "explosion": 1, "wavelet": {"type": "ricker", "frequency": 320e3}}
        ],
        receivers=[{"position": [0.012]}, {"position": [0.023]}],
    )
    result = solve(case)
    for speed in 2815, 897:
        near = [np.abs(result.time - 3.75e-6 - x / speed) < 3.5e-6 for x in (0.012, 0.023)]
        first, second = result.traces["pressure"][:, 0] * near
        lag = np.argmax(np.correlate(second, first, "full")) - (len(first) - 1)
        assert 0.011 / (lag * 1e-8) == pytest.approx(speed, rel=3e-3)


@pytest.mark.parametrize("porosity", [0.49, 0.5, 0.75, 0.98])
def test_wave_speeds_at_any_porosity(waves, porosity):
    material = changed(SANDSTONE, frame__porosity=porosity, frame__bulk_modulus=0.3e9)
    medium = medium_at(material, 2e5j * np.pi)
    slownesses = [r for r, _ in medium.p_waves()] + [medium.shear_slowness]
    found = waves(material, 1e5)
    for name, r in zip(("fast P", "slow P", "S"), slownesses):
        assert found[name]["speed"] == pytest.approx(1 / r.real, rel=1e-8)
        assert found[name]["q"] == pytest.approx(-(r * r).real / (r * r).imag, rel=1e-6)


@pytest.mark.parametrize("model", ["constant-q", "zener", "liu"])
def test_given_speeds_and_q_hold_at_the_reference_frequency(waves, model):
    loss = {"model": model, "qp": 80, "qs": 50, "reference_frequency": 10}
    found = waves(
        changed(ROCK, attenuation={**loss, "band": [0.01, 1e4] if model == "liu" else None}), 10
    )
    assert [found[w]["speed"] for w in "PS"] == pytest.approx([2900, 1600], rel=1e-9)
    assert [found[w]["q"] for w in "PS"] == pytest.approx(
        [80, 50], rel=0.1 if model == "liu" else 1e-9
    )


@pytest.mark.parametrize("name", MATERIALS)
def test_each_medium_against_its_greens_function(solve, name):
    case = sample(
        2,
        150,
        MATERIALS[name],
        half_width=0.021,
        sources__0__moment={"xx": 1e-3, "xy": 5e-4},
        record__fields=["displacement", "velocity", "pressure"],
    )
    assert worst_misfit(solve(case, ranks=2).traces, green(case)) < 0.025


@pytest.mark.parametrize("dimension", [1, 2])
@pytest.mark.parametrize("name", ["lossy elastic", "jkd"])
def test_anti_plane_motion(solve, dimension, name):
    case = sample(
        dimension,
        160,
        MATERIALS[name],
        half_width=0.015,
        motion="anti-plane",
        sources__0__force=[1],
        sources__0__moment={"xz": 1e-3},
        record__fields=["velocity"],
    )
    assert worst_misfit(solve(case).traces, green(case)) < 0.012


def test_a_steady_force_pushes_a_free_rod_away(solve):
    step = {"type": "smooth-step", "width": 1e-6, "delay": 5e-6}
    case = sample(
        1,
        300,
        half_width=0.006,
        boundaries={"default": "free"},
        sources__0__wavelet=step,
        record__fields=["displacement"],
    )
    assert worst_misfit(solve(case).traces, layered(case, ["rock"], "free", "free")) < 0.005


def test_a_smooth_step_leaves_the_static_displacement(solve):
    case = sample(
        1,
        600,
        half_width=0.03,
        record__fields=["displacement"],
        sources=[
            {
                "position": [0],
                "explosion": 1,
                "wavelet": {"type": "smooth-step", "width": 1e-6, "delay": 5e-6},
            }
        ],
    )
    assert worst_misfit(solve(case).traces, green(case)) < 0.005


@pytest.mark.parametrize("permeability", [1e-10, 1e-14, 1e-17, 1e-20])
def test_tight_rock_in_single_precision(solve, waves, permeability):
    material = changed(SANDSTONE, frame__permeability=permeability)
    case = sample(
        2,
        140,
        material,
        half_width=240,
        record__duration=0.15,
        record__interval=1e-3,
        sources=[
            {
                "position": [1, 2],
                "force": [0.6, 0.8],
                "wavelet": {"type": "ricker", "frequency": 15},
            }
        ],
        receivers=[{"position": [31, 42]}],
        solver={"linear_solver": "red-black", "precision": "single"},
    )
    result = solve(case, ranks=2)
    assert worst_misfit(result.traces, green(case)) < 0.015
    assert max(f["sweeps"] for f in result.record["frequencies"]) < 400
    alpha = 1 - 6.21 / 36
    gassmann = 6.21e9 + 4 / 3 * 4.55e9 + alpha**2 / ((alpha - 0.33) / 36e9 + 0.33 / 2.223e9)
    assert waves(material, 0.01)["fast P"]["speed"] == pytest.approx(
        np.sqrt(gassmann / (0.67 * 2650 + 330)), rel=1e-7
    )


@pytest.mark.parametrize("dimension, cells, limit", [(1, 480, 0.002), (2, 168, 0.02)])
@pytest.mark.parametrize(
    "below, above",
    [
        (SANDSTONE, STIFF_SANDSTONE),
        (SANDSTONE, ROCK),
        (ROCK, SANDSTONE),
        (ROCK, changed(ROCK, vs=1100)),
    ],
    ids=["biot-biot", "biot-elastic", "elastic-biot", "elastic-elastic"],
)
def test_interfaces(solve, dimension, cells, limit, below, above):
    case = two_layers(dimension, cells, below, above)
    assert (
        worst_misfit(solve(case, ranks=2).traces, layered(case, ["below", 0.002, "above"])) < limit
    )


@pytest.mark.parametrize("kind", ["free", "rigid"])
@pytest.mark.parametrize("material", [SANDSTONE, ROCK], ids=["biot", "elastic"])
def test_boundaries_in_2d(solve, kind, material):
    case = sample(
        2,
        192,
        material,
        mesh__box__max=[0.024, 0.005],
        mesh__box__cells=[192, 116],
        boundaries={"ymax": kind},
    )
    assert worst_misfit(solve(case, ranks=2).traces, layered(case, ["rock"], top=kind)) < 0.025


def test_a_receiver_on_the_free_surface(solve):
    case = sample(
        2,
        192,
        mesh__box__max=[0.024, 0.002],
        mesh__box__cells=[192, 104],
        boundaries={"ymax": "free"},
        receivers=[{"position": [0.004, 0.002]}],
        record__fields=["velocity"],
    )
    assert worst_misfit(solve(case, ranks=2).traces, layered(case, ["rock"], top="free")) < 0.02


@pytest.mark.parametrize("ends", [("absorbing", "absorbing"), ("rigid", "free")])
def test_a_short_rod_over_many_crossings(solve, ends):
    case = sample(
        1,
        400,
        half_width=0.006,
        record__duration=50e-6,
        boundaries=dict(zip(("xmin", "xmax"), ends)),
    )
    exact = layered(case, ["rock"], *("open" if end == "absorbing" else end for end in ends))
    assert worst_misfit(solve(case).traces, exact) < 0.006


@pytest.mark.parametrize("material", [SANDSTONE, ROCK], ids=["biot", "elastic"])
def test_reciprocity_across_an_interface_and_a_free_surface(solve, material):
    a, b, f, g = [0.001, -0.0007, 0.0003], [-0.002, 0.0011, 0.0034], [0.2, -1, 0.7], [1, 0.3, -0.5]

    def along(direction, source, force, receiver):
        case = two_layers(
            3,
            10,
            STIFF_SANDSTONE,
            material,
            half_width=0.005,
            solver=EXACTLY,
            boundaries={"zmax": "free", "xmin": "rigid"},
            sources__0__position=source,
            sources__0__force=force,
            receivers=[{"position": receiver}],
        )
        return np.array(direction) @ solve(case).traces["velocity"]

    assert misfit(along(g, a, f, b), along(f, b, g, a)) < 1e-7
