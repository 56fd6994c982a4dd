"""Layered models drawn from a seed, with their exact traces, to hold the error budget against.

Even seeds are 1D and odd ones 2D. `make accuracy` runs the first 240, and draws the estimates
against the true misfits.
"""

import multiprocessing
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks import launch
from benchmarks.exact import medium_at
from cases import GAS, SANDSTONE, changed
from layered import layered

SEEDS = range(240)


def between(rng, low, high):
    """Evenly in the logarithm."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def elastic(density, vs, ratio):
    return {"type": "elastic", "density": density, "vp": vs * ratio, "vs": vs}


def draw_material(rng, kind, frequency):
    if kind == "fluid":
        return {"type": "acoustic", "density": 1020, "vp": rng.uniform(1450, 1550)}
    if kind == "soft":
        material = elastic(1800, between(rng, 250, 700), rng.uniform(1.8, 4))
    elif kind == "rock":
        material = elastic(rng.uniform(2100, 2700), between(rng, 900, 2200), rng.uniform(1.6, 2))
    else:
        modulus = between(rng, 1.5e9, 8e9)
        material = changed(
            SANDSTONE,
            frame__bulk_modulus=modulus,
            frame__shear_modulus=0.75 * modulus,
            frame__permeability=between(rng, 1e-14, 1e-11),
            fluid=GAS if kind == "gas" else SANDSTONE["fluid"],
        )
    if rng.random() < 0.25:
        q = between(rng, 15, 100)
        loss = {"model": "constant-q", "qp": q, "qs": 0.7 * q, "reference_frequency": frequency}
        material["attenuation"] = loss
    return material


def draw_layers(rng, frequency):
    """From the bottom up."""
    kinds = list(rng.choice(["rock", "brine", "gas"], rng.integers(1, 4), p=[0.45, 0.3, 0.25]))
    kinds += [[], [], ["soft"], ["fluid"], ["soft", "fluid"]][rng.integers(5)]
    return {f"{kind}{n}": draw_material(rng, kind, frequency) for n, kind in enumerate(kinds)}


def speeds_of(material, frequency, dimension):
    medium = medium_at(material, 2j * np.pi * frequency)
    shear = [medium.shear_slowness] if medium.shear and dimension > 1 else []
    return [1 / slowness.real for slowness in [medium.p_waves()[0][0], *shear]]


def draw_solver(rng, dimension):
    """The solver's keys, and the cells in the shortest dominant wavelength."""
    way = rng.choice(["open", "time", "sipg", "nonconforming"], p=[0.35, 0.35, 0.12, 0.18])
    if way == "open":
        return {}, between(rng, 0.6, 60 if dimension == 1 else 14)
    if way == "nonconforming":
        return {"element": way}, between(rng, 8, 200 if dimension == 1 else 24)
    degree = int(rng.integers(1, 8 if way == "time" else 7 if dimension == 1 else 5))
    points = between(rng, 4, 14) * (1 + (3 if dimension == 1 else 1.5) / degree**2)
    if way == "sipg":
        return {"element": way, "degree": degree}, points / degree
    scheme = rng.choice(["ader", "ader", "ader", "rk4"])
    return {"domain": way, "degree": degree, "scheme": str(scheme)}, points / (degree + 1)


@dataclass
class Drawn:
    case: dict
    stack: list
    top: str
    fastest: float

    def exact(self):
        box, duration = self.case["mesh"]["box"], self.case["record"]["duration"]
        spacing = box["max"][0] - box["min"][0] + 1.1 * self.fastest * duration
        return layered(self.case, self.stack, top=self.top, spacing=spacing, roughly=True)


def draw_sites(rng, case, edges, width, wavelength):
    """A source and two or three receivers, at other heights than the source's."""
    dimension, top = len(case["mesh"]["box"]["cells"]), edges[-1]
    height = rng.uniform(edges[0] + 0.2 * wavelength, top - 0.05 * wavelength)
    host = list(case["materials"].values())[np.searchsorted(edges, height) - 1]
    load = {"force": list(1e6 * rng.uniform(0.3, 1, dimension))}
    if host["type"] == "acoustic" or rng.random() < 0.4:
        load = {"explosion": 1e6}
    case["sources"][0].update(load, position=[rng.uniform(0.1, 0.3) * width, height][-dimension:])
    for _ in range(rng.integers(2, 4)):
        level = height
        while abs(level - height) < 0.25 * wavelength:
            level = top if rng.random() < 0.3 else rng.uniform(edges[0], top)
        case["receivers"].append({"position": [rng.uniform(0.1, 0.95) * width, level][-dimension:]})


def draw_once(rng, dimension):
    frequency = between(rng, 5, 40)
    materials = draw_layers(rng, frequency)
    solver, cells_per_wavelength = draw_solver(rng, dimension)
    if any(m["type"] == "poroelastic" for m in materials.values()) and "scheme" in solver:
        solver["scheme"] = "ader"
    speeds = [speeds_of(m, frequency, dimension) for m in materials.values()]
    slowest, fastest = min(map(min, speeds)), max(map(max, speeds))
    wavelength = slowest / frequency
    size = wavelength / cells_per_wavelength
    small = dimension == 2 and (solver.get("element") == "sipg" or cells_per_wavelength > 8)

    def in_cells(length):
        return max(1, round(length / size)) * size

    depth = (between(rng, 3, 25) if dimension == 1 else 2 if small else 3.5) * wavelength
    shares = rng.dirichlet(np.full(len(materials), 2.0))
    edges = np.cumsum([0] + [in_cells(depth * share) for share in shares])
    edges -= edges[-1]
    width = in_cells(rng.uniform(3, 4 if small else 9) * wavelength)
    top = "free" if rng.random() < 0.65 else "open"
    layer = dimension == 2 and rng.random() < 0.8
    points = 12 / (solver.get("degree", 3) + 1) if solver.get("element") != "nonconforming" else 12
    margin = in_cells(max(0.3 * fastest / frequency, points * size)) if layer else size
    low = np.array([-margin, edges[0] - margin])[-dimension:]
    high = np.array([width + margin, margin * (top == "open")])[-dimension:]
    reach = np.hypot(width * (dimension - 1), edges[0])
    duration = 2.4 / frequency + reach / min(speeds[0]) * rng.uniform(0.6, 1.2 if small else 2.5)
    crossing = sum(np.diff(edges) / [max(own) for own in speeds])
    duration = max(duration, 2.4 / frequency + crossing)
    stack = [x for pair in zip(materials, edges[1:]) for x in pair][:-1]
    case = {
        "mesh": {"box": {"min": low, "max": high, "cells": np.round((high - low) / size)}},
        "materials": materials,
        "regions": [
            {
                "material": name,
                "inside": {"min": [-1e6, edge][-dimension:], "max": [1e6] * dimension},
            }
            for name, edge in zip(materials, [-1e6, *edges[1:]])
        ],
        "boundaries": {"default": {"type": "pml", "thickness": margin} if layer else "absorbing"},
        "sources": [{"wavelet": {"type": "ricker", "frequency": frequency}}],
        "receivers": [],
        "record": {"duration": duration, "interval": 0.1 / frequency, "fields": ["velocity"]},
        "solver": solver,
    }
    if top == "free":
        case["boundaries"]["xy"[dimension - 1] + "max"] = "free"
    if dimension == 2 and solver.get("element") != "nonconforming" and rng.random() < 0.2:
        case["mesh"]["box"]["shape"] = "triangle"
    draw_sites(rng, case, edges, width, wavelength)
    if all(r["position"][-1] < 0 for r in case["receivers"]) and rng.random() < 0.5:
        case["record"]["fields"].append("pressure")
    return Drawn(case, stack, top, fastest), cells_per_wavelength


def seconds_of(drawn, cells_per_wavelength):
    """Roughly, for a 2D model on one core."""
    solver, box = drawn.case["solver"], drawn.case["mesh"]["box"]
    cells = np.prod(box["cells"]) * (2 if "shape" in box else 1)
    duration = drawn.case["record"]["duration"]
    nodes = solver.get("degree", np.clip(10 / cells_per_wavelength, 2, 7)) + 1
    frequencies = 5 * duration * drawn.case["sources"][0]["wavelet"]["frequency"]
    if solver.get("element") == "sipg":
        return 1e-6 * cells * frequencies * (nodes + 1) ** 4
    if solver.get("element") == "nonconforming":
        return 5e-8 * cells**1.5 * frequencies
    crossed = drawn.fastest * duration * box["cells"][0] / (box["max"][0] - box["min"][0])
    return 1e-9 * cells * crossed * nodes**5


def draw(seed):
    """Drawn again until it takes a few seconds at most."""
    rng = np.random.default_rng(seed)
    while True:
        drawn, cells_per_wavelength = draw_once(rng, 1 + seed % 2)
        if seed % 2 == 0 or seconds_of(drawn, cells_per_wavelength) < 3:
            return drawn


@dataclass
class Outcome:
    seed: int
    misfit: float
    estimate: float
    warned: bool
    named: bool


def outcome_of(seed, folder):
    drawn = draw(seed)
    result = launch.solve(drawn.case, folder)
    misfit = launch.worst_misfit(result.traces, drawn.exact())
    estimate, named = result.record["expected_misfit"], bool(drawn.case["solver"])
    return Outcome(seed, misfit, estimate, "warning:" in result.log, named)


def plot(outcomes, path):
    import matplotlib.figure

    figure = matplotlib.figure.Figure(figsize=(5.5, 5.5), layout="constrained")
    axes, ends = figure.subplots(), np.array([1e-3, 300])
    axes.fill_between(ends, ends / 3, ends * 3, color="0.92", label="within a factor of 3")
    axes.axhline(3, color="0.4", linewidth=0.8)
    axes.axvline(3, color="0.4", linewidth=0.8)
    for dimension, marker in (1, "o"), (2, "s"):
        for named, colour in (True, "C0"), (False, "C1"):
            own = [o for o in outcomes if (1 + o.seed % 2, o.named) == (dimension, named)]
            label = f"{dimension}D, solver {'named' if named else 'chosen'}"
            x, y = 100 * np.array([[o.misfit, o.estimate] for o in own]).T
            axes.loglog(x, y, marker, color=colour, markersize=3.5, label=label)
    axes.set(xlim=ends, ylim=ends, xlabel="true misfit (%)", ylabel="expected misfit (%)")
    axes.legend(loc="upper left")
    figure.savefig(path, dpi=110)


def tally(outcomes):
    """The seeds that fail each promise, and how many runs each is about."""
    wrong = [o for o in outcomes if o.misfit > 0.03]
    rough = [o for o in outcomes if o.misfit > 0.01]
    right = [o for o in outcomes if o.misfit <= 0.01]
    return {
        "silent": ([o.seed for o in wrong if not o.warned], len(wrong)),
        "misjudged": ([o.seed for o in rough if not 1 / 3 < o.estimate / o.misfit < 3], len(rough)),
        "needlessly warned": ([o.seed for o in right if o.warned], len(right)),
    }


def outcome_apart(seed):
    with tempfile.TemporaryDirectory() as scratch:
        return outcome_of(seed, Path(scratch))


if __name__ == "__main__":
    with multiprocessing.Pool() as pool:
        found = pool.map(outcome_apart, SEEDS, chunksize=1)
    plot(found, sys.argv[1])
    print(tally(found))
    print(np.percentile([o.estimate / o.misfit for o in found if o.misfit > 0.01], [0, 50, 100]))
