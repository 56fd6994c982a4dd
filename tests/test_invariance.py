"""What must not change the traces: ranks, kernel, precision, iteration, units and numbering."""

import numpy as np
import pytest

from benchmarks.grids import grid, write_msh
from benchmarks.launch import misfit, worst_misfit
from cases import EXACTLY, IN_FREQUENCY, ROCK, SANDSTONE, changed, moved, sample
from meshing import turned, unstructured


def mixed(dimension, cells, **changes):
    """Small and coarse, with an interface and every kind of boundary."""
    return sample(
        dimension,
        cells,
        half_width=0.006,
        materials={"a": SANDSTONE, "b": ROCK},
        regions=[
            {"material": "a"},
            {
                "material": "b",
                "inside": {"min": [0.002] + [-1] * (dimension - 1), "max": [1] * dimension},
            },
        ],
        boundaries={"xmax": "free", "xmin": "rigid"},
        **changes
    )


@pytest.fixture(params=["rod", "box", "warped", "unstructured"])
def small(request, tmp_path):
    if request.param == "warped":
        return mixed(3, 0, mesh=write_msh(tmp_path / "m.msh", *grid(3, 8, 0.006, 0.2)))
    if request.param == "unstructured":
        return mixed(3, 0, mesh=unstructured(tmp_path / "m.msh", 3, 4e-3, 0.006))
    return mixed(1, 120) if request.param == "rod" else mixed(3, 14)


@pytest.mark.slow_if("box", "unstructured")
def test_same_traces_on_1_2_3_and_7_ranks(solve, small):
    case = changed(small, solver={"tolerance": 1e-9})
    alone = solve(case)
    for ranks in 2, 3, 7:
        shared = solve(case, ranks)
        assert shared.record["ranks"] == ranks and shared.names == alone.names
        assert worst_misfit(shared.traces, alone.traces) < 2e-7


def test_more_ranks_than_cells(solve):
    case = sample(2, 2, solver=EXACTLY, record__snapshots={"times": [1e-5], "fields": ["curl"]})
    assert worst_misfit(solve(case, 7).traces, solve(case).traces) < 1e-7


@pytest.mark.slow_if("box", "unstructured")
def test_every_kernel_and_iteration_gives_the_plain_result(solve, small):
    plain = solve(changed(small, solver={**EXACTLY, "kernel": "plain"})).traces
    for solver, limit in (
        (EXACTLY, 1e-7),
        ({}, 5e-3),
        ({"kernel": "plain"}, 5e-3),
        ({"tolerance": 1e-5}, 5e-4),
        ({"acceleration": "none", "tolerance": 1e-7}, 1e-5),
        ({"acceleration": "none", "relaxation": 0.7}, 5e-3),
    ):
        case = changed(small, solver={**IN_FREQUENCY, **solver})
        assert worst_misfit(solve(case, 2).traces, plain) < limit, solver


@pytest.mark.parametrize("factor", [1e-20, 1e30, 0])
def test_traces_scale_with_the_source(solve, factor):
    unit = solve(sample(2, 30)).traces
    scaled = solve(sample(2, 30, sources__0__force=[0.6 * factor, 0.8 * factor])).traces
    for field in unit:
        assert (
            np.abs(scaled[field] - factor * unit[field]).max()
            <= 1e-3 * factor * np.abs(unit[field]).max()
        )


@pytest.mark.parametrize(
    "scale, shift",
    [(1e6, 0), (1e-2, 0), (1e4, np.array([5e5, 6e6, -2e3]))],
    ids=["km", "um", "utm"],
)
def test_a_model_rescaled_or_far_from_the_origin(solve, scale, shift):
    base, other = solve(sample(3, 14)), solve(moved(sample(3, 14), scale, shift))
    assert worst_misfit({f: v * scale**2 for f, v in other.traces.items()}, base.traces) < 2e-3
    assert other.record["scattering_matrices"] < 10


@pytest.mark.parametrize(
    "spot", [(0, 0, 0), (0, 0, 0.4), (0, 0.3, 0.4)], ids=["vertex", "edge", "face"]
)
def test_points_on_cell_and_rank_boundaries(solve, spot):
    def traces(offset):
        at = 1e-3 * np.array(spot) + offset
        return solve(
            sample(
                3,
                12,
                half_width=0.006,
                sources__0__position=at,
                solver=EXACTLY,
                receivers=[{"position": at + 0.003}],
            ),
            ranks=3,
        ).traces

    assert worst_misfit(traces(0), traces(1e-8)) < 1e-4


def test_sources_fired_together_add_up(solve):
    first = sample(2, 24, solver={**EXACTLY, "frequencies": {"max": 6e5}})
    second = changed(
        first,
        sources=[
            {
                "position": [0.003, 0],
                "explosion": 1e-3,
                "wavelet": {"type": "ricker", "frequency": 140e3},
            }
        ],
    )
    both = solve(changed(first, sources=first["sources"] + second["sources"])).traces
    assert (
        misfit(both["velocity"], sum(solve(c).traces["velocity"] for c in (first, second))) < 1e-7
    )


@pytest.mark.parametrize("dimension", [2, 3])
def test_cell_order_rotation_and_handedness(solve, tmp_path, dimension):
    points, cells = grid(dimension, 8, 0.006)
    box = solve(mixed(dimension, 8, solver=EXACTLY))
    jumbled = solve(
        mixed(
            dimension,
            8,
            solver=EXACTLY,
            mesh=write_msh(
                tmp_path / "m.msh",
                points,
                np.random.default_rng(2).permutation(turned(cells, dimension)),
            ),
        )
    )
    assert worst_misfit(jumbled.traces, box.traces) < 1e-7
    assert "turned round" in jumbled.log
    assert jumbled.record["scattering_matrices"] == box.record["scattering_matrices"]


def test_the_side_of_a_point_on_an_interface(solve):
    def at(x, **side):
        return {"position": [x], **side}

    case = mixed(
        1,
        120,
        receivers=[
            at(0.002),
            at(0.002, material="a"),
            at(0.002, material="b"),
            at(0.002 - 1e-8),
            at(0.002 + 1e-8),
            at(0.006 + 1e-6),
            at(0.006),
        ],
    )
    result = solve(case, ranks=2)
    pressure, velocity = result.traces["pressure"], result.traces["velocity"]
    assert (
        misfit(pressure[[0, 1, 2]], pressure[[3, 3, 4]])
        < 1e-4
        < 0.1
        < misfit(pressure[[1]], pressure[[2]])
    )
    assert misfit(velocity[[5]], velocity[[6]]) < 1e-9
    assert "receiver 'r6' at (0.006001) is moved 1e-06 m onto the surface" in result.log
