"""Points, cells and rank boundaries in awkward places, in every solver."""

import numpy as np
import pytest

from benchmarks.exact import green, harmonic_green
from benchmarks.grids import grid, write_msh
from benchmarks.launch import datasets, misfit, worst_misfit
from cases import (
    LOOSE_SAND,
    ROCK,
    WATER,
    centred_box,
    fracture,
    harmonic,
    in_time,
    lossy,
    penalised,
    split,
    survey,
)

FEW = {"frequencies": {"count": 5, "max": 20}, "groups": 1, "tolerance": 1e-11}
SOLVERS = {
    "time": in_time(2, precision="double"),
    "red-black": {"linear_solver": "red-black", **FEW},
    "sipg": penalised(2, **FEW),
}


@pytest.mark.parametrize("shape", ["quadrilateral", "triangle"])
@pytest.mark.parametrize("solver", ["time", "sipg"])
def test_points_on_vertices_and_edges_count_once(solve, solver, shape):
    """Each shot is on a vertex or an edge, or a millimetre to either side; so are the receivers.
    Counted twice or not at all, a point would be wrong by 100 %."""
    offsets = np.array([[0, 0], [1e-3, 2e-3], [-2e-3, -1e-3]])
    sources = [{"position": x + d, "force": [0.6, 0.8]} for x in ([0, 0], [0, 7]) for d in offsets]
    points = [x + d for x in ([60, 60], [-60, 49]) for d in offsets]
    case = harmonic(centred_box(2, 16, 160), ROCK, None, points, 12, mesh__box__shape=shape)
    case["boundaries"] = {"default": {"type": "pml", "thickness": 80}}
    case["record"]["fields"], case["solver"] = ["velocity"], penalised(3, groups=1)
    if solver == "time":
        case.update(record={"duration": 0.2, "interval": 4e-3}, solver=in_time())
        for source in sources:
            source["wavelet"] = {"type": "ricker", "frequency": 12}
    del case["sources"]
    result = solve({**case, "shots": [{"sources": [source]} for source in sources]}, 2)
    exact, shots = (green, result.shots) if solver == "time" else (harmonic_green, result.spectra)
    errors = [worst_misfit(u, exact({**case, "sources": [s]})) for u, s in zip(shots, sources)]
    assert max(errors) < 0.01, errors


@pytest.mark.parametrize("shape", ["hexahedron", "tetrahedron"])
def test_points_on_vertices_edges_and_faces_in_time_belong_to_one_cell(solve, shape):
    """On three ranks they give what a tiny offset into one of the cells around gives on one."""
    spots = np.array([[0, 0, 0], [0, 0, 11], [0, 7, 11]])

    def velocities(offsets, ranks):
        case = survey(3, 30, ROCK, 60, mesh__box__shape=shape, solver=SOLVERS["time"])
        (source,) = case.pop("sources")
        case["shots"] = [{"sources": [{**source, "position": x}]} for x in spots + offsets]
        case["receivers"] = [{"position": x} for x in spots + offsets + 30]
        case["record"]["duration"] = 0.08
        return np.array([shot["velocity"] for shot in solve(case, ranks).shots])

    below = -1e-4 * np.array([1, 2, 3])
    assert misfit(velocities(0, 3), velocities(below, 1)) < 1e-3


@pytest.mark.parametrize("solver", SOLVERS)
def test_receivers_on_the_seabed_and_just_above_the_surface(solve, solver):
    """The water slips along the seabed, so its two sides differ."""
    sites = {
        "plain": {"position": [33, 0]},
        "rock": {"position": [33, 0], "material": "below"},
        "water": {"position": [33, 0], "material": "above"},
        "under": {"position": [33, -1e-4]},
        "over": {"position": [33, 1e-4]},
        "air": {"position": [33, 60 + 1e-5]},
        "surface": {"position": [33, 60]},
    }
    case = survey(2, 10, None, 60, solver=SOLVERS[solver], boundaries={"ymax": "free"})
    case["receivers"] = [{"name": name, **site} for name, site in sites.items()]
    result = solve(split(case, ROCK, WATER), 2)
    at = dict(zip(result.names, result.traces["velocity"][:, None]))
    for name, twin in ("plain", "under"), ("rock", "under"), ("water", "over"), ("air", "surface"):
        assert misfit(at[name], at[twin]) < 1e-4, name
    assert misfit(at["rock"], at["water"]) > 0.1
    assert result.log.count("onto the surface") == 1 and "receiver 'air' at" in result.log


@pytest.mark.parametrize("solver", SOLVERS)
def test_rank_boundaries_along_a_fracture_and_through_a_pml(solve, solver):
    """A fracture lies on every line across the strip's middle, so no cut can miss them all."""
    case = survey(
        2,
        20,
        lossy(LOOSE_SAND),
        mesh__box={"min": [-60, -280], "max": [60, 280], "cells": [6, 28]},
        fractures=[fracture(2, y) for y in range(-200, 201, 20)],
        boundaries={"xmax": {"type": "pml", "thickness": 40}},
        receivers=[{"name": f"at{y}", "position": [3, y]} for y in (50, -130, 110, -10, -70)],
        record__snapshots={"times": [0.1], "fields": ["velocity"]},
        solver=SOLVERS[solver],
    )
    alone = solve(case)
    for ranks in 2, 3, 7:
        shared = solve(case, ranks)
        assert shared.names == [receiver["name"] for receiver in case["receivers"]]
        assert worst_misfit(shared.traces, alone.traces) < (1e-11 if solver == "time" else 1e-7)
        mesh = datasets(shared.folder / "fields.h5")
        centres = mesh["mesh/points"][mesh["mesh/cells"]].mean(axis=1)[:, :2]
        owner = np.zeros((6, 28))
        owner[tuple(((centres + [60, 280]) // 20).astype(int).T)] = mesh["mesh/rank"]
        on_fractures = np.diff(owner[:, 3:25], axis=1) != 0
        assert on_fractures[:4].any() and on_fractures[4:].any()


@pytest.mark.parametrize(
    "solver, dimension, simplices",
    [(solver, d, simplices) for solver in ("time", "sipg") for d in (2, 3) for simplices in (0, 1)],
)
def test_mirrored_cells_are_repaired(solve, tmp_path, solver, dimension, simplices):
    points, cells = grid(dimension, 6 if dimension == 2 else 2, 60, 0.2)
    mirror = [0, 3, 2, 1, 4, 7, 6, 5][: 2**dimension]
    if simplices:
        ring = [1, 2, 3, 7, 4, 5, 1]
        parts = (
            [[0, 1, 2], [0, 2, 3]] if dimension == 2 else [[0, *p, 6] for p in zip(ring, ring[1:])]
        )
        cells, mirror = cells[:, parts].reshape(-1, dimension + 1), [0, 2, 1, 3][: dimension + 1]

    def run(cells):
        mesh = write_msh(tmp_path / "m.msh", points, cells)
        return solve(survey(dimension, 20, ROCK, mesh=mesh, solver=SOLVERS[solver]))

    right = run(cells)
    cells[::2] = cells[::2, mirror]
    mixed = run(cells)
    assert "turned round" in mixed.log and "turned round" not in right.log
    assert worst_misfit(mixed.traces, right.traces) < 1e-8


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("solver", SOLVERS)
def test_a_tangled_cell_is_named_by_its_number_in_the_file(refused, tmp_path, solver, dimension):
    points, cells = grid(dimension, 3, 60)
    cells[4, :2] = cells[4, 1::-1].copy()
    path = tmp_path / "m.msh"
    mesh = write_msh(path, points, cells)
    head, elements = path.read_text().split("$Elements")
    path.write_text(head + "$Elements" + elements.replace("\n5 ", "\n7041 "))
    case = survey(dimension, 20, ROCK, mesh=mesh, solver=SOLVERS[solver])
    refused(case, "element 7041", "tangled", ranks=dimension - 1)
