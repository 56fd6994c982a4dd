"""The interior-penalty elements in every medium, and at every kind of face."""

import numpy as np
import pytest

from benchmarks.exact import green, harmonic_green
from benchmarks.launch import datasets, misfit, worst_misfit
from cases import (
    LOOSE_SAND,
    ROCK,
    SANDSTONE,
    SLIP,
    TILTED_ROCK,
    TILTED_SAND,
    WATER,
    centred_box,
    changed,
    fracture,
    harmonic,
    lossy,
    penalised,
    sample,
    split,
    survey,
)
from layered import periodic_layers
from models import everything

SEALED = {"pores": "sealed"}
FREE_SLIP = {"normal_compliance": 1e-9, "tangential_compliance": 1e30}
JKD = lossy(changed(TILTED_SAND, drag="jkd"))
TIGHT = changed(SANDSTONE, frame__permeability=1e-20)
# The materials below and above, the face between them, and the bottom and top.
STACKS = {
    "rocks": (lossy(ROCK, "zener"), TILTED_ROCK, {}, ("rigid", "free")),
    "slip": (lossy(TILTED_ROCK), ROCK, SLIP, ("free", "rigid")),
    "free slip": (lossy(ROCK), lossy(ROCK), FREE_SLIP, ("rigid", "rigid")),
    "sands": (LOOSE_SAND, JKD, {}, ("rigid", "free")),
    "fractured sand": (JKD, LOOSE_SAND, SLIP, ("free", "sealed")),
    "sealed fracture": (LOOSE_SAND, LOOSE_SAND, {**SLIP, **SEALED}, ("sealed", "rigid")),
    "sand on rock": (ROCK, LOOSE_SAND, SLIP, ("rigid", "free")),
    "fluids": (lossy(WATER, "liu"), changed(WATER, density=1400), {}, ("rigid", "free")),
    "seabed": (lossy(TILTED_ROCK), WATER, {}, ("rigid", "free")),
    "open pores": (WATER, JKD, {}, ("free", "rigid")),
    "sealed pores": (LOOSE_SAND, WATER, SEALED, ("rigid", "rigid")),
    "tight": (lossy(TIGHT), WATER, SEALED, ("rigid", "free")),
}


def stacked(name):
    """A case that is periodic along x, and its exact spectra."""
    below, above, joint, ends = STACKS[name]
    rules = [{"type": "free", **SEALED} if end == "sealed" else end for end in ends]
    case = harmonic(
        {"box": {"min": [0, -90], "max": [50, 40], "cells": [5, 13]}},
        None,
        {"position": [23, -74], "force": [0.6 * (below["type"] != "acoustic"), 0.8]},
        [[14, -23], [46, -8], [37, 7], [5, 33]],
        boundaries={"default": "periodic", "ymin": rules[0], "ymax": rules[1]},
    )
    case = split(case, below, above)
    if joint.keys() - {"pores"}:
        case["fractures"] = [fracture(2, **joint)]
    elif joint:
        case["interfaces"] = [{"between": ["below", "above"], **joint}]
    return case, periodic_layers(case, ["below", 0, "above"], ends, {0: joint})


@pytest.mark.parametrize(
    "name, shape, element",
    [(name, "quadrilateral", "sipg") for name in STACKS]
    + [(name, "triangle", "nipg") for name in ("slip", "fractured sand", "open pores")]
    + [(name, "triangle", "iipg") for name in ("sealed fracture", "seabed")],
)
def test_layers_at_all_angles(solve, name, shape, element):
    case, exact = stacked(name)
    case = changed(case, mesh__box__shape=shape, solver=penalised(4, element))
    assert worst_misfit(solve(case).spectra[0], exact) < 1e-3


@pytest.mark.slow
@pytest.mark.parametrize(
    "name, shape", [("fractured sand", "hexahedron"), ("seabed", "tetrahedron")]
)
def test_layers_in_a_3d_slab(solve, name, shape):
    """It is one cell thick and periodic, so its point force acts as a line of them."""
    flat, exact = stacked(name)
    case = changed(
        flat,
        mesh__box={"min": [0, 0, -90], "max": [50, 10, 40], "cells": [5, 1, 13], "shape": shape},
        boundaries={key.replace("y", "z"): rule for key, rule in flat["boundaries"].items()},
        sources__0__force=[6, 0, 8],
        solver=penalised(3, groups=1),
    )
    for site in case["sources"] + case["receivers"]:
        site["position"].insert(1, 5.5)
    for frame in (material.get("frame", {}) for material in case["materials"].values()):
        for key in "permeability", "tortuosity":
            if isinstance(frame.get(key), list):
                frame[key] = [frame[key][k] for k in (0, 2, 1)]
    for crack in case.get("fractures", []):
        crack["plane"]["axis"] = "z"
    found = solve(split(case, *case["materials"].values()), 2).spectra[0]
    found["displacement"] = found["displacement"][:, ::2]
    assert worst_misfit(found, exact) < 0.002


@pytest.mark.parametrize("element", ["sipg", "nipg"])
@pytest.mark.parametrize(
    "material, motion, source",
    [
        (lossy(ROCK), "anti-plane", {"force": [1], "moment": {"xz": 20, "yz": -9}}),
        (lossy(LOOSE_SAND), "anti-plane", {"moment": {"xz": 1}}),
        (ROCK, "in-plane", {"moment": {"xx": 1, "xy": 0.7}}),
        (WATER, "in-plane", {"explosion": 20, "force": [1, -2]}),
    ],
    ids=["sh", "porous-sh", "moment", "fluid"],
)
def test_sources_on_a_corner_inside_a_pml(solve, material, motion, source, element):
    case = harmonic(
        centred_box(2, 14, 140),
        material,
        {"position": [-40, -40], **source},
        [[50, 33], [-13, 47]],
        motion=motion,
        boundaries={"default": {"type": "pml", "thickness": 80}},
        record__fields=["displacement"],
        solver=penalised(4 + (element == "nipg"), element),
    )
    assert worst_misfit(solve(case).spectra[0], harmonic_green(case)) < 0.005


@pytest.mark.parametrize("permeability", [1e-10, 1e-20])
def test_traces_in_the_seismic_band(solve, permeability):
    material = changed(SANDSTONE, frame__permeability=permeability)
    case = survey(1, 8, material, sources__0__explosion=20, solver=penalised(4))
    assert worst_misfit(solve(case).traces, green(case)) < 0.002


def test_ultrasonic_snapshots_show_the_polynomials(solve):
    fields = ["displacement", "velocity", "pressure"]
    snapshots = {"times": [1.3e-5], "fields": fields}
    case = sample(1, 60, solver=penalised(4), record__snapshots=snapshots)
    found = datasets(solve(case, 2).folder / "fields.h5")
    points = found["mesh/points"][:, :1]
    away = abs(points[:, 0]) > 2e-3
    exact = green(case, points[away], np.array([1.3e-5]))
    assert len(points) == 60 * 5
    for field in fields:
        shown = found[f"snapshots/0000/{field}"].reshape(len(points), -1)[away, :1]
        assert misfit(shown[None], exact[field][None, ..., 0]) < 0.005


@pytest.mark.parametrize(
    "shape, element",
    [
        ("triangle", "nipg"),
        ("quadrilateral", "sipg"),
        pytest.param("hexahedron", "iipg", marks=pytest.mark.slow),
    ],
)
def test_same_spectra_on_any_ranks_with_all_the_physics(solve, tmp_path, shape, element):
    case = everything(tmp_path, shape, penalised(1, element, groups=1))
    case["record"] = {"fields": ["velocity", "pressure"], "spectra": {"frequencies": [7]}}
    case["receivers"].append({"position": np.zeros(len(case["sources"][0]["position"])) + 30})
    assert worst_misfit(solve(case, 3).spectra[0], solve(case).spectra[0]) < 1e-7


def test_a_given_penalty_is_used(solve):
    """A large one makes the solution continuous."""

    def jump(penalty):
        sides = [[40 - 5e-6], [40 + 5e-6]]
        source = {"position": [3], "force": [1]}
        case = harmonic(
            centred_box(1, 10, 100), ROCK, source, sides, solver=penalised(2, penalty=penalty)
        )
        left, right = solve(case).spectra[0]["displacement"]
        return abs(left - right).max() / abs(left).max()

    assert jump(30) / jump(300) == pytest.approx(10, rel=0.3)


@pytest.mark.parametrize("dimension", [1, 2])
def test_a_periodic_seam_is_a_face_like_any_other(solve, dimension):
    def spectra(shift):
        source = {"position": [shift - 60] * dimension, "explosion": 9, "force": [1] * dimension}
        points = [[shift - 60] * (dimension - 1) + [shift - 20], [shift + 7] * dimension]
        case = harmonic(centred_box(dimension, 6, 60), lossy(ROCK), source, points)
        case.update(boundaries={"default": "periodic"}, solver=penalised(2, groups=1))
        return solve(case, 2).spectra[0]

    assert worst_misfit(spectra(0), spectra(20)) < 1e-8
