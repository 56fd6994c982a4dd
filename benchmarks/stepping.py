"""The cost of a step of the time solver, on meshes far larger than the caches."""

from pathlib import Path
from typing import Any

from benchmarks.grids import grid, random_porosity, write_msh
from benchmarks.launch import Case, solve

BOXES = {
    "segment": [1500000],
    "triangle": [300] * 2,
    "quadrilateral": [330] * 2,
    "tetrahedron": [24] * 3,
    "hexahedron": [32] * 3,
}
STEPS = 24


def sandstone(viscosity: float) -> dict[str, Any]:
    return {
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


def measure(
    folder: Path,
    ranks: int,
    mesh: dict[str, Any],
    dimension: int,
    viscosity: float = 1e-3,
    scheme: str = "ader",
    rock: dict[str, Any] | None = None,
    boundary: object = "absorbing",
) -> dict[str, Any]:
    """The record of the fastest of three runs in a sandstone, with cells of about 25 m."""
    step = 4e-5
    case: Case = {
        "mesh": mesh,
        "materials": {"sandstone": sandstone(viscosity)},
        "initial": {"type": "plane-wave", "direction": [1] * dimension, "wavelength": 400},
        "receivers": {"position": [1] * dimension},
        "record": {"duration": STEPS * step, "interval": step},
        "solver": {"domain": "time", "degree": 4, "scheme": scheme, "time_step": step},
    }
    if rock is not None:
        stone = case["materials"]["sandstone"]
        stone.update({**rock, "frame": {**stone["frame"], **rock.get("frame", {})}})
        del case["initial"]
        wavelet = {"type": "ricker", "frequency": 20, "delay": 0}
        case["sources"] = {"position": [400] * dimension, "explosion": 1, "wavelet": wavelet}
        case["boundaries"] = {"default": boundary}
    return min(
        (solve(case, folder, ranks).record for _ in range(3)), key=lambda r: r["step_seconds"]
    )


def report(folder: Path, ranks: int, flops: float) -> None:
    def show(name: str, record: dict[str, Any]) -> float:
        seconds = record["step_seconds"] / record["steps"]
        print(
            f"{name:28}{1e6 * ranks * seconds / record['cells']:7.3f} us per cell, step and core, "
            f"{record['operations_per_step'] / seconds / flops:4.0%} of the FMA rate, "
            f"{record['peak_memory'] / record['cells'] / 1e3:5.2f} kB per cell, "
            f"set-up as {(record['seconds']['total'] - record['step_seconds']) / seconds:.0f} steps"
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
    loss = {"qp": 40, "qs": 30, "qm": 50, "reference_frequency": 20}
    tilted = {"frame": {"thomsen": {"epsilon": 0.2}}, "rotation": {"tilt": 30, "azimuth": 40}}
    rocks: dict[str, dict[str, Any]] = {
        "tilted": tilted,
        "constant Q": {"attenuation": loss},
        "gridded": {"frame": {"porosity": random_porosity(folder, 0, 800, 32)}},
    }
    for name, rock in rocks.items():
        show(f"hexahedron, {name}", measure(folder, ranks, box, 3, rock=rock))
    layer = {"type": "pml", "thickness": 100}
    show("hexahedron, 58 % in a PML", measure(folder, ranks, box, 3, rock={}, boundary=layer))
    ader, rk4 = (measure(folder, ranks, box, 3, 0, scheme) for scheme in ("ader", "rk4"))
    inviscid, staged = show("hexahedron, inviscid", ader), show("hexahedron, inviscid, rk4", rk4)
    print(
        f"brine costs {seconds['hexahedron'] / inviscid:.2f} times the inviscid run; "
        "for the same record, rk4 costs "
        f"{staged / inviscid * ader['stable_time_step'] / rk4['stable_time_step']:.2f} times ADER"
    )
