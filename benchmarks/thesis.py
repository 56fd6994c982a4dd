"""Sarochar's 3D model, examples/sandstone3d-full.yaml."""

from pathlib import Path
from typing import Any

from benchmarks.exact import green
from benchmarks.launch import ROOT, Case, Result, launch, misfit, read_case, read_result, solve

EXAMPLE = ROOT / "examples/sandstone3d-full.yaml"
IN_TIME = [(4, 13), (4, 17), (4, 21)]  # degree, and cells on a side


def run(folder: Path, ranks: int, *settings: str) -> tuple[Case, Result]:
    words = [word for setting in settings for word in ("--set", setting)]
    done = launch("run", EXAMPLE, "-o", folder / "full", "--force", *words, ranks=ranks)
    done.check_returncode()
    return read_case(folder / "full"), read_result(folder / "full")


def show(name: str, result: Result, exact: Any) -> None:
    record = result.record
    print(
        f"{name}: {record['seconds']['total']:.0f} s, {record['peak_memory'] / 1e9:.2f} GB, "
        f"misfit {misfit(result.traces['velocity'], exact):.2%}",
        flush=True,
    )


def whole(folder: Path, ranks: int) -> None:
    case, result = run(folder, ranks)
    exact = green(case)["velocity"]
    show(f"red-black, {result.record['sweeps']} sweeps", result, exact)
    for degree, cells in IN_TIME:
        case["mesh"]["box"]["cells"] = [cells] * 3
        case["solver"] = {"domain": "time", "degree": degree}
        show(f"in time, degree {degree} on {cells}^3", solve(case, folder, ranks), exact)


def shortcuts(folder: Path, ranks: int) -> None:
    """At half the size, with the same cells."""
    half = [
        "mesh.box={min: [-9.375e-3, -9.375e-3, -9.375e-3], max: [9.375e-3, 9.375e-3, 9.375e-3], "
        "cells: [64, 64, 64]}",
        "receivers=[{position: [0, 5e-3, 0]}, {position: [0, 3.5e-3, 3.5e-3]}]",
        "record={duration: 25e-6, interval: 1e-7, fields: [velocity]}",
        "solver.frequencies.count=35",
    ]
    case, converged = run(folder, ranks, *half, "solver.tolerance=1e-5")
    exact = green(case)["velocity"]
    for weighting in "none", "spectrum":
        for start in "zero", "predicted":
            settings = f"solver.start={start}", f"solver.weighting={weighting}"
            result = run(folder, ranks, *half, *settings)[1]
            found = result.traces["velocity"]
            print(
                f"start {start}, weighting {weighting}: {result.record['sweeps']} sweeps, "
                f"{result.record['seconds']['solve']:.1f} s, misfit {misfit(found, exact):.2%}, "
                f"{misfit(found, converged.traces['velocity']):.2%} from the converged traces",
                flush=True,
            )
