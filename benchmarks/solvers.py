"""The linear solvers of the nonconforming element on growing meshes, and the cost of shots."""

from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.launch import Case, Result, lab, misfit, solve

SOLVERS: dict[str, dict[str, Any]] = {
    "MUMPS": {"linear_solver": "petsc", "method": "mumps"},
    "Krylov": {"linear_solver": "petsc", "method": "krylov"},
    "rank subdomains": {"subdomain": "rank"},
    "red-black": {"linear_solver": "red-black"},
}
MESHES = ((2, 64), (2, 128), (2, 256), (3, 12), (3, 16), (3, 24), (3, 32))
TOO_SLOW = (2, 256, "Krylov")  # three minutes for each frequency
CELL = 5e-4  # m, as in the laboratory cube
DAMPING = 2.1e5 * 48  # 1/s times cells along a side, likewise
BLIP = {"type": "gaussian", "width": 1e-7}


def sandstone(dimension: int, cells: int, shots: int = 1, **solver: Any) -> Case:
    """The laboratory cube's rock and cells at 100 and 300 kHz, one after the other. The damping is
    that of a record which grows with the model."""
    half = CELL * cells / 2
    frequencies = {"count": 2, "max": 4e5, "damping": DAMPING / cells}
    return {
        "mesh": {
            "box": {
                "min": [-half] * dimension,
                "max": [half] * dimension,
                "cells": [cells] * dimension,
            }
        },
        "materials": lab()["materials"],
        "shots": [
            {"sources": [{"position": [x] * dimension, "force": [1] * dimension, "wavelet": BLIP}]}
            for x in half * np.linspace(0.03, 0.5, shots)
        ],
        "receivers": [{"position": [-half / 2] * dimension}],
        "record": {"duration": 2e-6, "interval": 2e-7},
        "solver": {"frequencies": frequencies, "groups": 1, **solver},
    }


def seconds(result: Result) -> float:
    """For each frequency. The ordering is part of the plan, since a run needs it once."""
    return float(result.record["seconds"]["solve"] / 2)


def compare(folder: Path, ranks: int) -> None:
    for dimension, cells in MESHES:
        results = {
            name: solve(sandstone(dimension, cells, **solver), folder, ranks)
            for name, solver in SOLVERS.items()
            if (dimension, cells, name) != TOO_SLOW
        }
        for name, result in results.items():
            record, exact = result.record, results["MUMPS"].traces["velocity"]
            print(
                f"{cells:4}^{dimension} {name:16}{seconds(result):9.3f} s"
                f"{1e-6 * record['peak_memory']:7.0f} MB"
                f"{record.get('sweeps', record.get('iterations')) / 2:7.0f} steps"
                f"{misfit(result.traces['velocity'], exact):9.1e} from MUMPS",
                flush=True,
            )


def shots(folder: Path, ranks: int) -> None:
    rows = [(2, 256, "MUMPS", SOLVERS["MUMPS"]), (3, 20, "MUMPS", SOLVERS["MUMPS"])]
    rows += [(2, 64, "SIPG, degree 3", {"element": "sipg", "degree": 3})]
    rows += [(2, 256, name, SOLVERS[name]) for name in ("rank subdomains", "red-black")]
    for dimension, cells, name, solver in rows:
        one, eight = (
            seconds(solve(sandstone(dimension, cells, count, **solver), folder, ranks))
            for count in (1, 8)
        )
        print(f"{cells:4}^{dimension} {name:16}{one:8.2f} s{eight:8.2f} s{eight / one:6.2f} times")
