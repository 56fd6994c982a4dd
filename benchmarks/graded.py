"""Local time steps on meshes whose cells shrink 16-fold towards the source."""

import subprocess
from pathlib import Path

from benchmarks.exact import green
from benchmarks.launch import Case, lab, solve, worst_misfit


def graded_case(
    folder: Path, shape: str, coarsest: float, half_width: float, core: float, degree: int = 4
) -> Case:
    """The laboratory cube's rock and wavelet. The finest cells reach `core` metres from the middle,
    and from there cells grow by 0.3 of the distance."""
    dimension = 3 if shape == "tetrahedron" else 2
    low, width, size = -1e3 * half_width, 2e3 * half_width, 1e3 * coarsest
    body = "Box" if dimension == 3 else "Rectangle"
    corner = [low, low, low if dimension == 3 else 0]
    (folder / "graded.geo").write_text(f"""SetFactory("OpenCASCADE");
        {body}(1) = {{{", ".join(map(str, corner + [width] * dimension))}}};
        Field[1] = MathEval;
        Field[1].F = "Min({size}, {size / 16} + 0.3 * Max(0, Sqrt(x*x + y*y + z*z) - {1e3 * core}))";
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


def report(folder: Path, ranks: int) -> None:
    """In 3D the record is cut short, and too short for a misfit."""
    for shape, *sizes in (
        ("triangle", 2e-3, 0.04, 1e-3),
        ("quadrilateral", 2e-3, 0.04, 1e-3),
        ("tetrahedron", 3e-3, 0.015, 8e-4),
    ):
        case, results = graded_case(folder, shape, sizes[0], sizes[1], sizes[2]), []
        if shape == "tetrahedron":
            case["record"]["duration"] = 3e-7
        for local in False, True:
            case["solver"]["local_time_stepping"] = local
            results.append(solve(case, folder, ranks))
        record, (plain, stepped) = results[1].record, (r.record["step_seconds"] for r in results)
        steps, gain = record["local_steps"], plain / stepped
        print(
            f"{shape}: {steps['cells']} cells; {plain:.1f} s and {stepped:.1f} s, a gain of {gain:.2f}, "
            f"which is {gain / steps['gain']:.0%} of the levels' {steps['gain']:.2f} and "
            f"{gain / steps['ideal_gain']:.0%} of the cells' {steps['ideal_gain']:.2f}",
            flush=True,
        )
        if shape != "tetrahedron":
            exact = green(case)
            print(
                "  misfit", *(f"{worst_misfit(r.traces, exact):.3%}" for r in results), flush=True
            )
