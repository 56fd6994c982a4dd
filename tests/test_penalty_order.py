"""The interior-penalty elements' order on every shape, and the published examples."""

import numpy as np
import pytest

from benchmarks import castroman
from benchmarks.exact import harmonic_green
from benchmarks.grids import grid, write_msh
from benchmarks.launch import misfit, worst_misfit
from cases import (
    DIMENSIONS,
    LOOSE_SAND,
    ROCK,
    WATER,
    centred_box,
    changed,
    harmonic,
    lossy,
    penalised,
    rate,
)
from meshing import periodic

SAND = changed(LOOSE_SAND, frame__permeability=1e-10)
FORCE = np.array([0.5, 0.6, 0.8])
LENGTH = 240  # m; 3 shear wavelengths at 20 Hz


def column(shape, cells, material, **solver):
    """One cell wide and periodic, so that a point force sends plane P and S waves along it."""
    dimension, width = DIMENSIONS[shape], LENGTH / cells
    points = np.random.default_rng(0).uniform(0, 1, (300, dimension))
    points *= [width] * (dimension - 1) + [0.45 * LENGTH]
    points[:, -1] += 0.55 * LENGTH
    force = FORCE[-dimension:] * width ** (dimension - 1)
    return harmonic(
        {
            "box": {
                "min": [0] * dimension,
                "max": [width] * (dimension - 1) + [LENGTH],
                "cells": [1] * (dimension - 1) + [cells],
                "shape": shape,
            }
        },
        material,
        {"position": [0.3 * width] * (dimension - 1) + [0.4 * width], "force": force},
        points,
        boundaries={a + end: "periodic" for a in "xy"[: dimension - 1] for end in ("min", "max")},
        solver=solver,
    )


def plane_waves(case):
    (source,), at = case["sources"], np.array([r["position"][-1:] for r in case["receivers"]])
    along = changed(case, sources=[{"position": source["position"][-1:], "force": [FORCE[-1]]}])
    exact = harmonic_green(along, at)
    shear = harmonic_green(changed(along, motion="anti-plane"), at)["displacement"] / FORCE[-1]
    across = [shear * force for force in FORCE[-len(source["force"]) : -1]]
    return {**exact, "displacement": np.concatenate([*across, exact["displacement"]], axis=1)}


def error(solve, case, exact, field="displacement"):
    """The root mean square over the receivers, which is nearly the L2 norm."""
    return misfit(solve(case).spectra[0][field][None], exact[field][None])


CELLS = {1: 96, 2: 24, 3: 16, 4: 12, 5: 12, 6: 12}  # along the coarser column


@pytest.mark.slow_if("hedron-4", "hedron-5", "hedron-6")
@pytest.mark.parametrize("shape, degree", [(s, degree) for s in DIMENSIONS for degree in CELLS])
def test_sipg_has_order_degree_plus_one(solve, shape, degree):
    cases = [column(shape, n * CELLS[degree], ROCK, **penalised(degree)) for n in (1, 2)]
    errors = [error(solve, case, plane_waves(case)) for case in cases]
    assert rate(errors) > degree + 0.8 and errors[1] < 10.0 ** -(0.5 + degree), errors


def split_column(path, cells, kinds):
    """The column's cubes, whole or in pieces by turns."""
    width = LENGTH / cells
    square = [(0, 0), (1, 0), (1, 1), (0, 1)]
    points = [(*xy, z) for z in range(cells + 1) for xy in square]
    points += [(0.5, 0.5, z + 0.5) for z in range(cells)]
    faces = [(0, 1, 2, 3), (7, 6, 5, 4), (0, 4, 5, 1), (1, 5, 6, 2), (2, 6, 7, 3), (3, 7, 4, 0)]
    pieces = []
    for z in range(cells):
        corners = [*range(4 * z, 4 * z + 8), 4 * cells + 4 + z]
        pieces += [
            [corners[k] for k in piece]
            for piece in {
                "hexahedron": [range(8)],
                "prism": [(0, 1, 4, 3, 2, 7), (1, 5, 4, 2, 6, 7)],
                "pyramid": [(*face, 8) for face in faces],
            }[kinds[z % len(kinds)]]
        ]
    return write_msh(path, width * np.array(points), pieces)


@pytest.mark.parametrize(
    "kinds", [["prism"], ["pyramid"], ["hexahedron", "pyramid", "prism"]], ids=str
)
def test_prisms_pyramids_and_mixed_cells(solve, tmp_path, kinds):
    cases = [
        changed(
            column("hexahedron", n, ROCK, degree=2),
            mesh=split_column(tmp_path / f"{n}.msh", n, kinds),
            record__spectra__fields=["velocity"],
        )
        for n in (24, 48)
    ]
    errors = [error(solve, case, plane_waves(case)) for case in cases]
    assert rate(errors) > 2.8 and errors[1] < 1e-3, errors


@pytest.mark.parametrize("element, degree, order", [("iipg", 1, 2), ("nipg", 3, 4), ("nipg", 2, 2)])
def test_iipg_and_nipg_lose_an_order_at_even_degrees_only(solve, element, degree, order):
    solver = penalised(degree, element)
    cases = [column("quadrilateral", n * CELLS[degree], ROCK, **solver) for n in (2, 4)]
    assert rate([error(solve, case, plane_waves(case)) for case in cases]) == pytest.approx(
        order, abs=0.3
    )


def lattice(mesh, dimension, material, **solver):
    """A source in the periodic unit cube, in so lossy a material that few of its images count."""
    points = np.random.default_rng(0).uniform(0.35, 0.7, (60, dimension))
    source = {"position": [0.03, 0.02, 0.01][:dimension], "force": FORCE[-dimension:]}
    loss = {key: 0.8 for key in lossy(material)["attenuation"] if key.startswith("q")}
    material = changed(
        material, attenuation={**loss, "model": "constant-q", "reference_frequency": 1500}
    )
    return harmonic(
        mesh, material, source, points, 1500, boundaries={"default": "periodic"}, solver=solver
    )


def irregular(path, shape, level):
    dimension = DIMENSIONS.get(shape, 2)
    if shape in ("quadrilateral", "hexahedron"):
        points, cells = grid(dimension, (12 if dimension == 2 else 7) * 2**level, 0.5, 0.2)
        return write_msh(path, points + 0.5, cells)
    return periodic(path, shape, level + 2)


@pytest.mark.slow_if("hedron", "-3-")
@pytest.mark.parametrize(
    "shape, degree, material",
    [
        ("triangle", 1, WATER),
        ("triangle", 2, ROCK),
        ("mixed", 2, ROCK),
        ("quadrilateral", 1, SAND),
        ("quadrilateral", 2, SAND),
        ("quadrilateral", 3, ROCK),
        ("tetrahedron", 1, ROCK),
        ("hexahedron", 1, WATER),
    ],
    ids=lambda value: value["type"] if isinstance(value, dict) else None,
)
def test_order_in_all_directions_on_irregular_meshes(solve, tmp_path, shape, degree, material):
    dimension = DIMENSIONS.get(shape, 2)
    levels = 0, 2 if dimension == 2 and degree % 2 else 1
    solver = penalised(degree, method="krylov" if dimension == 3 else "mumps")
    cases = [
        lattice(irregular(tmp_path / f"{k}.msh", shape, k), dimension, material, **solver)
        for k in levels
    ]
    box = changed(cases[0], mesh=centred_box(dimension, 1, 0.5))
    exact = harmonic_green(box, images=16 if dimension == 2 else 5)
    found = [solve(case).spectra[0] for case in cases]
    for field in ["displacement"] + ["pressure"] * (material is not ROCK):
        errors = [misfit(spectra[field][None], exact[field][None]) for spectra in found]
        assert rate(errors) / levels[1] > degree + 0.7, (field, errors)


@pytest.mark.parametrize("material", [SAND, ROCK, WATER], ids=lambda m: m["type"])
def test_a_moment_on_a_node_makes_its_jump_there(solve, tmp_path, material):
    """The cells on its sides differ. Nodes have twice the degree as their order."""
    errors = []
    for cells in 40, 80:
        nodes = np.concatenate([np.linspace(-2, 0, cells + 1), np.linspace(0, 3, cells + 1)[1:]])
        mesh = write_msh(tmp_path / "m.msh", nodes[:, None], [(k, k + 1) for k in range(2 * cells)])
        source = {"position": [0], "explosion": 1, "force": [2]}
        points = nodes[[cells - 1, cells + 1, cells * 3 // 2], None]
        case = harmonic(mesh, material, source, points, 1500, solver=penalised(2))
        errors.append(worst_misfit(solve(case).spectra[0], harmonic_green(case)))
    assert rate(errors) > 3.7 and errors[1] < 1e-5


@pytest.mark.parametrize("element, degree", castroman.PUBLISHED)
def test_castroman_and_zysermans_tables(tmp_path, element, degree):
    for size, theirs in zip(castroman.SIZES, castroman.PUBLISHED[element, degree]):
        assert castroman.error(element, degree, size, tmp_path) < 1.1 * theirs


@pytest.mark.parametrize("frequency", [15, 30, 45])
def test_castroman_and_zysermans_fracture(tmp_path, frequency):
    assert castroman.fracture_misfit(frequency, tmp_path) < 0.002
