"""Results as other programs read them: SEG-Y and SU by segyio, CSV, and XDMF by meshio."""

import csv
import json
import resource
import sys

import h5py
import meshio
import numpy as np
import pytest
import segyio
from segyio import su

from benchmarks.launch import launch
from cases import ROCK, changed, in_time, moved, sample, survey

ALL = ["segy", "su", "csv"]
NAMES = ['=cmd|"x"', "a,b#<&>", "ñ\nü"]


def two_shots(dimension, **changes):
    case = survey(dimension, 120, ROCK, solver=in_time(1), **changes)
    first = case.pop("sources")[0]
    second = changed(first, position=[-70.25] * dimension)
    case["shots"] = [{"sources": [first]}, {"sources": [second, first]}]
    case["receivers"] = [
        {"name": name, "position": [101.125 - 90 * k, 7.5 * k, -33.0625][:dimension]}
        for k, name in enumerate(NAMES)
    ]
    return case


def open_traces(path):
    if path.suffix == ".su":
        return su.open(path, endian=sys.byteorder, ignore_geometry=True)
    return segyio.open(path, ignore_geometry=True)


def places(header):
    """Of the source and the receiver, as x, y and elevation."""
    across, up = (s if s > 0 else -1 / s for s in (header[su.scalco], header[su.scalel]))
    keys = [su.sx, su.sy, su.selev], [su.gx, su.gy, su.gelev]
    return np.array([[header[key] for key in site] for site in keys]) * [across, across, up]


def upright(position):
    return {1: [position[0], 0, 0], 2: [position[0], 0, position[-1]], 3: position}[len(position)]


@pytest.mark.parametrize(
    "dimension, motion, axes",
    [(1, "anti-plane", "z"), (2, "in-plane", "xy"), (3, "in-plane", "xyz")],
)
def test_every_format_holds_the_traces_and_places(solve, dimension, motion, axes):
    fields = ["displacement", "velocity"] + ["pressure"] * (axes != "z")
    case = two_shots(dimension, motion=motion, record__formats=ALL, record__fields=fields)
    result = solve(case, ranks=2)
    parts = [(f"{field}_{axis}", field, c) for field in fields[:2] for c, axis in enumerate(axes)]
    parts += [("pressure", "pressure", 0)] * (axes != "z")
    assert len(list(result.folder.glob("traces.*.*"))) == 3 * len(parts)
    for name, field, component in parts:
        exact = np.concatenate([shot[field][:, component] for shot in result.shots])
        assert exact.any()
        for ending in "sgy", "su":
            with open_traces(result.folder / f"traces.{name}.{ending}") as file:
                assert np.array_equal(file.trace.raw[:], exact.astype("f4"))
                assert file.samples == pytest.approx(1e3 * result.time)
                for number, header in enumerate(file.header):
                    shot, r = divmod(number, 3)
                    sites = case["shots"][shot]["sources"][0], case["receivers"][r]
                    expected = np.array([upright(site["position"]) for site in sites])
                    way = expected[1] - expected[0]
                    assert (header[su.fldr], header[su.tracf]) == (shot + 1, r + 1)
                    assert places(header) == pytest.approx(expected, abs=1e-4)
                    assert (
                        abs(header[su.offset] - (np.hypot(*way[:2]) if dimension == 3 else way[0]))
                        <= 0.5
                    )
        with open(result.folder / f"traces.{name}.csv", newline="") as file:
            rows = list(csv.reader(file))
        start = [row[0] for row in rows].index("shot")
        assert rows[start] == ["shot", "time", "'" + NAMES[0], *NAMES[1:]]
        assert rows[start - dimension] == ["# x (m)", "", "101.125", "11.125", "-78.875"]
        table = np.array(rows[start + 1 :], float).reshape(2, -1, 5)
        assert table[1, :, 1] == pytest.approx(result.time) and (table[1, :, 0] == 1).all()
        assert np.allclose(table[..., 2:].transpose(0, 2, 1).reshape(exact.shape), exact, 1e-9, 0)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("traces.*.*")}


def test_export_adds_what_a_run_would_have_written(solve):
    case = two_shots(2, motion="anti-plane", sources__0__force=[1], record__fields=["velocity"])
    expected = contents(solve(changed(case, record__formats=ALL)).folder)
    folder = solve(case).folder
    assert not contents(folder)
    words = "export", folder, "--format", "segy,su", "--format=csv"
    assert launch(*words, ranks=2).returncode == 0
    assert contents(folder) == expected and len(expected) == 3
    again = launch(*words)
    assert again.returncode == 2 and "--force" in again.stderr
    assert launch(*words, "--force").returncode == 0
    assert len(list(folder.iterdir())) == 6


@pytest.mark.parametrize(
    "record, phrases",
    [
        ({"interval": 1e-7}, ["record.formats:", "not 0.1", "record.header_scale: 1000"]),
        ({"interval": 1e-3, "duration": 69.999}, ["32767 samples, not 70000"]),
        ({"interval": 0.05, "duration": 1}, ["header_scale: 0.1"]),
        ({"interval": 1e-5 / 3}, ["rounder interval"]),
        ({"formats": "csv", "header_scale": 10}, ["header_scale:", "no effect"]),
        ({"formats": "sgy"}, ["did you mean 'segy'"]),
    ],
)
def test_what_a_header_cannot_hold_is_refused_before_the_solve(refused, record, phrases):
    case = sample(1, 10, record__formats="segy")
    case["record"].update(record)
    refused(case, *phrases, ranks=2)


def test_ultrasound_with_a_header_scale(solve):
    result = solve(
        sample(2, 12, record__interval=1e-7, record__formats="segy", record__header_scale=1000)
    )
    with open_traces(result.folder / "traces.pressure.sgy") as file:
        assert segyio.tools.dt(file) == 100 and file.bin[su.hdt] == 100
        assert places(file.header[0])[1] == pytest.approx([1.1, 0, 4.2])
        assert b"1000 times the true" in bytes(file.text[0]) and b"1e-07 s" in bytes(file.text[0])
    done = launch("export", result.folder, "--format", "su")
    assert done.returncode == 2 and "--header-scale 1000" in done.stderr


@pytest.mark.parametrize("strength", [1e-40, 1e55])
def test_utm_coordinates_and_traces_beyond_single_precision(solve, strength):
    case = sample(2, 6, solver=in_time(1), record__formats="segy")
    case = moved(changed(case, sources__0__force=[strength, 0]), 1e4, shift=6543210.12)
    result = solve(case)
    exact = result.traces["velocity"][:, 0]
    with open_traces(result.folder / "traces.velocity_x.sgy") as file:
        unit = 10.0 ** file.header[0][segyio.TraceField.TransductionConstantPower]
        assert (
            np.abs(unit * file.trace.raw[:].astype(float) - exact).max()
            < 1e-6 * np.abs(exact).max()
        )
        assert places(file.header[0])[1] == pytest.approx(
            upright(case["receivers"][0]["position"]), abs=0.01
        )
    assert "beyond single precision" in result.log


def test_a_full_disk_is_found_before_the_solve(refused):
    refused(
        sample(1, 10, record__interval=4e-11, record__formats="csv", record__fields="velocity"),
        "cannot write",
        "traces.velocity_x.csv",
        status=4,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (15 << 20, 15 << 20)),
    )


@pytest.mark.parametrize(
    "damage, phrase", [("time", "'time' is missing"), ("version", "version 2"), ("cut", "HDF5")]
)
def test_damaged_traces_are_not_exported(solve, damage, phrase):
    path = solve(survey(1, 120, ROCK)).folder / "traces.h5"
    with h5py.File(path, "r+") as file:
        file.pop(damage, None)
        file.attrs["format_version"] += damage == "version"
    path.write_bytes(path.read_bytes()[: 3000 if damage == "cut" else None])
    done = launch("export", path.parent, "--format", "csv", ranks=2)
    assert done.returncode == 2 and done.stderr.count(phrase) == 1
    assert len(list(path.parent.iterdir())) == 3


@pytest.mark.parametrize(
    "dimension, shape, solver, kind",
    [
        (1, "segment", in_time(2), "line"),
        (2, "triangle", in_time(2), "triangle"),
        (2, "quadrilateral", {"domain": "frequency", "element": "nonconforming"}, "quad"),
        (3, "tetrahedron", in_time(1), "tetra"),
        (3, "hexahedron", {"domain": "frequency", "element": "nonconforming"}, "hexahedron"),
    ],
)
def test_meshio_reads_the_snapshots(solve, dimension, shape, solver, kind):
    case = survey(
        dimension, 120, ROCK, mesh__box__shape=shape, solver=solver, materials={NAMES[1]: ROCK}
    )
    case["record"]["snapshots"] = {"times": [0.05, 0.1], "fields": ["velocity", "pressure"]}
    folder = solve(case, ranks=2).folder
    assert list(json.loads((folder / "run.json").read_text())["materials"]) == [NAMES[1]]
    with meshio.xdmf.TimeSeriesReader(folder / "fields.xdmf") as reader, h5py.File(
        folder / "fields.h5"
    ) as file:
        points, (block,) = reader.read_points_cells()
        time, at_points, at_cells = reader.read_data(1)
        assert (reader.num_steps, time, block.type) == (2, 0.1, kind)
        assert np.ptp(points[block.data].reshape(-1, 3), axis=0)[:dimension] == pytest.approx(480)
        velocity = at_points["velocity"] if at_points else at_cells["velocity"][0]
        assert velocity.any() and np.array_equal(velocity, file["snapshots/0001/velocity"])
        assert list(file["mesh/material_names"].asstr()) == [NAMES[1]]


def test_a_shot_that_is_run_alone_keeps_its_number(command, tmp_path):
    assert (
        command("run", two_shots(2, record__formats="su"), "--shot", "1", "-o", "b").returncode == 0
    )
    assert launch("export", tmp_path / "b", "--format", "segy").returncode == 0
    for ending in "su", "sgy":
        with open_traces(tmp_path / f"b/traces.velocity_x.{ending}") as file:
            assert list(file.attributes(su.fldr)[:]) == [2] * 3


def test_a_restart_spares_files_that_no_run_wrote(refused, tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/traces.pressure.csv").write_text("kept")
    refused(sample(1, 10), "traces.pressure.csv", "--force", words=["--restart", "-o", "mine"])
    assert (tmp_path / "mine/traces.pressure.csv").read_text() == "kept"
