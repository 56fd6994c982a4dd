"""Mesh files as Gmsh writes them, and faulty ones."""

import struct

import numpy as np
import pytest

from benchmarks.grids import grid, write_msh
from benchmarks.launch import worst_misfit
from cases import EXACTLY, ROCK, SANDSTONE, changed, sample
from meshing import gmsh

FORMATS = {
    "2.2": ["-format", "msh22"],
    "2.2 binary": ["-format", "msh22", "-bin"],
    "4.1": ["-format", "msh41"],
    "4.1 binary": ["-format", "msh41", "-bin"],
    "parametric": ["-save_parametric", "-order", "2"],
    "2.2 parametric": ["-save_parametric", "-format", "msh22", "-bin"],
    "partitioned": ["-part", "3", "-bin"],
}
# A 12 mm cube in two layers, with cells and faces that belong to two groups each.
LAYERS = """Point(1) = {-6, -6, -6}; Extrude {12, 0, 0} {Point{1}; Layers{6};}
    Extrude {0, 12, 0} {Curve{1}; Layers{6}; Recombine;}
    a[] = Extrude {0, 0, 8} {Surface{5}; Layers{4}; Recombine;};
    b[] = Extrude {0, 0, 4} {Surface{a[0]}; Layers{2}; Recombine;};
    Physical Volume("all", 1) = {a[1], b[1]}; Physical Volume("wet sand", 2) = {a[1]};
    Physical Volume("cap", 7) = {b[1]}; Physical Surface("ends", 3) = {5, b[0]};
    Physical Surface("top", 4) = {b[0]}; Physical Surface("seam", 5) = {a[0]};"""
SQUARE = "Point(1) = {0, 0, 0}; Extrude {2, 0, 0} {Point{1}; Layers{2};}"
SHAPES = {
    "segment": (SQUARE, 2, 2),
    "triangle": (SQUARE + "Extrude {1, 3, 0} {Curve{1}; Layers{3};}", 12, 6),
    "quadrilateral": (SQUARE + "Extrude {1, 3, 0} {Curve{1}; Layers{3}; Recombine;}", 6, 6),
    "tetrahedron": (
        SQUARE + "Extrude {1, 3, 0} {Curve{1}; Layers{3};}"
        "Extrude {0, 1, 5} {Surface{5}; Layers{1};}",
        36,
        30,
    ),
    "prism": (
        SQUARE + "Extrude {1, 3, 0} {Curve{1}; Layers{3};}"
        "Extrude {0, 1, 5} {Surface{5}; Layers{1}; Recombine;}",
        12,
        30,
    ),
    "hexahedron": (
        SQUARE + "Extrude {1, 3, 0} {Curve{1}; Layers{3}; Recombine;}"
        "Extrude {0, 1, 5} {Surface{5}; Layers{1}; Recombine;}",
        6,
        30,
    ),
}


def bare(mesh):
    return {"mesh": mesh, "materials": {"rock": ROCK}}


def layers(tmp_path, options=(), **changes):
    return sample(
        3,
        0,
        **{
            "mesh": {**gmsh(tmp_path / "m.msh", LAYERS, *options), "scale": 1e-3},
            "materials": {"wet sand": SANDSTONE, "cap": ROCK},
            **changes,
        }
    )


@pytest.mark.parametrize("form", FORMATS)
def test_groups_in_every_format_give_the_boxs_traces(solve, tmp_path, form):
    box = sample(
        3,
        6,
        half_width=0.006,
        materials={"a": SANDSTONE, "b": ROCK},
        solver=EXACTLY,
        regions=[
            {"material": "a"},
            {"material": "b", "inside": {"min": [-1, -1, 0.002], "max": [1, 1, 1]}},
        ],
        boundaries={"zmin": "rigid", "zmax": "free"},
    )
    named = layers(
        tmp_path, FORMATS[form], boundaries={"ends": "rigid", "top": "free"}, solver=EXACTLY
    )
    listed = changed(
        named,
        boundaries={3: "rigid", 4: {"type": "free"}},
        materials=box["materials"],
        regions=[{"material": "a", "group": "all"}, {"material": "b", "group": 7}],
    )
    expected = solve(box).traces
    for case in named, listed:
        assert worst_misfit(solve(case, ranks=2).traces, expected) < 1e-7


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    "options",
    [[], ["-order", "2", "-bin"], ["-order", "4", "-format", "msh22"]],
    ids=["linear", "quadratic", "quartic"],
)
def test_every_shape_and_order(check, tmp_path, shape, options):
    script, cells, volume = SHAPES[shape]
    facts = check(bare(gmsh(tmp_path / "m.msh", script, *options)))
    assert facts["shapes"] == {shape: cells} and facts["volume"] == pytest.approx(volume, rel=1e-12)
    assert ("only their corners" in facts["log"]) == bool(options)


def test_pyramids_between_quadrilaterals_and_tetrahedra(check, tmp_path):
    facts = check(
        bare(
            gmsh(
                tmp_path / "m.msh",
                """SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 2, 3};
        Transfinite Curve{:} = 3; Transfinite Surface{1}; Recombine Surface{1};""",
            )
        )
    )
    assert facts["shapes"]["pyramid"] == 4 and facts["volume"] == pytest.approx(6, rel=1e-12)


@pytest.mark.parametrize("shape, cells", [("triangle", [2, 3]), ("tetrahedron", [2, 3, 4])])
def test_a_box_of_simplices(check, refused, shape, cells):
    case = sample(len(cells), 1, mesh__box__cells=cells, mesh__box__shape=shape, solver={})
    facts = check(case)
    assert facts["cells"] == np.prod(cells) * (2 if shape == "triangle" else 6)
    assert facts["volume"] == pytest.approx(0.048 ** len(cells))
    refused(
        changed(case, solver={"element": "nonconforming"}),
        "mesh",
        "quadrilaterals and hexahedra only",
    )


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("size", "IQ")
def test_binary_byte_orders_and_word_sizes(check, tmp_path, order, size):
    def pack(layout, *values):
        return struct.pack(order + layout.replace("S", size), *values)

    (tmp_path / "m.msh").write_bytes(
        b"$MeshFormat\n4.1 1 %d\n" % struct.calcsize(size)
        + pack("i", 1)
        + b"\n$EndMeshFormat\n$Nodes\n"
        + pack("4S3iS3S9d", 1, 3, 5, 90, 2, 1, 0, 3, 5, 90, 7, 0, 0, 0, 4, 0, 0, 0, 3, 0)
        + b"\n$EndNodes\n$Elements\n"
        + pack("4S3iS4S", 1, 1, 1, 1, 2, 1, 2, 1, 1, 5, 90, 7)
        + b"\n$EndElements\n"
    )
    assert check(bare({"file": "m.msh"}))["volume"] == pytest.approx(6)


def test_a_2d_mesh_in_a_vertical_plane(check, tmp_path):
    points, cells = grid(2, 2, 1.0)
    upright = np.column_stack([points[:, 0], np.full(len(points), 7.0), 3 * points[:, 1]])
    facts = check(bare(write_msh(tmp_path / "m.msh", upright, cells, dimension=2)))
    assert (facts["min"], facts["max"]) == ([-1, -3], [1, 3]) and "(x, z) plane" in facts["log"]


@pytest.mark.parametrize(
    "encode",
    [
        lambda t: t.replace("\n", "\r\n").encode(),
        lambda t: t.encode("utf-16"),
        lambda t: t.encode("utf-8-sig"),
        lambda t: t.rstrip().encode(),
    ],
)
def test_text_as_editors_save_it(check, tmp_path, encode):
    mesh = write_msh(tmp_path / "m.msh", *grid(2, 3, 1.0))
    (tmp_path / "m.msh").write_bytes(encode((tmp_path / "m.msh").read_text()))
    assert check(bare(mesh))["volume"] == pytest.approx(4)


@pytest.mark.parametrize(
    "old, new, phrases",
    [
        ("2.2 0 8", "4.0 0 8", ["m.msh:2:", "version 4", "msh41"]),
        ("$Nodes\n9", "$Nodes\n2000000000", ["m.msh:5:", "more than the rest of the file"]),
        ("$Nodes\n9", "$Nodes\n8", ["m.msh:14:", "$EndNodes"]),
        ("\n5 0.0 0.0", "\n5 0,0 0.0", ["m.msh:10:", "'0,0'"]),
        ("\n5 0.0 0.0", "\n5 nan 0.0", ["m.msh:10:", "not finite"]),
        ("\n5 0.0 0.0", "\n4 0.0 0.0", ["node 4 is listed twice"]),
        ("\n5 0.0 0.0", "\n55 0.0 0.0", ["element 1 uses node 5"]),
        ("\n5 0.0 0.0", "\n5 0.9 0.9", ["element 4", "tangled"]),
        ("\n5 0.0 0.0 0.0", "\n5 0.0 0.0 0.3", ["coordinate plane", "Physical Volume"]),
        ("1 2 5 4", "1 2 4 5", ["element 1", "tangled"]),
        ("1 2 5 4", "1 2 5 5", ["element 1", "collapsed"]),
        ("\n1 3 2", "\n1 34 2", ["element type 34"]),
        (
            "$Nodes",
            '$PhysicalNames\n2\n2 1 "a"\n2 2 "a"\n$EndPhysicalNames\n$Nodes',
            ["m.msh:7:", "two groups"],
        ),
        ("$MeshFormat", "Point(1) = {0, 0, 0};", ["not a Gmsh mesh"]),
    ],
)
def test_a_damaged_file(refused, tmp_path, old, new, phrases):
    mesh = write_msh(tmp_path / "m.msh", *grid(2, 2, 1.0))
    text = (tmp_path / "m.msh").read_text()
    (tmp_path / "m.msh").write_text(text.replace(old, new))
    refused(sample(2, 0, mesh=mesh), *phrases)


@pytest.mark.parametrize("form", ["2.2", "2.2 binary", "4.1", "4.1 binary"])
def test_a_file_cut_short_anywhere(refused, tmp_path, form):
    case = layers(tmp_path, FORMATS[form])
    whole = (tmp_path / "m.msh").read_bytes()
    for size in (0, 15, 25, 150, *np.random.default_rng(3).integers(len(whole) - 2, size=12)):
        (tmp_path / "m.msh").write_bytes(whole[:size])
        refused(case, "m.msh")


def test_folded_triangles(refused, tmp_path):
    mesh = write_msh(
        tmp_path / "m.msh", [[0, 0], [1, 0], [0, 1], [0.2, 0.2]], [[0, 1, 2], [1, 3, 2]]
    )
    refused(sample(2, 0, mesh=mesh), "elements 1 and 2 are folded")


def test_a_region_meshed_twice(refused, tmp_path):
    points, cells = grid(2, 2, 1.0)
    mesh = write_msh(tmp_path / "m.msh", np.vstack([points, points]), np.vstack([cells, cells + 9]))
    refused(sample(2, 0, mesh=mesh), "overlap")


def test_volumes_that_touch_but_share_no_nodes(refused, tmp_path):
    mesh = gmsh(
        tmp_path / "m.msh",
        """SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1};
        Box(2) = {0, 0.1, 1, 1, 1, 1}; Mesh.MeshSizeMin = 1;""",
    )
    refused(sample(3, 0, mesh=mesh), "m.msh", "share no face", "BooleanFragments", ranks=3)


@pytest.mark.parametrize(
    "changes, phrases",
    [
        ({"materials": {"wet sand": SANDSTONE, "rock": ROCK}}, ["'cap'", "no material", "regions"]),
        (
            {"regions": [{"material": "cap", "group": "wet snad"}]},
            ["regions.0.group", "did you mean 'wet sand'"],
        ),
        ({"boundaries": {"tpo": "free"}}, ["boundaries.tpo", "did you mean 'top'"]),
        ({"boundaries": {"seam": "free"}}, ["boundaries.seam", "no face of the mesh's boundary"]),
    ],
)
def test_groups_that_do_not_fit(refused, tmp_path, changes, phrases):
    refused(layers(tmp_path, **changes), *phrases, ranks=3)
