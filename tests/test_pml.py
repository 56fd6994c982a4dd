"""The perfectly matched layer: its echoes, and its stability."""

import numpy as np
import pytest

from benchmarks.exact import green
from benchmarks.launch import datasets, worst_misfit
from cases import (
    IN_FREQUENCY,
    LOOSE_SAND,
    ROCK,
    SANDSTONE,
    THOMSEN,
    TILTED_ROCK,
    TILTED_SAND,
    WATER,
    changed,
    fracture,
    in_time,
    lossy,
    split,
    survey,
)
from meshing import gmsh

UPRIGHT = changed(ROCK, thomsen=THOMSEN)
SOFT = changed(ROCK, vp=2000, vs=900)
# A plain layer blows up in both of these.
BACKWARD = {
    "type": "elastic",
    "density": 2400,
    "stiffness": {"c11": 4e9, "c22": 20e9, "c12": 7.5e9, "c66": 2e9},
}
ZINC = {
    "type": "elastic",
    "density": 7100,
    "stiffness": {"c11": 165e9, "c22": 62e9, "c12": 50e9, "c66": 39.6e9},
}


DIFFUSIVE = changed(SANDSTONE, frame__permeability=[1e-12, 1e-13], rotation={"tilt": 30})


def framed(case, size, margin, pml=True):
    """The square of 240 m about the origin, with a margin on each side that is not a free top."""
    case, dimension = changed(case), len(case["mesh"]["box"]["min"])
    top = "xyz"[dimension - 1] + "max"
    low, high = np.full(dimension, -120 - margin), np.full(dimension, 120 + margin)
    high[-1] -= margin * (top in case.get("boundaries", {}))
    case["mesh"]["box"].update(min=low, max=high, cells=np.round((high - low) / size).astype(int))
    if pml:
        case.setdefault("boundaries", {})["default"] = {"type": "pml", "thickness": margin}
    return case


def grazing(material, **changes):
    """Waves meet the layer at up to 70 degrees on their way to the receivers, and pass a corner."""
    return survey(
        2,
        20,
        material,
        **{
            "sources__0__position": [-85, -75],
            "receivers": [
                {"position": [95, -100]},
                {"position": [-105, 60]},
                {"position": [100, 105]},
            ],
            "record": {"duration": 0.3, "interval": 2e-3},
            **changes,
        },
    )


def echo(found, exact):
    found, exact = found["velocity"], exact["velocity"]
    return (abs(found - exact).max(axis=(1, 2)) / abs(exact).max(axis=(1, 2))).max()


FREE = {"boundaries": {"ymax": "free"}}
MODELS = {
    "fluid": grazing(lossy(WATER)),
    "rock": grazing(ROCK),
    "sh": grazing(ROCK, motion="anti-plane", sources__0__force=[1]),
    "free-surface": grazing(lossy(ROCK), **FREE),
    "brine": grazing(SANDSTONE),
    "jkd": grazing(changed(LOOSE_SAND, drag="jkd"), **FREE),
    "upright-shale": grazing(UPRIGHT),
    "fracture": grazing(ROCK, fractures=[fracture(2, -40)]),
    "seabed": split(grazing(None, **FREE), LOOSE_SAND, WATER, 40),
}


@pytest.mark.parametrize(
    "model, shape",
    [(model, "quadrilateral") for model in MODELS]
    + [(model, "triangle") for model in ("rock", "fracture", "seabed")],
)
@pytest.mark.slow_if("triangle", "brine", "fracture", "jkd")
def test_echo_in_time(solve, model, shape):
    case = changed(MODELS[model], mesh__box__shape=shape, solver=in_time(time_step=1.5e-4))
    exact = solve(framed(case, 20, 380, False), 2).traces
    assert echo(solve(framed(case, 20, 80)).traces, exact) < 1e-3
    assert echo(solve(framed(case, 20, 80, False)).traces, exact) > 0.01


@pytest.mark.long
@pytest.mark.parametrize(
    "model", ["fluid", "sh", "free-surface", "upright-shale", "fracture", "seabed"]
)
def test_echo_in_frequency(solve, model):
    """At 32 cells per wavelength, which the solver needs for traces within a few per cent."""
    solver = {"frequencies": {"count": 26, "max": 62, "damping": 24}, "tolerance": 1e-5}
    case = changed(MODELS[model], solver=solver, record__duration=0.22)
    del case["receivers"][2]
    exact = solve(framed(case, 2.5, 300, False), 2).traces
    assert echo(solve(framed(case, 2.5, 100), 2).traces, exact) < 1e-3


@pytest.mark.parametrize(
    "material, limit", [(TILTED_ROCK, 4e-3), (ZINC, 0.05)], ids=["tilted", "zinc"]
)
@pytest.mark.slow
def test_the_stable_variant_echoes_less_than_the_absorbing_boundary(solve, material, limit):
    case = grazing(material, solver=in_time())
    exact, layer = solve(framed(case, 20, 600, False), 2).traces, solve(framed(case, 20, 120))
    assert "for stability" in layer.log and layer.record["pml"]["xmin"]["sideways"] > 0
    assert echo(layer.traces, exact) < min(
        limit, echo(solve(framed(case, 20, 120, False)).traces, exact) / 3
    )


@pytest.mark.parametrize("planes, limit", [(True, 1e-3), (False, 0.015)])
@pytest.mark.slow
def test_echo_on_an_unstructured_mesh(solve, tmp_path, planes, limit):
    case = framed(grazing(ROCK, solver=in_time(5)), 20, 100)
    cuts = """Rectangle(2) = {-120, -220, 0, 240, 440}; Rectangle(3) = {-220, -120, 0, 440, 240};
        BooleanFragments{Surface{1:3}; Delete;}{}"""
    case["mesh"] = gmsh(
        tmp_path / "m.msh",
        f"""SetFactory("OpenCASCADE"); Rectangle(1) = {{-220, -220, 0, 440, 440}};
        {cuts * planes} Mesh.MeshSizeMax = 22; Mesh.MeshSizeMin = 22; Mesh.Algorithm = 5;""",
    )
    result = solve(case, 2)
    assert echo(result.traces, green(case)) < limit
    assert ("do not lie in rows" in result.log) != planes


@pytest.mark.long
@pytest.mark.parametrize("solver, size, limit", [(in_time(4), 40, 0.01), (IN_FREQUENCY, 10, 0.04)])
def test_a_cube_of_layers(solve, solver, size, limit):
    case = survey(3, size, lossy(ROCK), sources__0__wavelet__frequency=7, solver=solver)
    case = changed(
        case, sources__0__position=[-70, -50, -60], receivers=[{"position": [90, 70, 50]}]
    )
    case["record"].update(duration=0.45, interval=5e-3)
    exact = green(case)
    assert worst_misfit(solve(framed(case, size, 80), 2).traces, exact) < limit


def cramped(material, **changes):
    return framed(survey(2, 40, material, solver=in_time(2), **changes), 40, 80)


def late_energy(solve, check, case, steps=1e5):
    """The energy over its peak, half-way through the steps and at their end."""
    duration = 0.2 + steps * check(case)["time_step"]
    record = {"duration": duration, "interval": duration / 1000, "energy": True}
    result = solve(changed(case, record=record))
    energy = datasets(result.folder / "traces.h5")["energy/total"]
    assert result.record["steps"] > steps
    return energy[450:500].max() / energy.max(), energy[-50:].max() / energy.max()


LASTING = {
    "attenuation": cramped(lossy(ROCK), **FREE),
    "brine": cramped(SANDSTONE, **FREE),
    "inviscid": cramped(changed(SANDSTONE, fluid__viscosity=0), **FREE),
    "tilted": cramped(TILTED_ROCK, **FREE),
    "zinc": cramped(ZINC),
    "diffusive": cramped(DIFFUSIVE, **FREE),
    "backward": cramped(BACKWARD, **FREE),
    "everything": cramped(lossy(changed(TILTED_SAND, drag="jkd")), fractures=[fracture(2)], **FREE),
    "basin": split(cramped(None, **FREE), changed(ROCK, vp=5000, vs=2900), SOFT, 80),
    "seabed-triangles": split(
        cramped(None, mesh__box__shape="triangle", **FREE), SANDSTONE, WATER, 40
    ),
    "degree-4": changed(cramped(ROCK, **FREE), solver=in_time(4)),
}


@pytest.mark.long
@pytest.mark.parametrize("model", LASTING)
def test_decay_over_100000_steps(solve, check, model):
    middle, end = late_energy(solve, check, LASTING[model])
    assert end < 1e-9 and end < 1.1 * middle


@pytest.mark.long
@pytest.mark.parametrize("degree", [1, 2])
def test_decay_on_tetrahedra(solve, check, degree):
    """Along the layer's edges an area is stretched twice, which an explicit flux must bear."""
    case = survey(3, 60, ROCK, sources__0__wavelet__frequency=8, mesh__box__shape="tetrahedron")
    case = framed(changed(case, solver=in_time(degree), boundaries={"zmax": "free"}), 60, 60)
    assert late_energy(solve, check, case, 2e4)[1] < 1e-9


def test_without_the_sideways_damping_it_blows_up(command):
    case = changed(
        LASTING["backward"], boundaries__default__sideways=0, record__duration=60, solver=in_time(5)
    )
    done = command("run", changed(case, record__interval=0.1))
    assert done.returncode == 3 and "needs at least" in done.stderr and "in a PML" in done.stderr


def test_only_anisotropy_that_needs_it_gets_the_variant(check):
    for material in ROCK, SANDSTONE, UPRIGHT:
        assert [side["sideways"] for side in check(cramped(material))["pml"].values()] == [0] * 4


@pytest.mark.parametrize(
    "changes, phrases",
    [
        ({"boundaries__default": "pml"}, ["boundaries.default:", "thickness"]),
        ({"boundaries__default__thickness": 200}, ["thickness:", "fill all 400 m"]),
        ({"boundaries__default__thickness": 0.3}, ["thickness:", "thinner than the cells"]),
        ({"boundaries__default__sideways": 2}, ["sideways:", "0 to 1"]),
        ({"boundaries__xmin": {"type": "free", "thickness": 1}}, ["xmin.thickness:", "no effect"]),
        ({"sources__0__position": [0, 130]}, ["sources.0.position:", "PML at ymax"]),
        ({"solver": {"acceleration": "none"}}, ["solver.acceleration:", "PML"]),
    ],
)
def test_a_layer_that_cannot_work_is_refused(refused, changes, phrases):
    refused(changed(cramped(ROCK), **changes), *phrases)


@pytest.mark.long
@pytest.mark.parametrize(
    "solver, size", [(in_time(), 20), (IN_FREQUENCY, 4)], ids=["time", "frequency"]
)
def test_a_wave_that_only_diffuses_needs_no_variant(solve, solver, size):
    case = grazing(DIFFUSIVE, solver=solver)
    result = solve(framed(case, size, 80), 2)
    assert result.record["pml"]["xmin"]["sideways"] == 0
    assert echo(result.traces, solve(framed(case, size, 240), 2).traces) < 2e-3


def test_a_layer_needs_a_flat_side(refused, tmp_path):
    mesh = gmsh(tmp_path / "m.msh", 'SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 300};')
    refused(
        changed(cramped(ROCK), mesh=mesh),
        "boundaries.default:",
        "no side of the bounding box",
        ranks=2,
    )


def test_doubtful_layers_get_a_warning(check):
    assert "so thin a PML" in check(cramped(ROCK))["log"]
    assert "so thin a PML" not in check(changed(cramped(ROCK), solver=in_time(5)))["log"]
    assert (
        "receiver 'a' lies in the PML"
        in check(cramped(ROCK, receivers__0__position=[150, 0]))["log"]
    )
    zinc = changed(cramped(ZINC), solver=in_time(6))
    assert "mostly from the boundaries' echo" in check(zinc)["log"].partition("warning")[2]
    step = cramped(ROCK, sources__0__wavelet={"type": "smooth-step", "width": 0.01})
    assert "creep" in check(changed(step, record__fields=["displacement"]))["log"]
    assert "creep" not in check(step)["log"]
