"""Runs of the time solver: ranks, kernels, units, snapshots, failures and refusals."""

import re
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest

from benchmarks.exact import green
from benchmarks.grids import grid, write_msh
from benchmarks.launch import ROOT, datasets, read_result, worst_misfit
from cases import ROCK, SANDSTONE, WATER, changed, in_time, moved, sample
from meshing import periodic, turned, unstructured

ALL_FIELDS = ["displacement", "velocity", "pressure", "divergence", "curl"]
PULSE = {"type": "gaussian", "position": [0, 0], "width": 1e-3, "pressure": 1}


@pytest.fixture(
    params=["segment", "triangle", "mixed", "tetrahedron", "hexahedron", "skewed", "warped"]
)
def small(request, tmp_path):
    """Three media and every kind of boundary, on a few cells."""
    shape, path = request.param, tmp_path / "m.msh"
    dimension = {"segment": 1, "triangle": 2, "mixed": 2}.get(shape, 3)

    def beyond(x):
        return {"min": [x] + [-1] * (dimension - 1), "max": [1] * dimension}

    case = sample(
        dimension,
        {1: 30, 2: 8, 3: 3 if shape == "tetrahedron" else 5}[dimension],
        half_width=0.006,
        materials={"a": WATER, "b": SANDSTONE, "c": ROCK},
        sources__0__explosion=1e-3,
        record__duration=1e-5,
        regions=[
            {"material": "a"},
            {"material": "b", "inside": beyond(-0.002)},
            {"material": "c", "inside": beyond(0.002)},
        ],
        boundaries={"xmin": "free"},
        record__fields=ALL_FIELDS[:3],
        record__energy=True,
    )
    if shape == "mixed":
        case["mesh"] = unstructured(
            path, 2, 0.002, 0.006, False, "Mesh.RecombineAll = 1; Mesh.RecombinationAlgorithm = 0;"
        )
    elif shape in ("skewed", "warped"):
        points, cells = grid(3, 5, 0.006, 0.2 * (shape == "warped"))
        case["mesh"] = write_msh(
            path,
            points + 0.1 * (shape == "skewed") * points[:, [1, 2, 0]] * [0, 1, 1],
            turned(cells, 3),
        )
    else:
        case["mesh"]["box"]["shape"] = shape
        case["boundaries"].update(
            {"ymin": "periodic", "ymax": "periodic"} if dimension > 1 else {"xmax": "rigid"}
        )
    return case


def test_same_traces_on_1_2_3_and_7_ranks(solve, small):
    for solver, counts in (in_time(3), (2, 3, 7)), (in_time(1, scheme="rk2"), (3,)):
        case = changed(small, solver={**solver, "precision": "double"})
        alone = solve(case).traces
        for ranks in counts:
            assert worst_misfit(solve(case, ranks).traces, alone) < 1e-12


@pytest.mark.parametrize(
    "solver", [in_time(2), in_time(1, scheme="rk4", flux="lax-friedrichs")], ids=["ader", "rk4"]
)
def test_vector_kernels_equal_the_plain_one(solve, small, solver):
    plain = solve(
        changed(small, solver={**solver, "precision": "double", "kernel": "plain"})
    ).traces
    for precision, limit in ("double", 1e-11), ("single", 1e-4):
        assert (
            worst_misfit(
                solve(changed(small, solver={**solver, "precision": precision})).traces, plain
            )
            < limit
        )


def test_more_ranks_than_cells_and_a_cell_that_is_its_own_neighbour(solve):
    case = sample(
        2,
        0,
        mesh__box__cells=[1, 2],
        boundaries={"default": "periodic"},
        solver=in_time(precision="double"),
        record__snapshots={"times": [1e-5]},
    )
    assert worst_misfit(solve(case, 7).traces, solve(case).traces) < 1e-12


@pytest.mark.parametrize(
    "scale, shift, strength",
    [(1e6, 0, 1e30), (1e-2, 0, 1e-20), (1e4, np.array([5e5, 6e6]), 1)],
    ids=["km", "um", "utm"],
)
def test_a_model_rescaled_or_far_from_the_origin(solve, scale, shift, strength):
    base = sample(2, 10, solver=in_time())
    other = solve(
        changed(moved(base, scale, shift), sources__0__force=strength * np.array([0.6, 0.8]))
    ).traces
    assert (
        worst_misfit({f: v * scale / strength for f, v in other.items()}, solve(base).traces) < 1e-4
    )


@pytest.mark.parametrize("shape", ["quadrilateral", "triangle"])
@pytest.mark.slow_if("triangle")
def test_snapshots_show_the_field_inside_cells(solve, shape):
    times = np.array([12.1e-6, 12.1001e-6, 14e-6])
    case = sample(
        2,
        24,
        half_width=0.02,
        mesh__box__shape=shape,
        solver=in_time(6, scheme="ader" if shape == "triangle" else "rk4"),
        record__snapshots={"times": times, "fields": ALL_FIELDS},
    )
    result = solve(case, ranks=3)
    assert worst_misfit(result.traces, green(case)) < 0.01
    found = datasets(result.folder / "fields.h5")
    points = found["mesh/points"][:, :2]
    chosen = np.flatnonzero(np.abs(np.linalg.norm(points, axis=1) - 0.008) < 0.003)[::41]
    exact = green(case, points[chosen], times)
    dx, dy = (
        (green(case, points[chosen] + step, times)["velocity"] - exact["velocity"]) / 1e-8
        for step in 1e-8 * np.eye(2)
    )
    exact.update(
        divergence=dx[:, :1] + dy[:, 1:],
        curl=np.pad(dx[:, 1:] - dy[:, :1], ((0, 0), (2, 0), (0, 0))),
    )
    for field in ALL_FIELDS:
        values = np.stack([found[f"snapshots/{n:04}/{field}"][chosen] for n in range(3)], axis=-1)
        values = values.reshape(len(chosen), -1, 3)[:, : exact[field].shape[1]]
        assert np.linalg.norm(values - exact[field]) < 0.02 * np.linalg.norm(exact[field]), field


def test_snapshot_pieces_fill_the_mesh_and_match_their_xdmf(solve, small):
    result = solve(
        changed(
            small, solver=in_time(3), record__snapshots={"times": [0, 9e-6], "fields": ALL_FIELDS}
        ),
        ranks=2,
    )
    found, dimension = datasets(result.folder / "fields.h5"), result.record["dimension"]
    corners = found["mesh/points"][found["mesh/cells"]][..., :dimension]
    if corners.shape[1] == dimension + 1:
        volumes = np.linalg.det(corners[:, 1:] - corners[:, :1]) / [1, 2, 6][dimension - 1]
    else:
        signs = (
            2
            * np.array(
                [
                    [0, 0, 0],
                    [1, 0, 0],
                    [1, 1, 0],
                    [0, 1, 0],
                    [0, 0, 1],
                    [1, 0, 1],
                    [1, 1, 1],
                    [0, 1, 1],
                ]
            )
            - 1
        )
        volumes = np.linalg.det(
            signs[: 2**dimension, :dimension].T @ corners / 2 ** (dimension - 1)
        )
    assert volumes.min() > 0 and volumes.sum() == pytest.approx(result.record["volume"], rel=1e-4)
    for item in ElementTree.parse(result.folder / "fields.xdmf").iter("DataItem"):
        assert item.get("Dimensions") == " ".join(
            map(str, found[item.text.removeprefix("fields.h5:/")].shape)
        )
    if corners.shape[1] == 4:
        subprocess.run([sys.executable, ROOT / "scripts/plot.py", result.folder], check=True)
        assert len(list(result.folder.glob("*.png"))) == 3


@pytest.mark.parametrize(
    "solver", [in_time(), in_time(scheme="rk4", precision="double")], ids=["ader", "rk4"]
)
def test_twice_the_stable_step_ends_promptly_and_keeps_the_traces(command, check, tmp_path, solver):
    case = sample(
        2,
        20,
        solver=solver,
        record__duration=1e-2,
        record__interval=2e-8,
        record__energy=True,
        record__snapshots={"times": [0, 1e-2]},
    )
    step = 2 * check(case)["stable_time_step"]
    done = command("run", changed(case, solver__time_step=step), ranks=3)
    assert done.returncode == 3 and done.stderr.count("biotwave: ") == 1
    time = float(
        re.search(r"blew up at (\S+) s, in cell \d+ of 'rock' at \(\S+, \S+\)", done.stderr)[1]
    )
    result = read_result(tmp_path / "case.out")
    assert (
        time < 40 * step
        and time - 9 * step < result.time[-1] <= time
        and not result.record["finished"]
    )
    assert (
        result.traces["velocity"].shape == (2, 2, len(result.time))
        and np.isfinite(result.traces["velocity"]).all()
    )
    assert list(datasets(result.folder / "fields.h5")["time"]) == [0]


@pytest.mark.parametrize("scheme", ["ader", "rk2", "rk4"])
@pytest.mark.parametrize(
    "shape", ["segment", "triangle", "quadrilateral", "tetrahedron", "hexahedron"]
)
@pytest.mark.slow
def test_the_automatic_step_is_stable_and_not_far_from_the_limit(command, check, shape, scheme):
    dimension = {"segment": 1, "triangle": 2, "quadrilateral": 2}.get(shape, 3)
    spike = {
        "position": [0.003, 0.001, -0.002][:dimension],
        "width": 0.003,
        "velocity": [1e-6] * dimension,
    }
    for degree in range(1, 8):
        case = sample(
            dimension,
            2,
            ROCK if degree % 2 else WATER,
            mesh__box__shape=shape,
            sources=None,
            initial={**PULSE, **spike},
            boundaries={"default": "periodic"},
            solver=in_time(degree, scheme=scheme),
        )
        step = check(case)["stable_time_step"]
        for factor, status in (1, 0), (3.5 if scheme == "rk2" else 2, 3):
            forced = changed(
                case,
                solver__time_step=factor * step,
                record={"duration": 500 * step, "interval": 500 * step},
            )
            assert command("run", forced, "--force").returncode == status, (degree, factor)


def test_runge_kutta_shortens_its_step_for_stiff_drag_and_says_so(solve, check):
    tight = changed(SANDSTONE, frame__permeability=1e-16)
    case = sample(1, 60, tight, solver=in_time(scheme="rk4"))
    result, ader = solve(case), check(changed(case, solver=in_time()))
    assert "scheme: ader would not" in result.log and "scheme: ader" not in ader["log"]
    assert result.record["time_step"] < ader["time_step"] / 2
    assert worst_misfit(result.traces, green(case)) < 1e-3


def test_a_blow_up_before_any_snapshot_leaves_no_xdmf(command, tmp_path):
    case = sample(1, 40, solver=in_time(time_step=5e-7), record__snapshots={"times": [17e-6]})
    assert command("run", case).returncode == 3
    assert (tmp_path / "case.out/traces.h5").exists() and not (
        tmp_path / "case.out/fields.xdmf"
    ).exists()


def test_a_source_beside_a_periodic_side(solve):
    def traces(x):
        return solve(
            sample(
                2,
                12,
                ROCK,
                boundaries={"default": "periodic"},
                solver=in_time(precision="double"),
                sources__0__position=[x, 0.001],
                receivers=[{"position": [x - 0.017, 0.005]}],
            )
        ).traces

    assert worst_misfit(traces(0.0235), traces(-0.0005)) < 1e-10


@pytest.mark.parametrize(
    "times",
    [[9e-6 - 3e-14], [9e-6 - 1e-17], [0, 1e-13, 5e-6, 5e-6, 5e-6 + 1e-13], np.arange(600) * 1.5e-8],
    ids=["end", "very-end", "pairs", "dense"],
)
def test_close_snapshots_leave_the_traces_alone(solve, times):
    case = sample(1, 40, solver=in_time(6), record__duration=9e-6)
    assert (
        worst_misfit(
            solve(changed(case, record__snapshots={"times": times})).traces, solve(case).traces
        )
        < 1e-4
    )


def test_a_step_longer_than_the_record(solve):
    case = sample(1, 4, solver=in_time(time_step=100), record__duration=1e-6)
    result = solve(case)
    assert result.record["steps"] == 10 and len(result.time) == 6


def test_tetrahedra_beside_hexahedra_are_refused(refused, tmp_path):
    points, cells = grid(3, 1, 0.024)
    mesh = write_msh(
        tmp_path / "m.msh", np.vstack([points, points + 1]), [cells[0], [8, 9, 10, 12]]
    )
    refused(sample(3, 0, mesh=mesh, solver=in_time()), "both tetrahedra and hexahedra")


def test_memory_per_cell_and_its_estimate(solve):
    small, large = (
        solve(sample(3, n, solver=in_time(), record__duration=2e-7)).record for n in (4, 24)
    )
    assert (large["peak_memory"] - small["peak_memory"]) / large["cells"] < 13000
    assert large["expected_memory"] == pytest.approx(large["peak_memory"], rel=0.25)


@pytest.mark.parametrize(
    "changes, phrases",
    [
        ({"solver__degree": 8}, ["solver.degree:", "1 to 7"]),
        ({"solver__tolerance": 1e-3}, ["solver.tolerance:", "no effect in the time domain"]),
        ({"solver": {"domain": "frequency", "flux": "upwind"}}, ["solver.flux:", "no effect"]),
        ({"solver__local_time_stepping": True, "solver__scheme": "rk4"}, ["only scheme: ader"]),
        ({"solver": {"tolerance": 1e-3}, "initial": PULSE}, ["initial state", "time domain only"]),
        ({"boundaries": {"xmin": "periodic"}}, ["xmin is periodic but xmax is not"]),
        (
            {"materials__rock": WATER, "sources__0__moment": {"xy": 1}},
            ["sources.0:", "cannot carry shear"],
        ),
        ({"materials__rock": WATER, "motion": "anti-plane"}, ["materials.rock:", "anti-plane"]),
        ({"materials__rock": changed(ROCK, vs=0)}, ["vs:", "type: acoustic"]),
        (
            {
                "materials__rock": ROCK,
                "initial": {
                    "type": "plane-wave",
                    "mode": "slow-p",
                    "direction": [1, 0],
                    "wavelength": 1,
                },
            },
            ["no such wave"],
        ),
        (
            {"initial": {"type": "plane-wave", "direction": [0, 0], "wavelength": 1}},
            ["direction:", "no length"],
        ),
        ({"initial": {"type": "plane-wave", "direction": [1, 0]}}, ["'wavelength'", "'width'"]),
        ({"initial": changed(PULSE, position=[5, 0])}, ["initial.0:", "reaches no cell"]),
        ({"initial": changed(PULSE, widht=1)}, ["did you mean 'width'"]),
        ({"sources__0__wavelet__width": 1}, ["width:", "no effect on a ricker"]),
        ({"record__duration": 1e5, "record__interval": 1}, ["record.duration:", "steps"]),
    ],
)
def test_what_does_not_fit_is_refused(refused, changes, phrases):
    refused(changed(sample(2, 8, solver=in_time()), **changes), *phrases)


@pytest.mark.parametrize(
    "table, phrases",
    [
        ("0 0\n1 1\n2.5 1\n3 0\n", ["w.txt:3:", "evenly"]),
        ("0 1\n1 1\n2 1\n3 0\n", ["rise from 0"]),
        ("0 0\n1 1\n2 x\n3 0\n", ["w.txt:3:", "'x'"]),
        ("0\n1\n2\n1\n0\n", ["time and value"]),
    ],
)
def test_faulty_wavelet_files(refused, tmp_path, table, phrases):
    (tmp_path / "w.txt").write_text(table)
    refused(sample(1, 8, sources__0__wavelet={"file": "w.txt"}), *phrases, ranks=2)


def test_periodic_sides_that_do_not_match(refused, tmp_path):
    points, cells = grid(2, 4, 0.024)
    points[5, 1] += 0.001
    refused(
        sample(
            2,
            0,
            mesh=write_msh(tmp_path / "m.msh", points, cells),
            boundaries={"default": "periodic"},
        ),
        "no twin",
        ranks=3,
    )


def test_a_mixed_mesh_has_both_shapes(check, tmp_path):
    shapes = check({"mesh": periodic(tmp_path / "m.msh", "mixed", 0), "materials": {"m": ROCK}})[
        "shapes"
    ]
    assert set(shapes) == {"triangle", "quadrilateral"}
