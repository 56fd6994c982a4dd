"""Linear-slip fractures and sealed pores, in both domains."""

import numpy as np
import pytest

from benchmarks.exact import synthesise
from benchmarks.launch import datasets, worst_misfit
from cases import (
    IN_FREQUENCY,
    LOOSE_SAND,
    ROCK,
    SANDSTONE,
    SLIP,
    TILTED_ROCK,
    TILTED_SAND,
    WATER,
    changed,
    fracture,
    in_time,
    lossy,
    rate,
    split,
    survey,
)
from layered import layered
from meshing import gmsh

BOTH = pytest.mark.parametrize(
    "solver, size", [(in_time(), 10), (IN_FREQUENCY, 0.25)], ids=["time", "frequency"]
)


def coefficients(s, impedance, compliance):
    """Of the reflected and the transmitted displacement, at normal incidence."""
    lag = s * impedance * compliance / 2
    return lag / (1 + lag), 1 / (1 + lag)


@BOTH
@pytest.mark.parametrize("way", ["normal", "tangential"])
@pytest.mark.parametrize("compliance", [1e-40, 1e-14, 1e-11, 1e-10, 2e-9, 1e-7, 1e-2, 1e40])
def test_coefficients_from_welded_to_open(solve, solver, size, way, compliance):
    speed = ROCK["vp" if way == "normal" else "vs"]
    impedance = ROCK["density"] * speed
    case = survey(
        1,
        size,
        ROCK,
        80,
        motion="in-plane" if way == "normal" else "anti-plane",
        record__fields=["velocity"],
        record__duration=0.3,
        solver={**solver, **({"tolerance": 1e-5} if solver == IN_FREQUENCY else {})},
    )

    def response(s, source):
        reflected, transmitted = coefficients(s, impedance, compliance)
        direct, echo, beyond = np.exp(-s * np.array([27, 41 + 14, 41 + 33]) / speed)
        u = np.array([[transmitted * beyond], [direct + reflected * echo]])
        return 0.8 * u / (2 * s * impedance), np.zeros(2)

    exact = synthesise(case, response)["velocity"]
    result = solve(changed(case, fractures=[fracture(1, **{f"{way}_compliance": compliance})]))
    assert abs(result.traces["velocity"] - exact).max() < 1e-3 * abs(exact).max()
    assert result.record.get("steps") == solve(case).record.get("steps")


SEALED = {"pores": "sealed"}
JOINTS = {
    "rock": (ROCK, ROCK, SLIP),
    "shear-alone": (ROCK, ROCK, {"tangential_compliance": 1e-3}),
    "unlike-and-tilted": (lossy(TILTED_ROCK), changed(ROCK, vp=3400), SLIP),
    "sand": (LOOSE_SAND, LOOSE_SAND, SLIP),
    "sealed-sand": (changed(TILTED_SAND, drag="jkd"), LOOSE_SAND, {**SLIP, **SEALED}),
    "membrane": (LOOSE_SAND, LOOSE_SAND, SEALED),
    "sand-on-rock": (ROCK, LOOSE_SAND, SLIP),
}


def hold_both_domains(solve, case, exact, shape="quadrilateral"):
    stepped = changed(case, mesh__box__shape=shape, solver=in_time(4 + (shape == "triangle")))
    assert worst_misfit(solve(stepped, 2).traces, exact) < 0.008
    errors = []
    for finer in 2, 4:
        cells = finer * np.array(case["mesh"]["box"]["cells"])
        swept = changed(case, mesh__box__cells=cells, solver=IN_FREQUENCY)
        errors.append(worst_misfit(solve(swept, 2).traces, exact))
    assert errors[1] < 0.05 and rate(errors) > 1.6


@pytest.mark.parametrize("joint", JOINTS)
@pytest.mark.slow_if("tilted", "sand")
def test_waves_at_all_angles(solve, joint):
    below, above, keys = JOINTS[joint]
    case = split(survey(2, 12, None, 264, fractures=[fracture(2, **keys)]), below, above)
    exact = layered(case, ["below", 0, "above"], joints={0: keys})
    assert worst_misfit(layered(case, ["below", 0, "above"]), exact) > 0.1
    hold_both_domains(solve, case, exact, "triangle" if "tilted" in joint else "quadrilateral")


@pytest.mark.long
@pytest.mark.parametrize(
    "below, above, pores",
    [
        (WATER, lossy(changed(WATER, density=1400, vp=1900)), None),
        (ROCK, WATER, None),
        (WATER, TILTED_ROCK, None),
        (LOOSE_SAND, WATER, "open"),
        (WATER, LOOSE_SAND, "sealed"),
        (changed(SANDSTONE, frame__permeability=1e-14), WATER, "sealed"),
        (LOOSE_SAND, TILTED_SAND, "sealed"),
    ],
    ids=["fluids", "seabed", "ice", "open", "sealed", "tight", "sands"],
)
def test_fluids_and_sealed_interfaces(solve, below, above, pores):
    case = split(survey(2, 12, None, 264), below, above)
    if below["type"] == "acoustic":
        case["sources"][0]["force"][0] = 0
    if pores:
        case["interfaces"] = [{"between": ["above", "below"], "pores": pores}]
    hold_both_domains(
        solve, case, layered(case, ["below", 0, "above"], joints={0: {"pores": pores}})
    )


@pytest.mark.parametrize("material", [LOOSE_SAND, SANDSTONE], ids=["loose", "brine"])
def test_a_sealed_free_surface(solve, material):
    case = survey(2, 12, material, 264, boundaries={"ymax": {"type": "free", **SEALED}})
    case = changed(case, mesh__box__max=[264, 48], mesh__box__cells=[44, 26])
    hold_both_domains(solve, case, layered(case, ["rock"], top="sealed"))


@pytest.mark.long
@pytest.mark.parametrize(
    "solver, size", [(in_time(5), 16), (IN_FREQUENCY, 6)], ids=["time", "frequency"]
)
@pytest.mark.parametrize("named", [True, False], ids=["group", "plane"])
def test_a_slanted_fracture_in_a_gmsh_mesh(solve, tmp_path, solver, size, named):
    case = survey(2, 12, LOOSE_SAND, 264, fractures=[fracture(2)], solver=solver)
    exact = layered(split(case, LOOSE_SAND, LOOSE_SAND), ["below", 0, "above"], joints={0: SLIP})
    quads = int(solver == IN_FREQUENCY)
    turn = np.array([[0.8, -0.6], [0.6, 0.8]])
    case["mesh"] = gmsh(
        tmp_path / "m.msh",
        f"""SetFactory("OpenCASCADE");
        Rectangle(1) = {{-264, -264, 0, 528, 264}}; Rectangle(2) = {{-264, 0, 0, 528, 264}};
        BooleanFragments{{Surface{{1, 2}}; Delete;}}{{}}
        Rotate {{{{0, 0, 1}}, {{0, 0, 0}}, Atan2(3, 4)}} {{Surface{{1, 2}};}}
        Physical Surface(1) = Surface{{:}};
        Physical Curve("fault") = Curve In BoundingBox{{-212, -159, -1, 212, 159, 1}};
        Mesh.MeshSizeMin = {size}; Mesh.MeshSizeMax = {size};
        Mesh.RecombineAll = {quads}; Mesh.SubdivisionAlgorithm = {quads};""",
    )
    where = {"group": "fault"} if named else {"plane": {"point": [8, 6], "normal": [-3, 4]}}
    case["fractures"] = [{**where, **SLIP}]
    for site in case["sources"] + case["receivers"]:
        site["position"] = turn @ site["position"]
    case["sources"][0]["force"] = turn @ case["sources"][0]["force"]
    exact["velocity"] = turn @ exact["velocity"]
    assert worst_misfit(solve(case, 2).traces, exact) < (0.05 if solver == IN_FREQUENCY else 0.008)


@pytest.mark.parametrize("scheme", ["ader", "rk4"])
@pytest.mark.parametrize("shape", ["hexahedron", "tetrahedron"])
def test_plane_waves_in_3d(solve, shape, scheme):
    """Each component of a pulse meets its own compliance."""
    width, velocity, start, times = 15, np.array([1, -2, 0.5]), -90, np.arange(101) * 1e-3
    case = {
        "mesh": {
            "box": {"min": [0, 0, -180], "max": [30, 30, 90], "cells": [2, 2, 18], "shape": shape}
        },
        "materials": {"rock": ROCK},
        "boundaries": {"default": "periodic", "zmin": "absorbing", "zmax": "absorbing"},
        "fractures": [fracture(3)],
        "initial": {
            "type": "gaussian",
            "position": [0, 0, start],
            "direction": [0, 0, 1],
            "width": width,
            "velocity": velocity,
        },
        "receivers": [{"position": [7, 19, 22]}],
        "record": {"duration": 0.1, "interval": 1e-3},
        "solver": in_time(scheme=scheme),
    }
    found = solve(case).traces["velocity"][0]
    for axis, (speed, way) in enumerate([("vs", "tangential")] * 2 + [("vp", "normal")]):
        lag = ROCK["density"] * ROCK[speed] * SLIP[f"{way}_compliance"] / 2
        ago = (np.arange(4000) + 0.5) * lag / 200
        travel = ROCK[speed] * (times[:, None] - ago) - (22 - start)
        exact = (
            velocity[axis] / 2 * np.exp(-(travel**2) / (2 * width**2)) @ np.exp(-ago / lag) / 200
        )
        assert abs(found[axis] - exact).max() < 1e-3 * abs(exact).max()


@pytest.mark.long
def test_crossing_fractures_of_finite_size_in_both_domains_in_3d(solve):
    cracks = [
        {**fracture(3), "inside": {"min": [-60, -60, -1], "max": [60, 80, 1]}},
        fracture(1, 20),
    ]
    case = survey(3, 20, LOOSE_SAND, 100, sources__0__wavelet__frequency=8, fractures=cracks)
    case["boundaries"] = {"default": "rigid"}
    case["record"].update(duration=0.22, interval=5e-3)
    case["sources"][0]["position"], case["receivers"] = [-33, -25, -41], [
        {"position": [50, 41, 34]}
    ]
    stepped = solve(changed(case, solver=in_time(3)), 2)
    assert stepped.record["fracture_faces"] == [42, 100]
    swept = [solve(changed(case, mesh__box__cells=[n] * 3), 2).traces for n in (20, 40)]
    errors = [worst_misfit(traces, stepped.traces) for traces in swept]
    assert errors[1] < 0.07 and rate(errors) > 0.8  # the field is singular along a fracture's edge
    welded = solve(changed(case, fractures=None, solver=in_time(3)), 2).traces
    assert worst_misfit(welded, stepped.traces) > 0.2


@pytest.mark.parametrize("shape", ["quadrilateral", "triangle"])
@pytest.mark.parametrize("compliance", [1e-12, 2e-9, 1])
def test_a_fracture_stores_energy_and_makes_none(solve, shape, compliance):
    keys = {"normal_compliance": compliance, "tangential_compliance": 2 * compliance}
    case = survey(2, 10, ROCK, 80, sources=None, mesh__box__shape=shape, solver=in_time(3))
    case = changed(
        case,
        boundaries={"default": "rigid"},
        fractures=[fracture(2, **keys), fracture(1, 20, **keys)],
        initial={"type": "gaussian", "position": [-20, -30], "width": 15, "velocity": [1, 2]},
        record={"duration": 0.1, "interval": 1e-3, "energy": True},
        solver__precision="double",
    )
    energy = datasets(solve(case).folder / "traces.h5")["energy/total"]
    assert (np.diff(energy) < 1e-5 * energy[0]).all() and energy[-1] > 0.99 * energy[0]


@pytest.mark.parametrize(
    "changes, phrases",
    [
        (
            {"fractures__0__normal_compliance": -1e-9},
            ["fractures.0.normal_compliance:", "0 or more"],
        ),
        ({"fractures__0__tangential_compliance": -1}, ["tangential_compliance:", "0 or more"]),
        (
            {"fractures__0__plane__at": 7},
            ["fractures.0.plane:", "lies on no faces", "cuts through"],
        ),
        ({"fractures__0__plane__at": 900}, ["fractures.0:", "lies on no faces", "(240, 240)"]),
        ({"fractures__0__plane__at": 240}, ["fractures.0:", "lies on no faces"]),
        ({"fractures": [fracture(2), fracture(2)]}, ["fractures.0:", "a later one"]),
        ({"materials__rock": WATER}, ["fractures.0:", "two solid cells"]),
        ({"fractures__0__plane__axis": "z"}, ["plane.axis:", "no z"]),
        ({"fractures__0__plane": {"point": [0, 0], "normal": [0, 0]}}, ["normal:", "no length"]),
        ({"fractures__0__group": "fault"}, ["either 'plane' or 'group'"]),
        ({"fractures": [{"group": "fault", **SLIP}]}, ["fractures.0.group:", "no group of faces"]),
        ({"fractures": [{"plane": {"axis": "x", "at": 0}}]}, ["'normal_compliance'"]),
        ({"fractures__0__pores": "sealed"}, ["fractures.0.pores:", "no effect"]),
        ({"boundaries": {"ymax": {"type": "free", **SEALED}}}, ["ymax.pores:", "no effect"]),
        ({"boundaries": {"ymax": {"type": "rigid", **SEALED}}}, ["ymax.pores:", "free surface"]),
        ({"interfaces": [{"between": ["rock", "rock"], **SEALED}]}, ["between:", "two different"]),
        (
            {
                "motion": "anti-plane",
                "sources__0__force": [1],
                "record__fields": ["velocity"],
                "fractures__0__tangential_compliance": 0,
            },
            ["normal_compliance:", "no effect"],
        ),
    ],
)
def test_what_cannot_be_a_fracture_is_refused(refused, changes, phrases):
    case = changed(survey(2, 40, ROCK, fractures=[fracture(2)]), **changes)
    refused(case, *phrases, ranks=3 if "lies on no faces" in phrases else 1)


def test_a_point_on_a_fracture_takes_its_lower_side(solve):
    heights = [{"position": [y]} for y in (0, -1e-4, 1e-4)]
    result = solve(
        survey(1, 10, ROCK, receivers=heights, fractures=[fracture(1)], solver=in_time())
    )
    on, below, above = result.traces["velocity"]
    assert abs(on - below).max() < 1e-4 * abs(on - above).max()
    assert "receiver 'r1' at (0) lies on a fracture" in result.log
