"""GiD's text meshes."""

import numpy as np
import pytest

from benchmarks.grids import grid, write_msh
from cases import ROCK, WATER, in_time, survey

MIXED = """\
# two blocks of cells, one of them quadratic, and one of edges
MESH "upper rock" dimension = 3 ElemType Quadrilateral Nnode = 4
# color 127 127 0
Unit "m"
Coordinates
#node x y z
 1  0 0 0
 2  2 0 0
 3  2 1 0
 40 0 1 0
 5  1 -1.5d0 0
 6 0.5 -0.75 0
 7 1.5 -0.75 0
 8 1 0 0
end coordinates
Elements
 1  1 2 3 40  7
end elements
mesh dimension 3 elemtype triangle nnode 6
coordinates
END COORDINATES
ELEMENTS
 2  1 5 2 6 7 8  9
End Elements
MESH {lid} dimension 3 ElemType Linear Nnode 2
Coordinates
End Coordinates
Elements
 3 3 40
End Elements
"""
CASE = {
    "mesh": {"file": "m.msh"},
    "materials": {"upper rock": ROCK, "sea": WATER},
    "regions": [{"material": "sea", "group": 9}],
    "boundaries": {"lid": "free"},
}


@pytest.mark.parametrize("dimension, name", [(2, "Quadrilateral"), (3, "Hexahedra")])
def test_the_traces_of_the_same_mesh_from_gmsh(solve, tmp_path, dimension, name):
    points, cells = grid(dimension, 4, 240, 0.2)
    lines = [f"MESH dimension {dimension} ElemType {name} Nnode {2**dimension}", "Coordinates"]
    lines += [" ".join(map(repr, [n + 1, *point])) for n, point in enumerate(points.tolist())]
    lines += ["end coordinates", "", "Elements"]
    lines += [" ".join(map(str, [n + 1, *cell + 1])) for n, cell in enumerate(cells)]
    (tmp_path / "gid.msh").write_text("\n".join([*lines, "end elements"]))
    found, expected = (
        solve(survey(dimension, 120, ROCK, mesh=mesh, solver=in_time(2)), 2).traces["velocity"]
        for mesh in ({"file": "gid.msh"}, write_msh(tmp_path / "m.msh", points, cells))
    )
    assert expected.any() and np.array_equal(found, expected)


@pytest.mark.parametrize("encoding, ending", [("utf-8", "\n"), ("utf-16", "\r\n")])
def test_blocks_materials_and_names(check, tmp_path, encoding, ending):
    (tmp_path / "m.msh").write_text(MIXED, encoding, newline=ending)
    found = check(CASE)
    assert found["shapes"] == {"triangle": 1, "quadrilateral": 1}
    assert found["volume"] == pytest.approx(3.5)
    assert [material["cells"] for material in found["materials"].values()] == [1, 1]


@pytest.mark.parametrize(
    "old, new, phrases",
    [
        ("Quadrilateral", "Sphere", ["m.msh:2:", "ElemType"]),
        ("Nnode = 4", "Nnode = 5", ["m.msh:2:", "5 nodes"]),
        ("2  2 0 0", "2  2", ["m.msh:8:", "3 coordinates"]),
        ("2  2 0 0", "1  2 0 0", ["m.msh:8:", "twice"]),
        ("1 2 3 40  7", "1 2 3 4  7", ["m.msh:17:", "node 4"]),
        ("1 2 3 40  7", "1 2 3", ["m.msh:17:", "4 nodes"]),
        (" 3 3 40\nEnd Elements\n", " 3 3 40\n", ["ends too early"]),
        ('"m"', '"km"', ["mesh.scale:", "scale: 1000"]),
    ],
)
def test_faulty_files(refused, tmp_path, old, new, phrases):
    (tmp_path / "m.msh").write_text(MIXED.replace(old, new))
    refused(survey(2, 120, ROCK, mesh={"file": "m.msh"}), *phrases)
