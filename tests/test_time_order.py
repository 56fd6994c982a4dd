"""The time solver's order of convergence, on plane waves in a periodic unit cube."""

import numpy as np
import pytest

from benchmarks import ramirez
from benchmarks.exact import plane_wave
from benchmarks.grids import grid, write_msh
from benchmarks.launch import datasets
from cases import ROCK, SANDSTONE, WATER, changed, in_time, rate
from meshing import periodic, turned

INVISCID = changed(SANDSTONE, fluid__viscosity=0)
DIRECTIONS = {1: [1], 2: [1, -1], 3: [1, 0, -1]}


@pytest.fixture
def error(solve):
    """The relative RMS error of a snapshot, in the worse of velocity and pressure."""

    def measure(mesh, dimension, material, mode, solver, motion="in-plane", duration=2e-4, **wave):
        direction = DIRECTIONS[dimension]
        wave = {
            "type": "plane-wave",
            "mode": mode,
            "direction": direction,
            "amplitude": -3,
            "wavelength": 1 / np.linalg.norm(direction),
            **wave,
        }
        fields = ["velocity"] if mode == "s" else ["velocity", "pressure"]
        result = solve(
            {
                "mesh": mesh,
                "materials": {"m": material},
                "motion": motion,
                "boundaries": {"default": "periodic"},
                "initial": wave,
                "record": {
                    "duration": duration,
                    "interval": duration,
                    "snapshots": {"times": duration, "fields": fields},
                },
                "solver": {"precision": "double", **solver},
            },
            ranks=2 if "file" in mesh and dimension > 1 else 1,
        )
        found = datasets(result.folder / "fields.h5")
        exact = plane_wave(material, wave, found["mesh/points"], duration, motion == "anti-plane")
        measure.step = result.record["time_step"]
        return max(
            np.linalg.norm(found[f"snapshots/0000/{f}"] - exact[f]) / np.linalg.norm(exact[f])
            for f in fields
        )

    return measure


def box(dimension, cells, **more):
    return {
        "box": {
            "min": [0] * dimension,
            "max": [1] * dimension,
            "cells": [cells] * dimension,
            **more,
        }
    }


def jittered(path, dimension, cells):
    points, corners = grid(dimension, cells, 0.5, 0.2)
    return write_msh(path, points, turned(corners, dimension))


@pytest.mark.parametrize("degree", range(1, 8))
def test_uneven_segments(error, tmp_path, degree):
    counts = (32, 128) if degree < 4 else (5, 20)
    found = [
        error(jittered(tmp_path / "m.msh", 1, n), 1, INVISCID, "p", in_time(degree)) for n in counts
    ]
    assert rate(found) / 2 > degree + 0.75, found


@pytest.mark.parametrize("degree", range(1, 8))
@pytest.mark.parametrize("shape", ["triangle", "quadrilateral", "mixed"])
@pytest.mark.long_if("quadrilateral-7")
@pytest.mark.slow_if("-5", "-6", "-7")
def test_unstructured_2d(error, tmp_path, shape, degree):
    first = (degree < 3) + (shape != "quadrilateral")
    found = [
        error(
            periodic(tmp_path / "m.msh", shape, n),
            2,
            INVISCID,
            "p",
            in_time(degree),
            duration=2e-4 / degree,
        )
        for n in (first, first + 1)
    ]
    assert rate(found) > degree + 0.7, found


@pytest.mark.parametrize(
    "shape, degree, first",
    [
        ("tetrahedron", 1, 3),
        ("tetrahedron", 2, 2),
        ("tetrahedron", 4, 2),
        ("tetrahedron", 7, 1),
        ("hexahedron", 1, 2),
        ("hexahedron", 2, 1),
        ("hexahedron", 4, 0),
        ("hexahedron", 7, 0),
    ],
)
@pytest.mark.long_if("hexahedron-7")
@pytest.mark.slow_if("hexahedron-1", "tetrahedron")
def test_unstructured_3d(error, tmp_path, shape, degree, first):
    found = [
        error(periodic(tmp_path / "m.msh", shape, n), 3, ROCK, "p", in_time(degree), duration=3e-5)
        for n in (first, first + 1)
    ]
    assert rate(found) > degree + 0.7, found


@pytest.mark.parametrize("degree, cells", [(1, 12), (3, 5)])
def test_warped_hexahedra_in_any_orientation(error, tmp_path, degree, cells):
    found = [
        error(
            jittered(tmp_path / "m.msh", 3, n),
            3,
            INVISCID,
            "s",
            in_time(degree),
            polarisation=[1, 2, 1],
            duration=1e-4,
        )
        for n in (cells, 2 * cells)
    ]
    assert rate(found) > degree + 0.7, found


@pytest.mark.parametrize(
    "solver",
    [in_time(1, scheme="rk2"), in_time(3, scheme="rk4"), in_time(3, flux="lax-friedrichs")],
    ids=["rk2", "rk4", "lax-friedrichs"],
)
@pytest.mark.parametrize(
    "material, mode, motion",
    [
        (WATER, "p", "in-plane"),
        (ROCK, "s", "in-plane"),
        (ROCK, "s", "anti-plane"),
        (changed(SANDSTONE, frame__permeability=1e-7), "slow-p", "in-plane"),
        (changed(SANDSTONE, frame__permeability=1e-8), "s", "anti-plane"),
    ],
    ids=["acoustic", "elastic", "sh", "slow", "biot-sh"],
)
@pytest.mark.slow_if("slow-rk2")
def test_every_medium_scheme_and_flux(error, solver, material, mode, motion):
    found = [
        error(box(2, n), 2, material, mode, solver, motion, duration=6e-4)
        for n in ((48, 96) if solver["degree"] == 1 else (16, 32))
    ]
    assert rate(found) > solver["degree"] + 0.75, found


@pytest.mark.parametrize(
    "mode, degree, shape",
    [
        ("p", 2, "triangle"),
        ("p", 3, "quadrilateral"),
        ("s", 4, "quadrilateral"),
        ("p", 5, "triangle"),
    ],
)
@pytest.mark.slow_if("triangle")
def test_order_and_step_hold_from_no_viscosity_to_tight_rock(error, mode, degree, shape):
    """The drag relaxes over a step of these meshes at about 1e-12 m2."""
    steps = set()
    for material in [INVISCID] + [
        changed(SANDSTONE, frame__permeability=10.0**-n) for n in (8, 10, 11, 12, 13, 14, 17, 20)
    ]:
        found = [error(box(2, n, shape=shape), 2, material, mode, in_time(degree)) for n in (8, 16)]
        steps.add(error.step)
        assert rate(found) > degree + 0.7, (material, found)
    assert len(steps) == 1


def test_a_slow_wave_that_only_diffuses(solve):
    material = changed(SANDSTONE, frame__permeability=1e-12)
    result = solve(
        {
            "mesh": box(1, 12),
            "materials": {"m": material},
            "boundaries": {"default": "periodic"},
            "initial": {"type": "plane-wave", "mode": "slow-p", "direction": [1], "wavelength": 1},
            "receivers": {"position": [0.1]},
            "record": {"duration": 1e-2, "interval": 1e-3, "fields": "pressure"},
        }
    )
    alpha, dry = 1 - 6.21 / 36, 6.21e9 + 4 / 3 * 4.55e9
    m = 1 / ((alpha - 0.33) / 36e9 + 0.33 / 2.223e9)
    diffusivity = 1e-12 / 1e-3 * m * dry / (dry + alpha**2 * m)
    pressure = result.traces["pressure"][0, 0]
    assert np.log(pressure[0] / pressure[-1]) == pytest.approx(
        diffusivity * 4 * np.pi**2 * 1e-2, rel=0.003
    )


@pytest.mark.parametrize("permeability", [1e-12, 1e-20])
def test_tight_rock_in_single_precision(error, permeability):
    material = changed(SANDSTONE, frame__permeability=permeability)
    assert error(box(2, 12), 2, material, "p", in_time(4, precision="single"), duration=1e-3) < 3e-5


@pytest.mark.parametrize("cells", [50, 100, 200])
@pytest.mark.long_if("200")
def test_ramirezs_table(tmp_path, cells):
    assert ramirez.errors(cells, tmp_path, 2)[0] <= ramirez.PUBLISHED[cells][0]
