"""Mesh files for the tests: made by Gmsh, or renumbered."""

import subprocess

import numpy as np


def gmsh(path, script, *options):
    path.with_suffix(".geo").write_text(script + "\n")
    subprocess.run(
        ["gmsh", "-3", path.with_suffix(".geo"), "-o", path, *options],
        check=True,
        capture_output=True,
    )
    return {"file": str(path)}


def unstructured(path, dimension, size, half_width, tensor=True, extra=""):
    """A cube of simplices; with `tensor`, each is split into quadrilaterals or hexahedra."""
    a, b = -half_width * 1e3, 2e3 * half_width
    body = (
        f"Box(1) = {{{a}, {a}, {a}, {b}, {b}, {b}}};"
        if dimension == 3
        else f"Rectangle(1) = {{{a}, {a}, 0, {b}, {b}}};"
    )
    return {
        **gmsh(
            path,
            f"""SetFactory("OpenCASCADE"); {body}
        Mesh.MeshSizeMin = {size * 1e3}; Mesh.MeshSizeMax = {size * 1e3};
        Mesh.SubdivisionAlgorithm = {dimension - 1 if tensor else 0}; {extra}""",
        ),
        "scale": 1e-3,
    }


def turned(cells, dimension):
    """The same cells, each numbered from a random corner, and some mirrored."""
    turns = {
        1: [[1, 0]],
        2: [[1, 2, 3, 0], [3, 2, 1, 0]],
        3: [[1, 2, 3, 0, 5, 6, 7, 4], [4, 5, 1, 0, 7, 6, 2, 3], [4, 5, 6, 7, 0, 1, 2, 3]],
    }[dimension]
    cells, rng = cells.copy(), np.random.default_rng(2)
    for turn in 4 * turns:
        chosen = rng.random(len(cells)) < 0.5
        cells[chosen] = cells[chosen][:, turn]
    return cells


def periodic(path, shape, splits):
    """An unstructured mesh of the unit square or cube whose opposite sides match, with every cell
    split in halves `splits` times. "mixed" has triangles and quadrilaterals."""
    if shape in ("tetrahedron", "hexahedron"):
        script = """Box(1) = {0, 0, 0, 1, 1, 1}; Mesh.MeshSizeMin = 2; Transfinite Curve{:} = 2;"""
    else:
        script = """Rectangle(1) = {0, 0, 0, 1, 1}; Disk(2) = {0.45, 0.55, 0, 0.3};
            BooleanFragments{Surface{1, 2}; Delete;}{}
            Mesh.MeshSizeMin = 0.34; Mesh.MeshSizeMax = 0.34;"""
    script += {
        "quadrilateral": "Mesh.SubdivisionAlgorithm = 1;",
        "hexahedron": "Mesh.SubdivisionAlgorithm = 2;",
        "mixed": "Recombine Surface{3};",
    }.get(shape, "")
    mesh = gmsh(path, 'SetFactory("OpenCASCADE");' + script)
    for _ in range(splits):
        subprocess.run(["gmsh", path, "-refine", "-o", path], check=True, capture_output=True)
    return mesh
