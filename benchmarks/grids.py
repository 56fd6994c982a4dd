"""Distorted grids, written as Gmsh files."""

import itertools
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

CORNERS = {1: [0, 1], 2: [0, 1, 3, 2], 3: [0, 1, 3, 2, 4, 5, 7, 6]}
TYPES = {(1, 2): 1, (2, 3): 2, (2, 4): 3, (3, 4): 4, (3, 8): 5, (3, 6): 6, (3, 5): 7}


def grid(
    dimension: int, count: ArrayLike, half_width: ArrayLike, jitter: float = 0.0
) -> tuple[np.ndarray, np.ndarray]:
    """The points and cells of a cube, or of a box if the axes have counts and widths of their own.
    Points are moved at random by up to `jitter` cells. The sides stay flat, and opposite ones
    alike."""
    counts = np.broadcast_to(count, dimension)
    steps = np.array(list(itertools.product(*(range(n + 1) for n in counts[::-1]))))[:, ::-1]
    strides = np.cumprod([1, *(counts[:-1] + 1)])
    inner = (steps > 0) & (steps < counts)
    shifts = np.random.default_rng(1).uniform(-1, 1, steps.shape)[steps % counts @ strides]
    offsets = [sum(strides[i] * (k >> i & 1) for i in range(dimension)) for k in CORNERS[dimension]]
    cells = np.flatnonzero((steps < counts).all(axis=1))[:, None] + offsets
    return (2 * (steps + jitter * inner * shifts) / counts - 1) * np.asarray(half_width), cells


def write_msh(path: Path, points: Any, cells: Any, dimension: int = 0) -> dict[str, str]:
    """MSH 2.2 text. Nodes and elements are numbered from 1."""
    points = np.array(points, float)
    dimension = dimension or points.shape[1]
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", str(len(points))]
    lines += [
        f"{n + 1} {x!r} {y!r} {z!r}"
        for n, (x, y, z) in enumerate(np.pad(points, ((0, 0), (0, 3 - points.shape[1]))).tolist())
    ]
    lines += ["$EndNodes", "$Elements", str(len(cells))]
    lines += [
        f"{n + 1} {TYPES[dimension, len(cell)]} 2 1 1 " + " ".join(str(v + 1) for v in cell)
        for n, cell in enumerate(cells)
    ]
    path.write_text("\n".join(lines + ["$EndElements", ""]))
    return {"file": str(path)}


def random_porosity(folder: Path, low: float, high: float, cells: int) -> dict[str, object]:
    """A grid that gives each cell of a cube its own value."""
    path, spacing = folder / "porosity.bin", (high - low) / cells
    np.random.default_rng(0).uniform(0.15, 0.25, cells**3).astype("<f4").tofile(path)
    origin = [low + spacing / 2] * 3
    return {"file": str(path), "shape": [cells] * 3, "origin": origin, "spacing": spacing}
