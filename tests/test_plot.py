"""`biotwave plot`."""

import importlib.util

import h5py
import numpy as np
import pytest

from benchmarks.launch import ROOT, launch
from cases import ROCK, in_time, sample, survey

specification = importlib.util.spec_from_file_location("plot", ROOT / "scripts/plot.py")
plot = importlib.util.module_from_spec(specification)
specification.loader.exec_module(plot)


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_every_figure_is_drawn(solve, tmp_path, dimension):
    line = {"name": "$\\ñ{", "from": [-0.01] * dimension, "to": [0.01] * dimension, "count": 8}
    case = sample(dimension, 4, solver=in_time(1), receivers=line, record__energy=True)
    case["record"].update(fields="pressure", snapshots={"times": [1e-5], "fields": "velocity"})
    folder = solve(case).folder
    (tmp_path / "numpy.py").write_text("raise SystemExit(9)")
    done = launch("plot", folder, cwd=tmp_path, ranks=dimension)
    assert done.returncode == 0 and done.stdout.count("drew") == 4, done.stderr
    for name in "traces", "gather", "snapshots", "energy":
        assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("shape", ["hexahedron", "tetrahedron"])
def test_a_slice_shows_the_field_where_it_is(solve, shape):
    case = survey(3, 80, ROCK, solver=in_time(2), mesh__box__shape=shape, record__duration=0.01)
    case["initial"] = {"type": "gaussian", "position": [120, -40, -100], "width": 70, "pressure": 5}
    case["record"]["snapshots"] = {"times": [0], "fields": "pressure"}
    folder = solve(case).folder
    for plane, labels, peak in ("y=-40", "xz", [120, -100]), ("z=-100", "xy", [120, -40]):
        with h5py.File(folder / "traces.h5") as traces:
            axes, bar = plot.draw_run(folder, traces, 0, plane)["snapshots.png"].axes
        values, outlines = axes.collections[0].get_array(), axes.collections[0].get_paths()
        assert outlines[np.argmax(values)].vertices[:-1].mean(axis=0) == pytest.approx(peak, abs=30)
        assert values.max() == pytest.approx(5, rel=0.2) and bar.get_ylabel() == "pressure (Pa)"
        assert [axes.get_xlabel(), axes.get_ylabel()] == [f"{axis} (m)" for axis in labels]


def test_what_cannot_be_drawn(solve, tmp_path, monkeypatch):
    folder = solve(sample(1, 10)).folder
    for words, status, phrase in [
        ([tmp_path], 2, "no traces.h5"),
        ([folder, "--slice", "z"], 2, "no effect"),
        ([folder, "-o", folder / "run.json/figures"], 4, "cannot write"),
    ]:
        done = launch("plot", *words)
        assert (done.returncode, len(done.stderr.splitlines())) == (
            status,
            1,
        ) and phrase in done.stderr
    monkeypatch.setenv("BIOTWAVE_PYTHON", "false")
    done = launch("plot", folder)
    assert done.returncode == 4 and "python3-matplotlib" in done.stderr
