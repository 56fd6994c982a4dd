"""Local time steps on meshes whose cells shrink 16-fold towards the source."""

import subprocess
from pathlib import Path
from statistics import median

from benchmarks.exact import green
from benchmarks.launch import Case, Result, lab, solve, worst_misfit

# The coarsest cells, the half width and the radius of the finest cells in m; and the seconds timed.
MESHES = {
    "triangle": (2e-3, 0.04, 1e-3, 6e-7),
    "quadrilateral": (2e-3, 0.04, 1e-3, 6e-7),
    "tetrahedron": (3e-3, 0.015, 8e-4, 1.2e-7),
}


def graded_case(
    folder: Path, shape: str, coarsest: float, half_width: float, core: float, degree: int = 4
) -> Case:
    """The laboratory cube's rock and wavelet. The finest cells reach `core` metres from the middle,
    and from there cells grow by 0.3 of the distance."""
    dimension = 3 if shape == "tetrahedron" else 2
    low, width, size = -1e3 * half_width, 2e3 * half_width, 1e3 * coarsest
    body = "Box" if dimension == 3 else "Rectangle"
    corner = [low, low, low if dimension == 3 else 0]
    beyond = f"Max(0, Sqrt(x*x + y*y + z*z) - {1e3 * core})"
    (folder / "graded.geo").write_text(f"""SetFactory("OpenCASCADE");
        {body}(1) = {{{", ".join(map(str, corner + [width] * dimension))}}};
        Field[1] = MathEval;
        Field[1].F = "Min({size}, {size / 16} + 0.3 * {beyond})";
        Background Field = 1;
        Mesh.MeshSizeExtendFromBoundary = 0;
        Mesh.RecombineAll = {int(shape == "quadrilateral")};
        """)
    subprocess.run(
        ["gmsh", "-3", "graded.geo", "-o", "graded.msh"],
        cwd=folder,
        check=True,
        capture_output=True,
    )
    case = lab(domain="time", degree=degree)
    case["mesh"] = {"file": str(folder / "graded.msh"), "scale": 1e-3}
    case["materials"]["sandstone"]["drag"] = "darcy"
    case["record"]["duration"] = 14e-6
    case["sources"][0]["moment"] = {"xx": 1, "yy": 0.7, "xy": 0.5}
    case["sources"][0]["position"] = [1e-5, -2e-5, 3e-5][:dimension]
    for receiver in case["receivers"]:
        receiver["position"] = receiver["position"][-dimension:]
    return case


def both_ways(case: Case, folder: Path, ranks: int) -> list[Result]:
    solvers = ({**case["solver"], "local_time_stepping": local} for local in (False, True))
    return [solve({**case, "solver": solver}, folder, ranks) for solver in solvers]


def gains(folder: Path, ranks: int) -> None:
    """The median of three, over the start of the record."""
    for shape, (coarsest, half_width, core, duration) in MESHES.items():
        case = graded_case(folder, shape, coarsest, half_width, core)
        case["record"]["duration"] = duration
        for count in sorted({1, ranks}):
            pairs = [[run.record for run in both_ways(case, folder, count)] for _ in range(3)]
            gain = median(plain["step_seconds"] / local["step_seconds"] for plain, local in pairs)
            steps = pairs[0][1]["local_steps"]
            print(
                f"{shape} {steps['cells']}, {count} ranks: a gain of {gain:.2f}, "
                f"which is {gain / steps['gain']:.0%} of the levels' {steps['gain']:.2f} and "
                f"{gain / steps['ideal_gain']:.0%} of the cells' {steps['ideal_gain']:.2f}",
                flush=True,
            )


def misfits(folder: Path, ranks: int) -> None:
    """In 3D the whole record would take most of an hour with global steps."""
    for shape in "triangle", "quadrilateral":
        coarsest, half_width, core, _ = MESHES[shape]
        case = graded_case(folder, shape, coarsest, half_width, core)
        exact = green(case)
        found = [worst_misfit(result.traces, exact) for result in both_ways(case, folder, ranks)]
        print(f"{shape}: misfit {found[0]:.3%} with global steps, {found[1]:.3%} with local ones")
