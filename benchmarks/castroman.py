"""The examples of Castromán and Zyserman, "Discontinuous Galerkin methods for solving the acoustic
wave equation": their tables 1 to 6 at a penalty of 1000 moduli, and their fracture."""

from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.exact import harmonic_green, synthesise
from benchmarks.launch import Case, misfit, solve

SIZES = (8, 4, 2, 1)  # m
# By element and degree: their relative error at each size.
PUBLISHED = {
    ("sipg", 1): (7.829e-1, 3.733e-1, 1.362e-1, 5.502e-2),
    ("sipg", 2): (2.042e-2, 9.492e-3, 2.370e-3, 5.929e-4),
    ("iipg", 1): (7.814e-1, 3.727e-1, 1.360e-1, 5.502e-2),
    ("iipg", 2): (2.164e-2, 8.557e-3, 1.404e-3, 4.309e-4),
    ("nipg", 1): (7.785e-1, 3.704e-1, 1.340e-1, 5.312e-2),
    ("nipg", 2): (2.225e-2, 7.346e-3, 1.463e-3, 6.288e-4),
}


def rod(length: int, size: int, density: float, speed: float, element: str, degree: int) -> Case:
    return {
        "mesh": {"box": {"min": [0], "max": [length], "cells": [length // size]}},
        "materials": {"rod": {"type": "elastic", "density": density, "vp": speed, "vs": speed / 2}},
        "solver": {"element": element, "degree": degree, "penalty": 1000},
    }


def error(element: str, degree: int, size: int, folder: Path) -> float:
    """Ours, at 30 Hz, over the mesh's nodes; the source's own point has no value."""
    points = np.arange(0, 1001, size)
    case = {
        **rod(1000, size, 2500, 2200, element, degree),
        "sources": [{"position": [100], "explosion": 1}],
        "receivers": [{"position": [x]} for x in points[points != 100]],
        "record": {"fields": ["displacement"], "spectra": {"frequencies": [30]}},
    }
    found, exact = solve(case, folder).spectra[0], harmonic_green(case)
    return misfit(found["displacement"][None], exact["displacement"][None])


def fracture_misfit(frequency: float, folder: Path) -> float:
    """Of the traces before and beyond the fracture, against the closed form."""
    density, speed, compliance = 2000, 3415, 2.3e-9
    case = {
        **rod(2000, 2, density, speed, "sipg", 2),
        "fractures": [{"plane": {"axis": "x", "at": 1000}, "normal_compliance": compliance}],
        "sources": [
            {
                "position": [700],
                "explosion": 1,
                "wavelet": {"type": "ricker", "frequency": frequency},
            }
        ],
        "receivers": [{"position": [850]}, {"position": [1200]}],
        "record": {"duration": 0.35, "interval": 5e-4, "fields": ["displacement"]},
    }

    def response(s: complex, _: dict[str, Any]) -> tuple[np.ndarray, np.ndarray]:
        lag = s * density * speed * compliance / 2
        direct, echo, beyond = np.exp(-s * np.array([150, 450, 500]) / speed)
        u = np.array([[direct + lag / (1 + lag) * echo], [beyond / (1 + lag)]])
        return u / (2 * density * speed**2), np.zeros(2)

    exact = synthesise(case, response)["displacement"]
    return misfit(solve(case, folder).traces["displacement"], exact)
