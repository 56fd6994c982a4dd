"""Strong and weak scaling of both solvers, on this machine or through SLURM, as CSV and a figure.

strong: one cube on more and more ranks. weak: such a cube for each rank. size: the fewest ranks,
with up to ten times fewer cells on each."""

import argparse
import csv
import json
import math
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

from matplotlib.figure import Figure

from benchmarks.launch import ROOT, Case, lab, launch, machine_rates, write_case

# Cells along the cube's edge that are far too many for the caches.
SIDES = {"time": 32, "red-black": 96}
CELL = 5e-4  # m
STEP, STEPS = 5e-9, 24
Row = dict[str, Any]


@dataclass(frozen=True)
class Point:
    solver: str
    ranks: int
    threads: int
    cells: tuple[int, ...]

    def folder(self, root: Path) -> Path:
        size = "x".join(map(str, self.cells))
        return root / f"{self.solver}-{self.ranks}x{self.threads}-{size}"


def blocks(count: int) -> list[int]:
    """Three factors that are as alike as may be."""
    factors = [1, 1, 1]
    while count > 1:
        prime = max(p for p in range(2, count + 1) if count % p == 0 and is_prime(p))
        factors[factors.index(min(factors))] *= prime
        count //= prime
    return sorted(factors)


def is_prime(number: int) -> bool:
    return all(number % d for d in range(2, math.isqrt(number) + 1))


def points_of(solver: str, series: str, options: argparse.Namespace) -> list[Point]:
    side = options.side or SIDES[solver]
    teams = sorted(
        {
            (r, t)
            for r in options.ranks
            for t in options.threads
            if options.slurm or r * t <= cores()
        },
        key=lambda team: (team[0] * team[1], team[1]),
    )
    if series == "size":
        teams, sides = teams[:1], [max(1, int(side / 10 ** (k / 6))) for k in (2, 1, 0)]
    else:
        sides = [side]
    return [
        Point(solver, r, t, tuple(n * k for k in blocks(1 if series == "strong" else r * t)))
        for r, t in teams
        for n in sides
    ]


def cores() -> int:
    return len(os.sched_getaffinity(0))


def case_of(point: Point) -> Case:
    """The laboratory cube's rock: a fixed number of steps, or one frequency on all ranks."""
    if point.solver == "time":
        case = lab(domain="time", degree=4, time_step=STEP)
        case["materials"]["sandstone"]["drag"] = "darcy"
        case["record"].update(duration=STEPS * STEP, interval=STEP)
        case["sources"][0]["wavelet"]["delay"] = 0
    else:
        case = lab(linear_solver="red-black", groups=1, frequencies={"count": 1, "max": 5e4})
    corner = [n * CELL / 2 for n in point.cells]
    case["mesh"]["box"] = {"min": [-x for x in corner], "max": corner, "cells": point.cells}
    case["receivers"] = [{"position": [0.6 * x for x in corner]}]
    case["solver"]["threads"] = point.threads
    case["checkpoint"] = {"interval": "never"}
    return case


def words_of(point: Point, root: Path, repeat: int) -> list[str]:
    folder = point.folder(root)
    return [str(write_case(case_of(point), folder)), "-o", str(folder / f"run{repeat}"), "--force"]


def run_here(points: list[Point], options: argparse.Namespace) -> dict[int, float]:
    """The repeats take turns, so that a slow spell of the machine strikes all points alike.
    Returns the memory's bandwidth for each number of cores."""
    bandwidths: dict[int, list[float]] = {point.ranks * point.threads: [] for point in points}
    for repeat in range(options.repeats):
        for point in points:
            os.environ["OMPI_MCA_rmaps_base_mapping_policy"] = f"slot:PE={point.threads}"
            done = launch("run", *words_of(point, options.output, repeat), ranks=point.ranks)
            if done.returncode:
                sys.exit(f"{point.folder(options.output)}: {done.stderr}")
        del os.environ["OMPI_MCA_rmaps_base_mapping_policy"]
        for count, measured in bandwidths.items():
            measured.append(machine_rates(count)[1])
    return {count: median(measured) for count, measured in bandwidths.items()}


def submit(points: list[Point], options: argparse.Namespace) -> None:
    waiting = []
    for repeat in range(options.repeats):
        for point in points:
            words = words_of(point, options.output, repeat)
            log = point.folder(options.output) / f"run{repeat}.log"
            shape = f"--ntasks={point.ranks}", f"--cpus-per-task={point.threads}", "--exclusive"
            command = [str(ROOT / "jobs/submit"), "run", "--wait", *shape, f"--output={log}"]
            waiting.append(subprocess.Popen([*command, "--", *words]))
    for job in waiting:
        job.wait()


def row_of(point: Point, series: str, root: Path) -> Row | None:
    """From the median repeat: the fastest would favour few cores, which are sooner all lucky.
    A step is a sweep, for red-black."""
    records = [json.loads(path.read_text()) for path in point.folder(root).glob("run*/run.json")]
    if not records:
        print(f"{point.folder(root)} has no results", file=sys.stderr)
        return None
    count, spent = (
        ("steps", "step_seconds") if point.solver == "time" else ("sweeps", "iteration_seconds")
    )
    records.sort(key=lambda record: record[spent] / record[count])
    middle = records[len(records) // 2]
    return {
        "solver": point.solver,
        "series": series,
        "ranks": point.ranks,
        "threads": point.threads,
        "cells": middle["cells"],
        "seconds_per_step": middle[spent] / middle[count],
        "setup_seconds": median(r["seconds"]["total"] - r[spent] for r in records),
        "bytes_of_largest_rank": middle["peak_memory_of_largest_rank"],
        "imbalance": middle["imbalance"],
        **{f"{key}_per_step": value / middle[count] for key, value in middle["traffic"].items()},
    }


def add_efficiency(rows: list[Row], bandwidths: dict[int, float]) -> None:
    """Cells per second and core, over those of the first row."""

    def used(row: Row) -> int:
        return int(row["ranks"] * row["threads"])

    def rate(row: Row) -> float:
        return float(row["cells"] / row["seconds_per_step"] / used(row))

    for row in rows:
        row["efficiency"] = rate(row) / rate(rows[0])
        row["bandwidth_efficiency"] = (
            bandwidths[used(row)] / used(row) / bandwidths[used(rows[0])] * used(rows[0])
            if bandwidths
            else ""
        )


def draw(rows: list[Row], path: Path) -> None:
    panels = [
        panel
        for panel in [
            ("strong", "efficiency", "Strong scaling", "efficiency"),
            ("weak", "efficiency", "Weak scaling", "efficiency"),
            ("size", "setup_seconds", "Set-up", "time (s)"),
            ("size", "bytes_of_largest_rank", "Memory of the largest rank", "bytes"),
        ]
        if any(row["series"] == panel[0] for row in rows)
    ]
    figure = Figure(figsize=(4.2 * len(panels), 3.6), layout="constrained")
    for axes, (series, key, title, label) in zip(
        figure.subplots(1, len(panels), squeeze=False)[0], panels
    ):
        chosen = [row for row in rows if row["series"] == series]
        for solver, threads in sorted({(row["solver"], row["threads"]) for row in chosen}):
            line = [row for row in chosen if (row["solver"], row["threads"]) == (solver, threads)]
            across = [
                r["cells"] / r["ranks"] if series == "size" else r["ranks"] * threads for r in line
            ]
            name = solver + (f", {threads} threads a rank" if threads > 1 else "")
            axes.plot(across, [row[key] for row in line], "o-", label=name)
        axes.set(title=title, ylabel=label, xscale="log")
        if series == "size":
            axes.set(xlabel="cells per rank", yscale="log")
        else:
            ticks = sorted({row["ranks"] * row["threads"] for row in chosen})
            axes.set(xlabel="cores", ylim=(0, max(1.1, axes.get_ylim()[1])))
            axes.set_xticks(ticks, [str(tick) for tick in ticks])
            axes.minorticks_off()
        axes.grid(alpha=0.3)
        axes.legend()
    figure.savefig(path, dpi=110)


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    series = ["strong", "weak", "size"]
    parser.add_argument("--solver", nargs="+", choices=list(SIDES), default=list(SIDES))
    parser.add_argument("--series", nargs="+", choices=series, default=series)
    parser.add_argument(
        "--ranks", nargs="+", type=int, default=[2**k for k in range(cores().bit_length())]
    )
    parser.add_argument("--threads", nargs="+", type=int, default=[1], help="on each rank")
    parser.add_argument("--side", type=int, help=f"cells along the cube's edge; else {SIDES}")
    parser.add_argument("--repeats", type=int, help="5 here, and 1 through SLURM")
    parser.add_argument(
        "--slurm", action="store_true", help="submit a job for each point, and wait"
    )
    parser.add_argument("--collect", action="store_true", help="run nothing; use what has finished")
    parser.add_argument("-o", "--output", type=Path, default=Path("scaling.out"))
    options = parser.parse_args()
    options.repeats = options.repeats or (1 if options.slurm else 5)
    if (
        min(
            *options.ranks,
            *options.threads,
            options.repeats,
            1 if options.side is None else options.side,
        )
        < 1
    ):
        parser.error("counts start at 1")
    needed = max(
        max(options.ranks) * min(options.threads), min(options.ranks) * max(options.threads)
    )
    if needed > cores() and not options.slurm:
        parser.error(
            f"this takes {needed} cores, and there are {cores()}; ask for fewer, or use --slurm"
        )
    if options.output.exists() and any(options.output.iterdir()) and not options.collect:
        parser.error(f"{options.output} is in use; choose another folder with -o, or --collect it")
    return options


def main() -> None:
    options = parse()
    lines = [
        (series, points_of(solver, series, options))
        for solver in options.solver
        for series in options.series
    ]
    points = list(dict.fromkeys(point for _, line in lines for point in line))
    bandwidths, table = {}, []
    if options.slurm and not options.collect:
        submit(points, options)
    elif not options.collect:
        bandwidths = run_here(points, options)
    for series, line in lines:
        rows = [row for point in line if (row := row_of(point, series, options.output))]
        add_efficiency(rows, bandwidths)
        table += rows
    if table:
        with open(options.output / "scaling.csv", "w", newline="") as file:
            for stream in file, sys.stdout:
                writer = csv.DictWriter(stream, list(table[0]), lineterminator="\n")
                writer.writeheader()
                writer.writerows(
                    {k: f"{v:.4g}" if isinstance(v, float) else v for k, v in row.items()}
                    for row in table
                )
        draw(table, options.output / "scaling.png")
    sys.exit(len(table) < sum(len(line) for _, line in lines))


if __name__ == "__main__":
    main()
