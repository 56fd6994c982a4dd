"""mesh.refine and mesh.margin."""

import numpy as np
import pytest

from benchmarks.launch import worst_misfit
from cases import ROCK, SLIP, changed, in_time, rate, survey
from meshing import gmsh, unstructured
from test_penalty_order import column, error, plane_waves, split_column

SOFT = {"type": "elastic", "density": 1900, "vp": 1700, "vs": 900}


def layers(folder, dimension, tensor):
    """Two layers of 40 m cells, with groups for each, the crack between them and the top."""
    more = "Recombine;" if tensor else ""
    script = "Point(1) = {-80, -80, -80}; a[] = Extrude {160, 0, 0} {Point{1}; Layers{4};};"
    base, body, up = "Curve", "Surface", "0, 80, 0"
    if dimension == 3:
        script += f"a[] = Extrude {{0, 160, 0}} {{Curve{{a[1]}}; Layers{{4}}; {more}}};"
        base, body, up = "Surface", "Volume", "0, 0, 80"
    script += f"""b[] = Extrude {{{up}}} {{{base}{{a[1]}}; Layers{{2}}; {more}}};
        c[] = Extrude {{{up}}} {{{base}{{b[0]}}; Layers{{2}}; {more}}};
        Physical {body}("below") = {{b[1]}}; Physical {body}("above") = {{c[1]}};
        Physical {base}("crack") = {{b[0]}}; Physical {base}("ground") = {{c[0]}};"""
    return survey(
        dimension,
        40,
        None,
        mesh=gmsh(folder / "layers.msh", script),
        materials={"below": ROCK, "above": SOFT},
        fractures=[{"group": "crack", **SLIP}],
        boundaries={"ground": "free"},
        solver=in_time(2, precision="double", time_step=2e-4 * dimension),
    )


@pytest.mark.parametrize("dimension, tensor", [(2, True), (2, False), (3, True), (3, False)])
def test_groups_follow_the_new_cells(check, tmp_path, dimension, tensor):
    case = layers(tmp_path, dimension, tensor)
    plain = check(case)
    fine = check(changed(case, mesh__refine=2))
    assert fine["shapes"] == {key: 4**dimension * n for key, n in plain["shapes"].items()}
    assert fine["vertices"] == 17**dimension
    assert fine["fracture_faces"] == [4 ** (dimension - 1) * plain["fracture_faces"][0]]
    sides = {"xmin": 80, "xmax": 40, "ymin": 120}
    wide = check(changed(case, mesh__margin=sides))
    assert wide["vertices"] == 8 * 8 * 5 ** (dimension - 2)
    assert wide["volume"] == pytest.approx(280 * 280 * 160 ** (dimension - 2))
    ratio = 280 / 160
    assert wide["fracture_faces"][0] == ratio ** (dimension - 1) * plain["fracture_faces"][0]
    for facts, area in (fine, 160 ** (dimension - 1)), (wide, 280 ** (dimension - 1)):
        assert facts["boundaries"]["ground"]["area"] == pytest.approx(area)
    assert fine["materials"]["above"]["cells"] == fine["materials"]["below"]["cells"]


@pytest.mark.parametrize("form", ["file", "partitioned", "box"])
@pytest.mark.slow_if("file", "box")
def test_the_result_is_that_of_the_same_box(solve, command, tmp_path, form):
    """The grid goes on changing beyond the mesh, and the region ends with it."""
    case = layers(tmp_path, 2, True)
    np.linspace(1500, 2100, 7, dtype=np.float32).repeat(2).tofile(tmp_path / "vp.bin")
    grid = {"file": "vp.bin", "shape": [7, 2], "origin": [-240, -80], "spacing": [80, 160]}
    case["materials"]["above"]["vp"] = grid
    np.linspace(1700, 1900, 3, dtype=np.float32).repeat(2).tofile(tmp_path / "edge.bin")
    box = changed(
        case,
        mesh={"box": {"min": [-140, -120], "max": [100, 80], "cells": [12, 10]}},
        materials__above__vp=grid | {"file": "edge.bin", "shape": [3, 2], "origin": [-80, -80]},
        regions=[
            {"material": "below"},
            {"material": "above", "inside": {"min": [-999, 0], "max": [999, 80]}},
        ],
        fractures=[{"plane": {"axis": "y", "at": 0}, **SLIP}],
        boundaries={"ymax": "free"},
    )
    expected = solve(box).traces
    if form == "partitioned":
        assert command("partition", case, "-o", "mesh.h5").returncode == 0
        case["mesh"] = {"file": "mesh.h5"}
    elif form == "box":
        inside = {"min": [-75, 0], "max": [80, 80]}
        case = changed(box, materials=case["materials"], regions__1__inside=inside)
        case["mesh"] = {"box": {"min": [-80, -80], "max": [80, 80], "cells": [4, 4]}}
    case["mesh"] |= {"refine": 1, "margin": {"xmin": 60, "xmax": 20, "ymin": 40}}
    result = solve(case, ranks=2)
    assert worst_misfit(result.traces, expected) < 1e-7
    assert "outside the grid" not in result.log


@pytest.mark.slow
def test_refined_prisms_and_pyramids_converge(solve, tmp_path):
    mesh = split_column(tmp_path / "m.msh", 12, ["hexahedron", "pyramid", "prism"])
    case = column("hexahedron", 12, ROCK, degree=2)
    errors = [
        error(solve, changed(case, mesh=mesh | {"refine": count}), plane_waves(case))
        for count in (0, 1)
    ]
    assert rate(errors) > 2.5, errors


def test_refined_tetrahedra_keep_their_quality(check, tmp_path):
    mesh = unstructured(tmp_path / "m.msh", 3, 80, 80, tensor=False)
    case = survey(3, 40, ROCK, mesh=mesh, solver=in_time(1))
    steps = [check(changed(case, mesh__refine=n))["stable_time_step"] * 2**n for n in range(3)]
    assert min(steps) > steps[0] / 1.5


def test_bad_keys_are_refused(refused, command, tmp_path):
    case = layers(tmp_path, 2, False)
    refused(changed(case, mesh__refine=1.5), "mesh.refine", "whole number")
    refused(changed(case, mesh__refine=14), "mesh.refine", "holds at most", ranks=2)
    refused(changed(case, mesh__margin={"zmin": 40}), "mesh.margin.zmin", "no such side")
    ring = {"xmin": "periodic", "xmax": "periodic"}
    refused(changed(case, mesh__margin={"xmin": 40}, boundaries=ring), "periodic side")
    wedge = """Point(1) = {-99, -99, 0}; Point(2) = {99, -99, 0}; Point(3) = {0, 199, 0};
        Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 1};
        Curve Loop(1) = {1, 2, 3}; Plane Surface(1) = {1};"""
    mesh = gmsh(tmp_path / "wedge.msh", wedge) | {"margin": {"xmax": 40}}
    refused(survey(2, 40, ROCK, mesh=mesh, solver=in_time()), "mesh.margin.xmax", "lies flat")
    done = command("partition", changed(case, mesh__margin={"xmin": 40}))
    assert done.returncode == 2 and "mesh.margin" in done.stderr
