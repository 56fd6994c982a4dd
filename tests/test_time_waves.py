"""Sources, receivers, interfaces, boundaries and energy in the time solver."""

import itertools

import numpy as np
import pytest

from benchmarks.exact import green, wavelet_values
from benchmarks.grids import grid, write_msh
from benchmarks.launch import datasets, misfit, worst_misfit
from cases import (
    ROCK,
    SANDSTONE,
    STIFF_SANDSTONE,
    WATER,
    changed,
    cube,
    in_time,
    sample,
    two_layers,
)
from layered import layered
from meshing import turned, unstructured

MEDIA = {"acoustic": WATER, "elastic": ROCK, "biot": SANDSTONE}
OTHERS = {
    "acoustic": changed(WATER, density=1.2, vp=1100),
    "elastic": changed(ROCK, vs=1100, density=1900),
    "biot": STIFF_SANDSTONE,
}
PAIRS = list(itertools.product(MEDIA, OTHERS))
EVERY_FIELD = ["displacement", "velocity", "pressure"]


def oblique_in(medium):
    """The layered solution knows no horizontal force in a fluid."""
    return {"sources__0__force": [0.6 * (medium != "acoustic"), 0.8]}


@pytest.mark.parametrize("scheme", ["ader", "rk4"])
@pytest.mark.parametrize("medium", MEDIA)
@pytest.mark.parametrize("source", ["force", "moment"])
@pytest.mark.slow_if("triangle")
def test_each_source_in_each_medium(solve, scheme, medium, source):
    strength = (
        {"explosion": 1} if medium == "acoustic" else {"moment": {"xx": 1, "yy": -0.4, "xy": 0.7}}
    )
    case = sample(
        2,
        50,
        MEDIA[medium],
        half_width=0.02,
        solver=in_time(4, scheme=scheme),
        record__fields=EVERY_FIELD,
    )
    if source == "moment":
        case["sources"][0].update(force=None, **strength)
    exact = green(
        changed(case, sources=[{k: v for k, v in case["sources"][0].items() if v is not None}])
    )
    assert worst_misfit(solve(case, ranks=2).traces, exact) < 0.004


@pytest.mark.parametrize("shape, cells, degree", [("hexahedron", 12, 5), ("tetrahedron", 12, 4)])
@pytest.mark.long_if("tetrahedron")
@pytest.mark.slow_if("hexahedron")
def test_a_point_source_in_3d(solve, shape, cells, degree):
    case = cube(
        cells,
        material=changed(SANDSTONE, frame__permeability=1e-18),
        mesh__box__shape=shape,
        solver=in_time(degree),
        sources__0__moment={"xx": 2e-3, "yz": 1e-3},
        record__fields=["velocity"],
        receivers=[{"position": [0.007, -0.006, 0.005]}],
    )
    assert worst_misfit(solve(case, ranks=2).traces, green(case)) < 0.02


@pytest.mark.long
def test_distorted_cells_and_a_source_on_a_vertex(solve, tmp_path):
    points, cells = grid(2, 30, 0.024, 0.25)
    case = sample(
        2,
        0,
        mesh=write_msh(tmp_path / "m.msh", points, turned(cells, 2)),
        solver=in_time(6),
        sources__0__position=points[len(points) // 2],
        receivers__0__position=points[len(points) // 2 + 96],
    )
    assert worst_misfit(solve(case, ranks=3).traces, green(case)) < 0.004


def test_ader_does_not_shift_a_source_by_part_of_a_step(solve):
    """On a vertex the whole source is a jump. Half a step is 2 % of a radian here."""
    case = sample(
        1,
        48,
        ROCK,
        solver=in_time(5),
        sources__0__position=[0],
        record__interval=1.37e-7,
        record__fields=EVERY_FIELD,
    )
    assert worst_misfit(solve(case).traces, green(case)) < 5e-4


@pytest.mark.parametrize("material", [ROCK, SANDSTONE], ids=["elastic", "biot"])
def test_anti_plane_motion(solve, material):
    case = sample(
        2,
        24,
        material,
        half_width=0.015,
        motion="anti-plane",
        solver=in_time(),
        sources__0__force=[1],
        sources__0__moment={"xz": 1e-3},
        record__fields=["velocity"],
    )
    assert worst_misfit(solve(case).traces, green(case)) < 0.003


@pytest.mark.parametrize(
    "solver", [in_time(), in_time(scheme="rk4"), {}], ids=["ader", "rk4", "frequency"]
)
@pytest.mark.parametrize(
    "wavelet",
    [
        {"type": "gaussian", "width": 1e-6},
        {"type": "smooth-step", "width": 1e-6},
        {"type": "gabor", "width": 1.4e-6, "frequency": 2e5, "phase": 1},
        "file",
    ],
    ids=str,
)
def test_each_wavelet(solve, tmp_path, solver, wavelet):
    case = sample(
        1,
        90 if solver else 1200,
        solver=solver,
        sources__0__explosion=1e-3,
        record__fields=EVERY_FIELD,
    )
    if wavelet != "file":
        case["sources"][0]["wavelet"] = {**wavelet, "delay": 7e-6}
    exact = green(case)
    if wavelet == "file":
        t = np.arange(101) * 1.5e-7
        rows = [
            f"{a - 2e-6:.4e};{b:.6f}".replace(".", ",")
            for a, b in zip(t, wavelet_values(case["sources"][0]["wavelet"], t))
        ]
        (tmp_path / "w.csv").write_text("Time (s);Value\r\n" + "\r\n".join(rows))
        case["sources"][0]["wavelet"] = {"file": "w.csv", "delay": 2e-6}
    assert worst_misfit(solve(case, ranks=2).traces, exact) < 0.002


@pytest.mark.parametrize(
    "first, second",
    [(WATER, ROCK), (ROCK, WATER), (ROCK, OTHERS["elastic"]), (WATER, OTHERS["acoustic"])],
)
def test_reflection_and_transmission_coefficients(solve, first, second):
    case = two_layers(
        1,
        96,
        first,
        second,
        sources=None,
        solver=in_time(),
        receivers=[{"position": [-0.003]}, {"position": [0.006]}],
        initial={
            "type": "plane-wave",
            "direction": [1],
            "position": [-0.01],
            "width": 1e-3,
            "material": "below",
        },
    )
    result = solve(case)
    (c1, z1), (c2, z2) = ((m["vp"], m["vp"] * m["density"]) for m in (first, second))

    def pulse(distance):
        return np.exp(-(((c1 * result.time - distance) / 1e-3) ** 2) / 2)

    exact = [
        pulse(0.007) + (z1 - z2) / (z1 + z2) * pulse(0.017),
        2 * z1 / (z1 + z2) * pulse(0.012 + 0.004 * c1 / c2),
    ]
    assert misfit(result.traces["velocity"][:, 0], np.array(exact)) < 1e-3


@pytest.mark.parametrize("below, above", PAIRS)
@pytest.mark.slow_if("biot-")
def test_every_pair_of_media_at_all_angles(solve, below, above):
    case = two_layers(
        2, 60, MEDIA[below], OTHERS[above], half_width=0.02, solver=in_time(4), **oblique_in(below)
    )
    assert (
        worst_misfit(solve(case, ranks=2).traces, layered(case, ["below", 0.002, "above"])) < 0.005
    )


@pytest.mark.parametrize("kind", ["free", "rigid"])
@pytest.mark.parametrize("medium", MEDIA)
def test_boundaries_at_all_angles(solve, kind, medium):
    case = sample(
        2,
        0,
        MEDIA[medium],
        mesh__box__max=[0.024, 0.0048],
        mesh__box__cells=[60, 36],
        **oblique_in(medium),
        boundaries={"ymax": kind},
        solver=in_time(4),
    )
    assert worst_misfit(solve(case, ranks=2).traces, layered(case, ["rock"], top=kind)) < 0.005


def test_absorbing_ends_return_nothing(solve):
    case = sample(
        1,
        20,
        changed(SANDSTONE, fluid__viscosity=0),
        half_width=0.006,
        solver=in_time(),
        record__duration=4e-5,
    )
    assert worst_misfit(solve(case).traces, green(case)) < 1e-3


@pytest.mark.parametrize("medium", MEDIA)
def test_reciprocity(solve, medium):
    a, b, f, g = [0.001, -0.0027], [-0.002, 0.0044], [0.2, -1], [1, 0.3]

    def along(direction, source, force, receiver):
        case = two_layers(
            2,
            12,
            SANDSTONE,
            MEDIA[medium],
            half_width=0.006,
            solver=in_time(scheme="rk4", precision="double"),
            boundaries={"ymax": "free"},
            sources__0__position=source,
            sources__0__force=force,
            receivers=[{"position": receiver}],
        )
        return np.array(direction) @ solve(case).traces["velocity"]

    assert misfit(along(g, a, f, b), along(f, b, g, a)) < 1e-8


def energy_of(result):
    return datasets(result.folder / "traces.h5")["energy/total"]


@pytest.mark.parametrize(
    "solver",
    [in_time(3), in_time(2, flux="lax-friedrichs"), in_time(4, scheme="rk4")],
    ids=["ader", "lax-friedrichs", "rk4"],
)
@pytest.mark.parametrize("below, above", PAIRS)
def test_energy_never_grows_in_a_closed_box(solve, tmp_path, solver, below, above):
    materials = [
        changed(m, fluid__viscosity=0) if "fluid" in m else m for m in (MEDIA[below], OTHERS[above])
    ]
    dimension = 3 if solver["degree"] == 2 else 2
    mesh = (
        write_msh(tmp_path / "m.msh", *grid(dimension, 4, 0.004, 0.2))
        if "scheme" not in solver
        else unstructured(tmp_path / "m.msh", 2, 0.002, 0.004, tensor=False)
    )
    case = two_layers(
        dimension,
        0,
        *materials,
        mesh=mesh,
        sources=None,
        receivers=None,
        boundaries={"default": "rigid", "xmax": "free"},
        initial={
            "type": "gaussian",
            "position": [0.0015] * dimension,
            "width": 1e-3,
            "velocity": [1, -2, 1][:dimension],
            "pressure": 1e3,
        },
        record={"duration": 5e-5, "interval": 1e-7, "energy": True},
        solver={**solver, "precision": "double"},
    )
    energy = energy_of(solve(case))
    assert len(energy) > 400 and np.all(np.diff(energy) <= 0) and energy[-1] > 0.01 * energy[0]


@pytest.mark.parametrize(
    "dimension, shape", [(1, "segment"), (2, "triangle"), (3, "hexahedron"), (3, "tetrahedron")]
)
def test_the_energy_of_a_gaussian_pulse(solve, dimension, shape):
    case = sample(
        dimension,
        8,
        WATER,
        half_width=0.004,
        mesh__box__shape=shape,
        sources=None,
        receivers=None,
        initial={
            "type": "gaussian",
            "position": [0] * dimension,
            "width": 1e-3,
            "velocity": [2, 0, 0][:dimension],
            "pressure": 3e6,
        },
        record={"duration": 5e-7, "interval": 1e-7, "energy": True},
        solver=in_time(),
    )
    density = 1020 * 2**2 / 2 + 3e6**2 / (2 * 1020 * 1500**2)
    assert energy_of(solve(case)) == pytest.approx(
        density * (np.sqrt(np.pi) * 1e-3) ** dimension, rel=2e-4
    )
