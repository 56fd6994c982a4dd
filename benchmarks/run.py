"""The figures of docs/performance.md. Run it as `make bench`, on an idle machine."""

import argparse
import os
import tempfile
from pathlib import Path
from typing import Any

from benchmarks import castroman, graded, race, ramirez, solvers, stepping, thesis
from benchmarks.exact import green
from benchmarks.grids import random_porosity
from benchmarks.launch import LAB, lab, launch, machine_rates, solve, worst_misfit

PLAIN = {"acceleration": "none", "kernel": "plain", "precision": "double"}
TOLERANCES = (3e-2, 1e-2, 3e-3, 1e-3, 3e-4, 1e-4)


def kernels(options: argparse.Namespace, _: Path) -> None:
    print("The machine, and the sweep on a 128^3 box")
    done = launch(
        LAB,
        "mesh.box.cells=[128, 128, 128]",
        ranks=options.ranks,
        program=options.build / "kernel-bench",
    )
    print(done.stdout + done.stderr, end="")
    done.check_returncode()


def speedup(options: argparse.Namespace, folder: Path) -> None:
    print("The laboratory cube: the default against the unaccelerated, plain, double iteration")
    exact = green(lab())

    def run(name: str, **solver: Any) -> float:
        result = solve(lab(**solver), folder, options.ranks)
        seconds = float(result.record["seconds"]["solve"])
        print(
            f"{name:8} tolerance {solver.get('tolerance', 1e-4):<7g}{seconds:7.2f} s, "
            f"{result.record['sweeps']} sweeps, misfit {worst_misfit(result.traces, exact):.2%}"
        )
        return seconds

    def loosest(**solver: Any) -> float:
        """The tolerance that leaves the traces within 0.3 % of the converged ones."""
        return next(
            t
            for t in TOLERANCES
            if worst_misfit(
                solve(lab(**solver, tolerance=t), folder, options.ranks).traces, converged
            )
            < 0.003
        )

    converged = solve(lab(tolerance=1e-5), folder, options.ranks).traces
    default, plain = run("default"), run("plain", **PLAIN)
    loose_default = run("default", tolerance=loosest())
    loose_plain = run("plain", **PLAIN, tolerance=loosest(acceleration="none"))
    print(
        f"speed-up: {plain / default:.1f} at the default tolerance, "
        f"{loose_plain / loose_default:.1f} with each at its loosest, "
        f"{loose_plain / default:.1f} with only the plain one at its loosest"
    )


def sweeps(options: argparse.Namespace, folder: Path) -> None:
    print("Sarochar's model at half its size, with and without the ways to save sweeps")
    thesis.shortcuts(folder, options.ranks)


def full(options: argparse.Namespace, folder: Path) -> None:
    print("Sarochar's model at its full size, in frequency and in time")
    thesis.whole(folder, options.ranks)


def accuracy(options: argparse.Namespace, folder: Path) -> None:
    print("Time to a misfit of 1 %, on one core")
    race.report(folder, options.whole)


def memory(options: argparse.Namespace, folder: Path) -> None:
    print("Peak memory of all ranks on a 128^3 box, set-up and one snapshot included")
    case = lab(frequencies={"count": 5, "max": 5e4})
    case["mesh"]["box"]["cells"] = [128] * 3
    case["record"]["snapshots"] = {"times": [1e-5], "fields": ["velocity", "divergence", "curl"]}
    record = solve(case, folder, options.ranks).record
    print(f"{record['peak_memory'] / record['cells']:.0f} bytes per cell")


def gridded(options: argparse.Namespace, folder: Path) -> None:
    print("The laboratory cube at 64^3, with one porosity and with one for each cell")
    case = lab(domain="frequency", element="nonconforming")
    box, (rock,) = case["mesh"]["box"], case["materials"].values()
    box["cells"] = [64] * 3
    for porosity in 0.2, random_porosity(folder, box["min"][0], box["max"][0], 64):
        rock["frame"]["porosity"] = porosity
        record = solve(case, folder, options.ranks).record
        print(
            f"{record['peak_memory'] / record['cells']:.0f} bytes per cell; "
            f"{record['matrix_seconds']:.1f} s for matrices, {record['iteration_seconds']:.1f} s "
            f"for {record['sweeps']} sweeps"
        )


def steps(options: argparse.Namespace, folder: Path) -> None:
    print("The time solver: Biot, degree 4, single precision")
    flops = machine_rates(options.ranks)[0]
    print(f"{1e-9 * flops:.0f} GFLOP/s of FMA")
    stepping.report(folder, options.ranks, flops)


def local(options: argparse.Namespace, folder: Path) -> None:
    print("Local time steps on Gmsh meshes graded 16 to 1")
    graded.gains(folder, options.ranks)


def local_misfit(options: argparse.Namespace, folder: Path) -> None:
    print("The same meshes, against the Green's function")
    graded.misfits(folder, options.ranks)


def table(options: argparse.Namespace, folder: Path) -> None:
    print("Ramírez's table 5.5: RMS error of the velocity, and error of the energy")
    for cells, (rms, energy) in ramirez.PUBLISHED.items():
        ours = ramirez.errors(cells, folder, options.ranks)
        print(f"{cells}^2: his {rms:.4e} and {energy:.4%}, ours {ours[0]:.4e} and {ours[1]:.4%}")


def linear(options: argparse.Namespace, folder: Path) -> None:
    print("The nonconforming element's solvers: time for each frequency, and peak memory")
    solvers.compare(folder, options.ranks)


def shots(options: argparse.Namespace, folder: Path) -> None:
    print("One shot and eight, for each frequency")
    solvers.shots(folder, options.ranks)


def penalty(options: argparse.Namespace, folder: Path) -> None:
    print("Castromán and Zyserman's relative errors, and ours, with cells of 8, 4, 2 and 1 m")
    for (element, degree), theirs in castroman.PUBLISHED.items():
        ours = [castroman.error(element, degree, size, folder) for size in castroman.SIZES]
        print(element, degree, *(f"  {a:.2e} {b:.2e}" for a, b in zip(theirs, ours)))
    for hertz in 15, 30, 45:
        print(
            f"their fracture at {hertz} Hz: misfit {castroman.fracture_misfit(hertz, folder):.2%}"
        )


def main() -> None:
    every = [kernels, speedup, memory, gridded, linear, shots, steps, local, local_misfit]
    every += [table, penalty, sweeps, full, accuracy]
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=list(parts))
    parser.add_argument("--ranks", type=int, default=2)
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--whole", action="store_true", help="run all steps in 3D `accuracy`")
    options = parser.parse_args()
    os.environ["BIOTWAVE"] = str(options.build / "biotwave")
    os.environ["OMP_NUM_THREADS"] = "1"
    with tempfile.TemporaryDirectory() as folder:
        for name in options.only or parts:
            parts[name](options, Path(folder))
            print(flush=True)


if __name__ == "__main__":
    main()
