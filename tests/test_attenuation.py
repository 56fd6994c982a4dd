"""Attenuation and JKD drag in time, where they are memory variables."""

import numpy as np
import pytest

from anisotropic import plane_pulse
from benchmarks.exact import green, medium_at
from benchmarks.launch import datasets, worst_misfit
from cases import (
    LOOSE_SAND,
    RICKER,
    ROCK,
    SANDSTONE,
    TILTED_ROCK,
    TILTED_SAND,
    WATER,
    changed,
    in_time,
    lossy,
    rate,
    sample,
    survey,
)
from meshing import periodic

TIGHT = changed(SANDSTONE, frame__permeability=1e-17)
JKD = changed(LOOSE_SAND, drag="jkd")
RODS = {
    **{model: (lossy(ROCK, model), "in-plane") for model in ("constant-q", "zener", "liu")},
    "shear": (lossy(ROCK), "anti-plane"),
    "low-q": (changed(lossy(ROCK), attenuation__qp=5), "in-plane"),
    "high-q": (changed(lossy(ROCK), attenuation__qp=300), "in-plane"),
    "fluid": (lossy(WATER), "in-plane"),
    "frame": (lossy(TIGHT), "in-plane"),
    "m-alone": (
        changed(TIGHT, attenuation={"model": "constant-q", "qm": 10, "reference_frequency": 20}),
        "in-plane",
    ),
    "jkd": (JKD, "anti-plane"),
    "jkd-far-above": (changed(JKD, frame__permeability=4e-7), "anti-plane"),
    "jkd-below": (changed(JKD, frame__permeability=4e-10), "anti-plane"),
    "jkd-and-frame": (lossy(JKD), "anti-plane"),
}


@pytest.mark.parametrize("rod", RODS)
def test_measured_q_and_speed_across_the_band(solve, rod):
    material, motion = RODS[rod]
    result = solve(
        survey(
            1,
            6,
            material,
            1500,
            motion=motion,
            sources__0__wavelet__delay=0.1,
            receivers=[{"position": [60]}, {"position": [120]}],
            record={"duration": 0.9, "interval": 2e-3},
            solver=in_time(precision="double"),
        )
    )
    fit = result.record["fits"]["rock"]
    assert fit["band"][0] < 4 and fit["band"][1] > 60
    near, far = result.traces["velocity"][:, 0]
    omega = 2 * np.pi * np.geomspace(*fit["band"], 30)
    kernel = np.exp(-1j * np.outer(omega, result.time))
    ratio = (kernel @ far) / (kernel @ near)
    found = -(np.log(abs(ratio)) + 1j * np.unwrap(np.angle(ratio))) / (60j * omega)
    media = [medium_at(material, 1j * w) for w in omega]
    asked = np.array(
        [m.shear_slowness if motion == "anti-plane" else m.p_waves()[0][0] for m in media]
    )
    q_found, q_asked = (-(r * r).real / (r * r).imag for r in (found, asked))
    q_error, speed_error = abs(q_found / q_asked - 1).max(), abs(asked.real / found.real - 1).max()
    assert q_error < 0.02 and speed_error < 0.002
    assert q_error == pytest.approx(fit["q_error"], abs=0.005)
    assert speed_error == pytest.approx(fit["speed_error"], abs=5e-5)
    assert "Q is within" in result.log


def test_the_fit_follows_its_band_and_tolerance(check):
    case = survey(1, 10, lossy(ROCK), solver=in_time())
    usual, tight, wide = (
        check(changed(case, solver__fit=fit))
        for fit in (None, {"tolerance": 1e-3}, {"band": [1e-3, 1e5]})
    )
    assert tight["fits"]["rock"]["q_error"] < 1e-3 < usual["fits"]["rock"]["q_error"]
    assert tight["fits"]["rock"]["memory_variables"] > usual["fits"]["rock"]["memory_variables"]
    assert wide["fits"]["rock"]["band"] == [1e-3, 1e5] and "narrow solver.fit.band" in wide["log"]
    assert "narrow" not in usual["log"] and "outside this band" not in wide["log"]
    assert "outside this band" in check(changed(case, solver__fit={"band": [100, 1000]}))["log"]


@pytest.mark.parametrize("scheme", ["ader", "rk4"])
@pytest.mark.parametrize(
    "material",
    [lossy(WATER), lossy(ROCK, "liu"), lossy(ROCK, "zener"), lossy(JKD)],
    ids=["fluid", "liu", "zener", "biot"],
)
def test_a_point_source_in_a_lossy_plane(solve, material, scheme):
    case = survey(2, 15, material, sources__0__explosion=10, solver=in_time(scheme=scheme))
    assert worst_misfit(solve(case).traces, green(case)) < 0.01


@pytest.mark.parametrize("permeability", [1e-9, 1e-11, 1e-14, 1e-20])
def test_stiff_memory_does_not_limit_the_step(solve, permeability):
    """Zener's loss relaxes ten thousand times within a step, and the drag up to 1e10 times."""
    material = changed(SANDSTONE, drag="jkd", frame__permeability=permeability)
    case = sample(1, 200, material, solver=in_time())
    plain = solve(changed(case, materials__rock__drag="darcy")).record["steps"]
    loss = {
        "model": "zener",
        "qp": 1e3,
        "qs": 1e3,
        "reference_frequency": 1e6 * RICKER["frequency"],
    }
    case = changed(case, materials__rock__attenuation=loss)
    result = solve(case)
    assert result.record["steps"] <= 1.002 * plain
    assert worst_misfit(result.traces, green(case)) < 0.005


@pytest.mark.parametrize("scheme", ["ader", "rk4"])
@pytest.mark.parametrize(
    "material", [lossy(WATER), lossy(ROCK), lossy(JKD)], ids=["fluid", "solid", "biot"]
)
def test_an_absorbing_edge_matches_a_lossy_medium(solve, material, scheme):
    """The unrelaxed impedance would return 5 % or more."""
    case = survey(1, 5, material, 60, record__fields=["velocity"], solver=in_time(scheme=scheme))
    assert worst_misfit(solve(case).traces, green(case)) < 0.012


def pulse_in_a_box(material, dimension, **changes):
    """The unit box, at a frequency where the drag and the loss both matter."""
    material = lossy(material, "zener", 3000)
    if "frame" in material:
        material["frame"]["permeability"] = np.array(material["frame"]["permeability"]) / 300
    return changed(
        {
            "mesh": {"box": {"min": [0] * dimension, "max": [1] * dimension}},
            "materials": {"rock": material},
            "boundaries": {"default": "periodic"},
            "initial": {
                "type": "gaussian",
                "position": [0.5] * dimension,
                "direction": [1, 0, 0][:dimension],
                "width": 0.07,
                "velocity": [1, -2, 0.5][:dimension],
            },
            "receivers": [
                {"position": [x, 0.37, 0.61][:dimension]} for x in np.linspace(0.03, 0.97, 23)
            ],
            "record": {"duration": 2e-4, "interval": 1e-5, "fields": ["velocity", "pressure"]},
        },
        **changes
    )


def overall_error(found, exact):
    return max(np.linalg.norm(found[f] - exact[f]) / np.linalg.norm(exact[f]) for f in exact)


@pytest.mark.parametrize("degree", [1, 2, 3, 4, 5, 7])
@pytest.mark.parametrize("material", [TILTED_ROCK, TILTED_SAND], ids=["elastic", "biot"])
def test_order_with_loss_and_tilted_anisotropy(solve, material, degree):
    case = pulse_in_a_box(material, 2, solver=in_time(degree, precision="double"))
    exact = plane_pulse(changed(case, mesh__box__cells=[1, 1]))
    cells = {1: 128, 2: 48, 7: 12}.get(degree, 24)
    errors = [
        overall_error(solve(changed(case, mesh__box__cells=[n, 1])).traces, exact)
        for n in (cells, 2 * cells)
    ]
    assert rate(errors) > degree + 0.7


@pytest.mark.parametrize("shape", ["triangle", "mixed", "tetrahedron", "hexahedron"])
@pytest.mark.slow_if("hedron")
def test_loss_and_anisotropy_on_unstructured_meshes(solve, tmp_path, shape):
    dimension = 2 if shape in ("triangle", "mixed") else 3
    rotation = {"tilt": 35, "azimuth": 50 * (dimension == 3)}
    case = pulse_in_a_box(changed(TILTED_SAND, rotation=rotation), dimension, solver=in_time(5))
    case["record"]["duration"] = 1e-4 if dimension == 2 else 4e-5
    exact = plane_pulse(case)
    case["mesh"] = periodic(tmp_path / "m.msh", shape, 1 + (shape == "tetrahedron"))
    assert overall_error(solve(case, 2).traces, exact) < 0.01


@pytest.mark.parametrize("flux", ["upwind", "lax-friedrichs"])
def test_the_energy_counts_the_memory_and_only_falls(solve, flux):
    material = changed(TILTED_SAND, drag="jkd")
    case = pulse_in_a_box(material, 2, mesh__box__cells=[16, 2], record__energy=True)
    case = changed(case, record__interval=1e-6, solver=in_time(3, flux=flux))
    energy = datasets(solve(case).folder / "traces.h5")["energy/total"]
    density = 0.6 * 2650 + 0.4 * 1000
    assert energy[0] == pytest.approx(density / 2 * 5 * 0.07 * np.sqrt(np.pi), rel=1e-4)
    assert (np.diff(energy) < 0).all() and energy[-1] < 0.9 * energy[0]
