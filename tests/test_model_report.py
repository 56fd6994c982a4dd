"""What `check` and `run` say of the model that a case became, and that what they say is true."""

import numpy as np
import pytest

from benchmarks.exact import green
from benchmarks.grids import grid, write_msh
from benchmarks.launch import misfit
from cases import LOOSE_SAND, ROCK, SLIP, WATER, changed, fracture, in_time, split, survey
from layered import layered
from meshing import gmsh

SOFT = {"type": "elastic", "density": 1900, "vp": 1700, "vs": 800}
RICKER = {"type": "ricker", "frequency": 20}
PML = {"type": "pml", "thickness": 120}


def small(dimension, material=ROCK, size=60, **changes):
    return survey(dimension, size, material, **{"solver": in_time(4), **changes})


def said(facts, phrase):
    """Whether a warning has the phrase."""
    return any(line.startswith("warning") and phrase in line for line in facts["log"].splitlines())


def extents(facts):
    return {key: (entry["type"], entry["area"]) for key, entry in facts["boundaries"].items()}


def approx(**areas):
    return {key: (kind, pytest.approx(area)) for key, (kind, area) in areas.items()}


# Boundaries


def section(tmp_path, ground, extra="", group="ground"):
    """A 2D mesh from y = -240 up to a line of points, which is a group."""
    points = [(ground[0][0], -240), (ground[-1][0], -240), *ground[::-1]]
    n = len(points)
    script = "".join(f"Point({k + 1}) = {{{x}, {y}, 0, 60}};" for k, (x, y) in enumerate(points))
    script += "".join(f"Line({k + 1}) = {{{k + 1}, {(k + 1) % n + 1}}};" for k in range(n))
    script += f"Curve Loop(1) = {{1:{n}}};" + (extra or "Plane Surface(1) = {1};")
    script += f'Physical Surface("rock") = {{1}}; Physical Curve("{group}") = {{3:{n - 1}}};'
    return gmsh(tmp_path / "m.msh", script)


def length(line):
    return np.linalg.norm(np.diff(line, axis=0), axis=1).sum()


HILL = [(-240, 100), (-80, 100), (-40, 130), (40, 130), (80, 100), (240, 100)]
PEAK_AND_CLIFFS = [(-240, 90), (-150, 220), (-60, 70), (0, 150), (0, 80), (90, 80), (90, 170)]
PEAK_AND_CLIFFS += [(240, 140)]
CAVITY = """Point(101) = {80, -180, 0, 60}; Point(102) = {180, -180, 0, 60};
    Point(103) = {180, -100, 0, 60}; Point(104) = {80, -100, 0, 60};
    Line(101) = {101, 102}; Line(102) = {102, 103}; Line(103) = {103, 104}; Line(104) = {104, 101};
    Curve Loop(2) = {101:104}; Plane Surface(1) = {1, 2};"""


def test_top_is_the_ground_and_ymax_is_warned_of(solve, tmp_path):
    case = small(2, mesh=section(tmp_path, HILL), solver=in_time(3))
    group, top, ymax = (
        solve(changed(case, boundaries={key: "free"})) for key in ("ground", "top", "ymax")
    )
    assert np.array_equal(top.traces["velocity"], group.traces["velocity"])
    assert extents(top.record) == approx(default=("absorbing", 1160), top=("free", 500))
    assert "boundary top: free, on 10 faces, 500 m" in top.log and "only a part" not in top.log
    assert misfit(ymax.traces["velocity"], group.traces["velocity"]) > 0.03
    assert "84 % of it, are left absorbing by the default; the key 'top'" in ymax.log


@pytest.mark.parametrize("ranks", [1, 3])
def test_top_takes_peaks_and_cliffs_but_no_cavity(check, tmp_path, ranks):
    mesh = section(tmp_path, PEAK_AND_CLIFFS, CAVITY)
    facts = check(small(2, mesh=mesh, boundaries={"top": "free", "bottom": "rigid"}), ranks=ranks)
    assert extents(facts) == approx(
        default=("absorbing", 330 + 380 + 360),
        top=("free", length(PEAK_AND_CLIFFS)),
        bottom=("rigid", 480),
    )
    assert said(facts, "8 faces of cavities, shafts or overhangs are left absorbing")


def test_top_in_3d_on_a_partitioned_mesh(check, command, tmp_path):
    """A cylinder, whose triangles lean, with a square mesa, a pointed keel and a cavity."""
    script = """SetFactory("OpenCASCADE"); Cylinder(1) = {0, 0, -200, 0, 0, 300, 240};
        Box(2) = {-50, -50, 100, 100, 100, 70}; Cone(3) = {0, 0, -200, 0, 0, -90, 100, 0};
        Box(4) = {60, 60, -150, 70, 70, 70}; BooleanUnion(5) = {Volume{1}; Delete;}
        {Volume{2, 3}; Delete;}; BooleanDifference(6) = {Volume{5}; Delete;}{Volume{4}; Delete;};
        Physical Volume("rock") = {6}; Mesh.MeshSizeMax = 90;
        Physical Surface("upper") = Surface In BoundingBox{-300, -300, 99, 300, 300, 200};
        Physical Surface("lower") = Surface In BoundingBox{-300, -300, -300, 300, 300, -199};"""
    case = small(3, mesh=gmsh(tmp_path / "m.msh", script), solver=in_time(1))
    groups = check(changed(case, boundaries={"upper": "free", "lower": "rigid"}))["boundaries"]
    case["boundaries"] = {"top": "free", "bottom": "rigid"}
    assert command("partition", case, "-o", "parts.h5").returncode == 0
    found = check(changed(case, mesh={"file": "parts.h5"}), ranks=4)["boundaries"]
    for key, group in ("top", "upper"), ("bottom", "lower"), ("default", "default"):
        assert found[key] == pytest.approx(groups[group])


def test_top_and_bottom_in_1d(solve):
    case = small(1, boundaries={"top": "free", "bottom": "rigid"}, size=20, record__duration=0.4)
    exact = layered(case, ["rock"], bottom="rigid", top="free")
    assert misfit(solve(case).traces["velocity"], exact["velocity"]) < 0.002


def test_a_group_of_that_name_wins(check, tmp_path):
    mesh = section(tmp_path, HILL, group="bottom")
    assert extents(check(small(2, mesh=mesh, boundaries={"bottom": "free"})))["bottom"] == (
        "free",
        pytest.approx(500),
    )


def test_flat_tops_may_be_layers_or_periodic(check):
    facts = check(small(2, boundaries={"default": "periodic", "top": PML, "bottom": "rigid"}))
    assert extents(facts) == approx(
        default=("periodic", 960), top=("pml", 480), bottom=("rigid", 480)
    )
    assert list(facts["pml"]) == ["ymax"]
    facts = check(small(3, boundaries={"top": "periodic", "bottom": "periodic"}))
    assert facts["boundaries"]["top"] == {"type": "periodic", "faces": 64, "area": 480**2}


@pytest.mark.parametrize(
    "boundaries, phrases",
    [
        ({"ymax": "free"}, ["lies flat", "use 'top'"]),
        ({"top": PML}, ["boundaries.top:", "not flat"]),
        ({"top": "periodic", "bottom": "periodic"}, ["no twin"]),
        ({"top": "periodic"}, ["ymax is periodic but ymin is not"]),
    ],
)
def test_what_a_pointed_top_cannot_be(refused, tmp_path, boundaries, phrases):
    refused(small(2, mesh=section(tmp_path, PEAK_AND_CLIFFS), boundaries=boundaries), *phrases)


def test_a_bottom_that_is_flat_only_in_part(check, tmp_path):
    points, cells = grid(2, 8, 240)
    points[:, 1] += np.maximum(points[:, 0], 0) * (240 - points[:, 1]) / 960
    case = small(2, mesh=write_msh(tmp_path / "m.msh", points, cells))
    assert said(check(changed(case, boundaries={"ymin": "rigid"})), "other 4 downward faces")
    assert not said(check(changed(case, boundaries={"ymin": PML})), "only a part")


@pytest.mark.parametrize("lean, warned", [(0, False), (0.05, True)])
def test_a_side_that_leans(check, tmp_path, lean, warned):
    points, cells = grid(2, 8, 240)
    points[:, 0] *= 1 - lean * points[:, 1] / 240
    case = small(2, mesh=write_msh(tmp_path / "m.msh", points, cells), boundaries={"top": "free"})
    assert said(check(case), "a steep flank") == warned


@pytest.mark.parametrize("shaft", [False, True])
def test_a_turned_block_in_utm(check, tmp_path, shaft):
    points, cells = grid(3, 4, 240)
    if shaft:
        cells = cells[np.arange(64) % 16 != 5]
    points = points @ [[0.8, 0.6, 0], [-0.6, 0.8, 0], [0, 0, 1]] + [5e5, 6e6, 0]
    case = small(3, mesh=write_msh(tmp_path / "m.msh", points, cells), sources=None, receivers=None)
    facts = check(changed(case, boundaries={"top": "free"}))
    assert facts["boundaries"]["top"]["faces"] == 16 - shaft
    assert said(facts, "cavities, shafts") == shaft


def test_a_key_that_later_ones_overrule(check):
    assert said(check(small(2, boundaries={"top": "free", "ymax": "rigid"})), "top: later keys")


# Grids


def test_the_speeds_in_a_gridded_material(check, tmp_path):
    speeds = np.random.default_rng(0).uniform(2500, 4000, (8, 8))
    speeds.tofile(tmp_path / "vp.bin")
    vp = {"file": "vp.bin", "type": "float64", "shape": [8, 8], "origin": [-210] * 2, "spacing": 60}
    facts = check(small(2, changed(ROCK, vp=vp)), ranks=2)
    found = facts["gridded_speeds"]["rock"]
    assert found["P"] == pytest.approx([speeds.min(), speeds.max()])
    assert found["S"] == pytest.approx([1600, 1600])
    assert f"P {speeds.min():.5g} to {speeds.max():.5g} m/s" in facts["log"]


# Edges of regions and fractures


def box(material, low, high):
    return {"material": material, "inside": {"min": low, "max": high}}


@pytest.mark.parametrize(
    "above, height, warned",
    [
        (SOFT, 65, True),
        (SOFT, 57, True),
        (SOFT, 60.2, False),
        (changed(ROCK, density=1200), 66, True),
        (changed(ROCK, vp=2930), 69, False),
    ],
)
def test_the_misfit_of_a_moved_edge(solve, above, height, warned):
    """The cells' faces lie at 60 m, and there is a receiver on each side."""
    receivers = [{"position": [10]}, {"position": [130]}]
    case = small(1, size=20, receivers=receivers, record__duration=0.3, solver=in_time(5))
    case = split(case, ROCK, above, height)
    result = solve(case)
    true = misfit(result.traces["velocity"], layered(case, ["below", height, "above"])["velocity"])
    move = result.record["region_moves"][1]
    assert move["distance"] == pytest.approx(abs(height - 60))
    assert 0.5 < move["misfit"] / true < 2
    assert (f"the edge at x = {height} cuts through cells" in result.log) == warned == (true > 0.03)


def test_edges_that_do_not_show_do_not_move(check):
    regions = [
        {"material": "rock"},
        box("soft", [-1e4, 71], [1e4, 250]),  # hidden below, and beyond the mesh elsewhere
        box("soft", [-1e4, 0], [1e4, 100]),  # ends in its own material
        box("rock", [-100, -100], [100, -20]),  # changes nothing
        box("soft", [-70, -170], [70, -130]),  # wholly hidden
        box("rock", [-120, -180], [120, -120]),
    ]
    facts = check(small(2, materials={"rock": ROCK, "soft": SOFT}, regions=regions))
    assert [move["distance"] for move in facts["region_moves"]] == [0] * 6
    assert "the edges of 5 with 'inside' lie as typed" in facts["log"]


def test_a_layer_that_is_lost_between_cell_centres(check):
    regions = [box("soft", [-300], [300]), box("rock", [-300], [-10]), box("rock", [15], [300])]
    regions += [box("soft", [180], [300])]
    facts = check(small(1, materials={"rock": ROCK, "soft": SOFT}, regions=regions))
    assert [move["distance"] for move in facts["region_moves"]] == pytest.approx([0, 10, 15, 0])
    assert said(facts, "regions.2.inside: the edge at x = 15")


def test_a_move_that_the_record_cannot_see(check):
    case = split(small(1, half_width=1200), ROCK, SOFT, 920)
    assert check(case)["region_moves"][1] == {"distance": pytest.approx(20), "misfit": 0}
    assert said(check(changed(case, record__duration=1)), "cuts through cells")


def test_an_edge_among_cells_that_lie_anyhow(check, tmp_path):
    points, cells = grid(2, 12, 240, 0.3)
    case = split(small(2, mesh=write_msh(tmp_path / "m.msh", points, cells)), ROCK, SOFT, 90)
    x, y = points[cells].transpose(2, 0, 1)
    cross = x * np.roll(y, -1, 1) - y * np.roll(x, -1, 1)
    above = ((y + np.roll(y, -1, 1)) * cross).sum(1) / (3 * cross.sum(1)) > 90
    one, three = check(case), check(case, ranks=3)
    assert one["region_moves"][1]["distance"] == pytest.approx(
        max(90 - y[above].min(), y[~above].max() - 90)
    )
    assert three["region_moves"][1] == pytest.approx(one["region_moves"][1])
    assert said(one, "Mesh the edge as a surface")


@pytest.mark.parametrize(
    "end, beyond, distance, warned",
    [(60, None, 0, False), (85, None, 25, True), (61, None, 1, False), (85, SLIP, 25, False)],
)
def test_the_end_of_a_fracture(check, end, beyond, distance, warned):
    """One that a like fracture carries on moves to no effect."""
    fractures = [fracture(2, **beyond)] if beyond else []
    fractures += [{**fracture(2), "inside": {"min": [-120, -1], "max": [end, 1]}}]
    facts = check(small(2, fractures=fractures))
    assert facts["fracture_moves"][-1]["distance"] == pytest.approx(distance)
    assert said(facts, "the fracture ends within faces") == warned


# Plane fronts

UPWARD = {"type": "plane-wave", "direction": [0, 1], "position": [0, -100], "width": 25}
BLOB = {"type": "gaussian", "width": 25, "pressure": 1}
ANTI_PLANE = {"motion": "anti-plane", "record__fields": ["velocity"]}


@pytest.mark.parametrize(
    "material, sides, changes, spoilt",
    [
        (ROCK, "absorbing", {}, True),
        (ROCK, PML, {"initial__mode": "s"}, True),
        (ROCK, "free", {}, True),
        (ROCK, "rigid", {"initial__mode": "s"}, True),
        (WATER, "free", {}, True),
        (ROCK, "periodic", {}, False),
        (WATER, "rigid", {}, False),
        (ROCK, "free", ANTI_PLANE, False),
        (ROCK, "absorbing", {"record__duration": 0.036}, False),
    ],
)
def test_a_plane_wave_is_warned_of_if_its_sides_spoil_it(solve, material, sides, changes, spoilt):
    case = small(2, material, 40, sources=None, initial=UPWARD, receivers=[{"position": [90, -20]}])
    case = changed(case, boundaries={"xmin": sides, "xmax": sides}, record__duration=0.25)
    case = changed(case, **changes)
    result = solve(case)
    shear = "motion" in case or "mode" in case["initial"]
    exact = np.exp(-((80 - material["vs" if shear else "vp"] * result.time) ** 2) / (2 * 25**2))
    found = result.traces["velocity"]
    along = np.array([1] if "motion" in case else [-1, 0] if shear else [0, 1])
    error = misfit(found, (along[:, None] * exact)[None])
    assert error > 0.03 if spoilt else error < 0.005
    assert ("will not stay plane: xm" in result.log) == spoilt


@pytest.mark.parametrize(
    "dimension, initial, boundaries, phrase",
    [
        (1, {**UPWARD, "direction": [1], "position": [0]}, {}, ""),
        (2, {**UPWARD, "type": "gaussian", "pressure": 1}, {}, "xmin (absorbing), xmax"),
        (2, {**UPWARD, "direction": [1, 2]}, {"default": "periodic"}, "jumps there"),
        (2, {**BLOB, "position": [220, 0]}, {"default": "periodic"}, "jumps there"),
        (2, {**BLOB, "position": [0, 0]}, {"default": "periodic"}, ""),
        (2, {**BLOB, "position": [330, 0]}, {}, "outside the mesh"),
        (2, {**UPWARD, "position": [0, -400]}, {}, "outside the mesh"),
        (2, {**UPWARD, "amplitude": 0}, {}, "no strength"),
        (
            3,
            {**UPWARD, "mode": "s", "direction": [0, 0, 1], "position": [0] * 3}
            | {"polarisation": [1, 0, 0]},
            {"default": "free"},
            "plane: xmin (free), xmax (free).",
        ),
    ],
)
def test_other_initial_states(check, dimension, initial, boundaries, phrase):
    facts = check(small(dimension, sources=None, initial=initial, boundaries=boundaries))
    assert said(facts, "initial") == bool(phrase) and phrase in facts["log"]


def test_a_hill_may_scatter_a_plane_wave(check, tmp_path):
    case = small(2, mesh=section(tmp_path, PEAK_AND_CLIFFS), sources=None, initial=UPWARD)
    case = changed(case, boundaries={"top": "free", "xmin": "free", "xmax": "free"}, **ANTI_PLANE)
    assert not said(check(case), "initial")


# Sources that radiate nothing, and receivers that record nothing


def on_top(dimension, material, boundary, source, **changes):
    position = [7, -23][: dimension - 1] + [240]
    sources = [{"position": position, "wavelet": RICKER, **source}]
    return small(dimension, material, boundaries={"top": boundary}, sources=sources, **changes)


@pytest.mark.parametrize(
    "dimension, material, boundary, source, silent",
    [
        (2, WATER, "free", {"explosion": 1}, True),
        (2, WATER, "free", {"force": [1, 0]}, True),
        (2, WATER, "free", {"force": [0, 1]}, False),
        (2, WATER, "rigid", {"force": [0, 1]}, True),
        (2, WATER, "rigid", {"force": [1, 0], "explosion": 1}, False),
        (2, ROCK, "rigid", {"force": [1, 2]}, True),
        (2, ROCK, "rigid", {"moment": {"xx": 1}}, True),
        (2, ROCK, "rigid", {"moment": {"xy": 1, "yy": 1}}, False),
        (2, ROCK, "free", {"moment": {"xy": 1}}, True),
        (2, ROCK, "free", {"moment": {"xx": 2900**2 - 2 * 1600**2, "yy": 2900**2}}, True),
        (2, ROCK, "free", {"explosion": 1}, False),
        (1, ROCK, "free", {"explosion": 1}, True),
        (1, LOOSE_SAND, "free", {"explosion": 1}, True),
        (1, LOOSE_SAND, {"type": "free", "pores": "sealed"}, {"explosion": 1}, False),
    ],
)
def test_a_source_on_a_wall(solve, dimension, material, boundary, source, silent):
    """What it gives is held against what it would give without the wall."""
    case = on_top(dimension, material, boundary, source, size=24, record__duration=0.3)
    case = changed(case, solver=in_time(5), record__interval=4e-3)
    result = solve(case)
    share = np.linalg.norm(result.traces["velocity"]) / np.linalg.norm(green(case)["velocity"])
    assert share < 0.01 if silent else share > 0.1
    assert ("radiates nothing" in result.log) == silent
    assert result.record["silent_sources"] == [0] * silent


@pytest.mark.parametrize(
    "dimension, material, source, changes, phrase",
    [
        (3, ROCK, {"moment": {"xz": 1, "yz": 2}}, {}, "this source radiates nothing"),
        (3, ROCK, {"moment": {"xz": 1, "xy": 2}}, {}, "a part of this source (moment xz)"),
        (2, WATER, {"explosion": 1, "force": [0, 1]}, {}, "a part of this source (explosion)"),
        (2, ROCK, {"moment": {"yz": 1}}, ANTI_PLANE, "this source radiates nothing"),
        (2, ROCK, {"explosion": 1, "moment": {"xx": -1, "yy": -1}}, {}, "no strength"),
    ],
)
def test_the_parts_of_a_source(check, dimension, material, source, changes, phrase):
    facts = check(on_top(dimension, material, "free", source, **changes), ranks=2)
    assert said(facts, phrase) and facts["silent_sources"] == [0] * ("part" not in phrase)


def test_a_source_on_a_slope(check, tmp_path):
    mesh = section(tmp_path, [(-240, 0), (240, 240)])
    forces = [2, 1], [0, 1]
    shots = [{"sources": {"position": [0, 120], "force": f, "wavelet": RICKER}} for f in forces]
    case = small(2, WATER, mesh=mesh, boundaries={"top": "free"}, sources=None, shots=shots)
    assert check(case)["silent_sources"] == [0]


def test_sources_that_cancel(check):
    def at(x, force, **wavelet):
        return {"position": [x], "force": [force], "wavelet": {**RICKER, **wavelet}}

    gabor = {"type": "gabor", "width": 0.01}
    sources = [at(0, 2), at(5, 1), at(0, -1), at(6, -1), at(0, -1), at(9, 1), at(9, -1, delay=0.07)]
    sources += [at(12, 1, **gabor), at(12, 1, phase=np.pi, **gabor)]
    shots = [{"sources": sources}, {"sources": [at(5, -1)]}]
    facts = check(small(1, sources=None, shots=shots))
    assert facts["silent_sources"] == [0, 2, 4, 7, 8]
    assert said(facts, "shots.0.sources.0: the 3 sources at this point cancel")


@pytest.mark.parametrize(
    "material, boundary, field",
    [(WATER, "free", "pressure"), (LOOSE_SAND, "free", "pressure"), (ROCK, "rigid", "velocity")],
)
def test_a_receiver_on_a_wall(solve, check, material, boundary, field):
    receivers = [{"name": "on", "position": [56, 120]}, {"name": "in", "position": [56, 100]}]
    case = small(2, material, 20, half_width=120, boundaries={"top": boundary}, receivers=receivers)
    result = solve(changed(case, record__duration=0.2))
    on, inside = (np.linalg.norm(trace) for trace in result.traces[field])
    assert on < 0.01 * inside
    assert "note: receiver 'on' lies on" in result.log and f"there is no {field}," in result.log
    assert said(check(changed(case, record__fields=[field])), "receiver 'on' lies on")


# What surrounds a source or receiver

EXPLOSION = {"explosion": 1, "wavelet": RICKER}


@pytest.mark.parametrize(
    "seabed, changes, phrase",
    [
        (60, {}, ""),
        (60, {"receivers__0__position": [9, 60]}, "receiver 'a' at (9, 60) lies between 'below'"),
        (60, {"receivers__0": {"position": [9, 60], "material": "above"}}, ""),
        (60, {"receivers__0__position": [9, 60], "record__fields": ["velocity"]}, ""),
        (60, {"sources__0": {"position": [9, 60], **EXPLOSION}}, "(9, 60) lies between 'below'"),
        (60, {"sources__0__position": [9, 60]}, ""),
        (59.9, {"sources__0__position": [9, 59.95]}, "lies in 'above' as the regions are typed"),
        (60, {"sources__0__position": [9, 240]}, "(9, 240) lies on a boundary that absorbs"),
        (60, {"receivers__1__position": [9, -240]}, "(9, -240) lies on a boundary that absorbs"),
        (60, {"receivers__1__position": [9, -240], "boundaries__bottom": "absorbing"}, ""),
    ],
)
def test_the_surroundings_of_a_site(check, seabed, changes, phrase):
    facts = check(changed(split(small(2), ROCK, WATER, seabed), **changes), ranks=1 + bool(phrase))
    assert said(facts, ") lies ") == bool(phrase) and phrase in facts["log"]


@pytest.mark.parametrize("height, warned", [(240.1, False), (245, True)])
def test_a_receiver_that_is_moved_far(check, height, warned):
    facts = check(small(2, boundaries={"top": "free"}, receivers__0__position=[9, height]))
    assert "onto the surface" in facts["log"] and said(facts, "onto the surface") == warned


# Entries that are lost


def test_a_lone_material_that_is_named_after_a_part_of_the_mesh(check, tmp_path):
    script = """SetFactory("OpenCASCADE"); Rectangle(1) = {-240, -240, 0, 480, 360};
        Rectangle(2) = {-240, 120, 0, 480, 120}; Coherence;
        Physical Surface("rock") = {1}; Physical Surface("sea") = {2};"""
    case = small(2, mesh=gmsh(tmp_path / "m.msh", script))
    assert said(check(case), "cells outside the group of its name")
    assert not said(check(changed(case, regions={"material": "rock"})), "outside the group")


def test_a_region_that_later_ones_cover(check):
    regions = [{"material": "rock"}, box("soft", [0], [60]), box("rock", [-60], [120])]
    case = small(1, materials={"rock": ROCK, "soft": SOFT}, regions=regions)
    case["regions"].append(box("soft", [180], [240]))
    assert said(check(case), "regions.1: later entries take all of its cells")


def test_a_boundary_without_a_value(check):
    assert said(check(small(2, boundaries={"top": None})), "boundaries.top: it has no value")
    assert not said(check(small(2, boundaries={"top": "free"}), "--set=boundaries.top="), "top")
