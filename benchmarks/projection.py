"""A model of strong scaling up to 16,384 ranks, for the case of jobs/porous3d.yaml.

The partitions are real. The cost of a cell, the bytes of a cut face and the reductions in a step
come from a run of a coarse copy on two ranks. The network is assumed."""

import argparse
import math
import tempfile
from pathlib import Path
from typing import Any

import h5py
import yaml

from benchmarks.launch import ROOT, Case, launch, solve, write_case

MOST_RANKS = 16384
COARSE = {"time": [64, 64, 32], "red-black": [160, 160, 80]}
QUALITY = "ranks", "imbalance", "cells", "cut_faces", "messages"


def case_for(solver: str) -> Case:
    case: Case = yaml.safe_load((ROOT / "jobs/porous3d.yaml").read_text())
    if solver == "red-black":
        case["boundaries"]["default"] = "absorbing"
        case["record"]["duration"] = 0.4
        frequencies = {"count": 1, "max": 2, "damping": 3}
        case["solver"] = {"linear_solver": solver, "groups": 1, "frequencies": frequencies}
    return case


def partition(case: Case, folder: Path, ranks: int) -> list[dict[str, float]]:
    path = folder / "mesh.h5"
    done = launch("partition", write_case(case, folder), "-o", path, "--ranks", ranks, "--force")
    if done.returncode:
        raise RuntimeError(done.stderr)
    with h5py.File(path) as file:
        return [dict(zip(QUALITY, row)) for row in file["parts/quality"]]


def calibrate(solver: str, folder: Path) -> dict[str, float]:
    case = case_for(solver)
    case["mesh"]["box"]["cells"] = COARSE[solver]
    if solver == "time":
        case["record"].update(duration=0.08, interval=0.004)
    halves = partition(case, folder, 2)[-1]
    record: dict[str, Any] = solve({**case, "mesh": {"file": "mesh.h5"}}, folder, 2).record
    steps = record.get("steps") or record["sweeps"]
    seconds = record.get("step_seconds") or record["iteration_seconds"]
    return {
        "cell_seconds": 2 * seconds / steps / record["cells"] / halves["imbalance"],
        "face_bytes": record["traffic"]["halo_bytes"] / steps / halves["cut_faces"],
        "messages": record["traffic"]["messages"] / steps / halves["messages"],
        "reductions": record["traffic"]["reductions"] / steps,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--latency", type=float, default=2e-6, help="s for each message")
    parser.add_argument("--bandwidth", type=float, default=2e8, help="bytes/s for each rank")
    parser.add_argument("--solver", nargs="+", choices=list(COARSE), default=list(COARSE))
    options = parser.parse_args()
    for solver in options.solver:
        with tempfile.TemporaryDirectory() as folder:
            unit, case = calibrate(solver, Path(folder)), case_for(solver)
            rows = partition(case, Path(folder), MOST_RANKS)
        print(solver, ", ".join(f"{key} {value:.3g}" for key, value in unit.items()))
        print("ranks, imbalance, halo kB, messages, ms per step, efficiency")
        work = unit["cell_seconds"] * math.prod(case["mesh"]["box"]["cells"])
        for row in (row for row in rows if row["ranks"] >= 64):
            halo, messages = (
                row["cut_faces"] * unit["face_bytes"],
                row["messages"] * unit["messages"],
            )
            hops = messages + unit["reductions"] * 2 * math.log2(row["ranks"])
            ideal = work / row["ranks"]
            step = ideal * row["imbalance"] + halo / options.bandwidth + hops * options.latency
            print(
                f"{row['ranks']:.0f}, {row['imbalance']:.3f}, {1e-3 * halo:.0f}, {messages:.0f}, "
                f"{1e3 * step:.3g}, {ideal / step:.0%}",
                flush=True,
            )


if __name__ == "__main__":
    main()
