"""Time to a misfit of 1 %, on one core, in problems that any solver of these equations can run.

A force with a 20 Hz Ricker wavelet acts in a sandstone. The receivers are ten dominant wavelengths
of the slowest travelling wave away, or five in 3D. The box is the least from whose sides no echo
comes before that wave has passed."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.exact import green, medium_at
from benchmarks.grids import grid, write_msh
from benchmarks.launch import Case, misfit, solve
from benchmarks.stepping import sandstone

HERTZ = 20
JITTER = 0.1  # cells
PART = 0.004  # s

# The degree and the cells in a wavelength: the cheapest found that reach the misfit on a box.
BEST = {
    ("elastic", 2): (6, 1.83),
    ("inviscid", 2): (5, 1.08),
    ("brine", 2): (6, 1.83),
    ("elastic", 3): (7, 1.47),
    ("inviscid", 3): (5, 1.2),
    ("brine", 3): (7, 1.47),
}


def rock(name: str) -> dict[str, Any]:
    """The elastic one has the brine sandstone's speeds."""
    if name != "elastic":
        return sandstone(1e-3 if name == "brine" else 0)
    medium = medium_at(sandstone(1e-3), 1j)
    density = medium.mass[0, 0].real
    vp, vs = (
        math.sqrt(modulus.real / density) for modulus in (medium.stiffness[0, 0], medium.shear)
    )
    return {"type": "elastic", "density": density, "vp": vp, "vs": vs}


@dataclass
class Problem:
    case: Case  # with neither cells nor a solver
    wavelength: float
    size: np.ndarray

    def cells(self, per_wavelength: float) -> list[int]:
        return [round(per_wavelength * side / self.wavelength) for side in self.size]


def problem(name: str, dimension: int) -> Problem:
    material = rock(name)
    medium = medium_at(material, 2j * np.pi * HERTZ)
    slownesses = [medium.shear_slowness, *(slowness for slowness, _ in medium.p_waves())]
    speeds = [1 / s.real for s in slownesses if abs(s.imag) < 0.1 * s.real]
    wavelength, waves = min(speeds) / HERTZ, 10 if dimension == 2 else 5
    distance, path = waves * wavelength, max(speeds) * (waves + 2) / HERTZ
    source = np.array([-waves / 2, 0.13, -0.07][:dimension]) * wavelength
    directions = np.array([[1, 0.01, 0.02], [1, -0.05, 0.05], [1, 0.03, -0.03]])[:, :dimension]
    receivers = source + distance * directions / np.linalg.norm(directions, axis=1)[:, None]
    aside = np.abs(source + receivers).max(axis=0)[1:]
    size = np.array([path, *(math.sqrt(path**2 - distance**2) + aside)])
    case = {
        "materials": {name: material},
        "sources": [
            {
                "position": source,
                "force": [1e9, 0.6e9, 0.5e9][:dimension],
                "wavelet": {"type": "ricker", "frequency": HERTZ, "delay": 1.2 / HERTZ},
            }
        ],
        "receivers": [{"position": position} for position in receivers],
        "record": {"duration": (waves + 2.2) / HERTZ, "interval": 0.002, "fields": ["velocity"]},
    }
    return Problem(case, wavelength, size)


def on_mesh(folder: Path, p: Problem, degree: int, cells: float, jitter: float) -> Case:
    counts, half = p.cells(cells), p.size / 2
    mesh: dict[str, Any] = {"box": {"min": -half, "max": half, "cells": counts}}
    if jitter:
        mesh = write_msh(folder / "distorted.msh", *grid(len(half), counts, half, jitter))
    return {**p.case, "mesh": mesh, "solver": {"domain": "time", "degree": degree}}


def run_whole(folder: Path, case: Case) -> str:
    result = solve(case, folder)
    error = misfit(result.traces["velocity"], green(case)["velocity"])
    return f"{result.record['seconds']['total']:.1f} s, misfit {error:.2%}"


def run_part(folder: Path, case: Case) -> str:
    """Every step costs the same."""
    (source,) = case["sources"]
    early = {**source, "wavelet": {**source["wavelet"], "delay": 0}}
    short = {**case["record"], "duration": PART, "interval": PART}
    record = solve({**case, "sources": [early], "record": short}, folder).record
    steps = case["record"]["duration"] / record["stable_time_step"]
    more = record["step_seconds"] * (steps / record["steps"] - 1)
    return f"{record['seconds']['total'] + more:.0f} s, scaled from {record['steps']} steps"


def report(folder: Path, whole: bool) -> None:
    """In 3D only a part of the steps is run, unless `whole`."""
    for (name, dimension), (degree, cells) in BEST.items():
        p = problem(name, dimension)
        for jitter in 0, JITTER:
            case = on_mesh(folder, p, degree, cells, jitter)
            print(
                f"{dimension}D {name}, degree {degree} on {p.cells(cells)}",
                "distorted:" if jitter else "box:",
                (run_whole if whole or dimension == 2 else run_part)(folder, case),
                flush=True,
            )
