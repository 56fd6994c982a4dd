"""The cost of a step of the time solver, on meshes far larger than the caches."""

from pathlib import Path
from typing import Any

from benchmarks.grids import grid, write_msh
from benchmarks.launch import solve

BOXES = {
    "segment": [1500000],
    "triangle": [300] * 2,
    "quadrilateral": [330] * 2,
    "tetrahedron": [24] * 3,
    "hexahedron": [32] * 3,
}
STEPS = 24


def measure(
    folder: Path,
    ranks: int,
    mesh: dict[str, Any],
    dimension: int,
    viscosity: float = 1e-3,
    scheme: str = "ader",
) -> dict[str, Any]:
    """The record of the fastest of three runs in a sandstone, with cells of about 25 m."""
    step = 4e-5
    case = {
        "mesh": mesh,
        "materials": {
            "sandstone": {
                "type": "poroelastic",
                "grain": {"density": 2500, "bulk_modulus": 40e9},
                "frame": {
                    "bulk_modulus": 20e9,
                    "shear_modulus": 12e9,
                    "porosity": 0.2,
                    "permeability": 6e-13,
                    "tortuosity": 2,
                },
                "fluid": {"density": 1040, "bulk_modulus": 2.5e9, "viscosity": viscosity},
            }
        },
        "initial": {"type": "plane-wave", "direction": [1] * dimension, "wavelength": 400},
        "receivers": {"position": [1] * dimension},
        "record": {"duration": STEPS * step, "interval": step},
        "solver": {"domain": "time", "degree": 4, "scheme": scheme, "time_step": step},
    }
    return min(
        (solve(case, folder, ranks).record for _ in range(3)), key=lambda r: r["step_seconds"]
    )


def report(folder: Path, ranks: int, flops: float) -> None:
    def show(name: str, record: dict[str, Any]) -> float:
        seconds = record["step_seconds"] / record["steps"]
        print(
            f"{name:28}{1e6 * ranks * seconds / record['cells']:7.3f} us per cell, step and core, "
            f"{record['operations_per_step'] / seconds / flops:4.0%} of the FMA rate, "
            f"{record['peak_memory'] / record['cells'] / 1e3:5.2f} kB per cell"
        )
        return float(seconds)

    seconds = {}
    for shape, cells in BOXES.items():
        box = {
            "box": {
                "min": [0] * len(cells),
                "max": [25 * n for n in cells],
                "cells": cells,
                "shape": shape,
            }
        }
        seconds[shape] = show(f"{shape}, brine", measure(folder, ranks, box, len(cells)))
    for name, count, dimension in ("distorted quadrilateral", 330, 2), (
        "distorted hexahedron",
        32,
        3,
    ):
        mesh = write_msh(folder / "distorted.msh", *grid(dimension, count, 12.5 * count, 0.2))
        show(name, measure(folder, ranks, mesh, dimension))
    ader, rk4 = (measure(folder, ranks, box, 3, 0, scheme) for scheme in ("ader", "rk4"))
    inviscid, staged = show("hexahedron, inviscid", ader), show("hexahedron, inviscid, rk4", rk4)
    print(
        f"brine costs {seconds['hexahedron'] / inviscid:.2f} times the inviscid run; "
        "for the same record, rk4 costs "
        f"{staged / inviscid * ader['stable_time_step'] / rk4['stable_time_step']:.2f} times ADER"
    )
