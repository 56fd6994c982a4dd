"""SPECFEM's STATIONS files."""

import h5py
import numpy as np
import pytest

from benchmarks.grids import grid, write_msh
from cases import ROCK, in_time, survey

STATIONS = """\
# station network latitude longitude elevation burial
X1   DB   -31.0    57.5   999.0   0.0
X2   DB   120.0   120.0     0.0   1.0d2\r
X3   YY   240.0  -240.0     0.0   12.5
"""


def ground(x, y):
    return 240 + 0.2 * x - 0.1 * y


def hillside(tmp_path, table, **keys):
    points, cells = grid(3, 4, 240, 0.2)
    points[:, 2] = -240 + (points[:, 2] + 240) * (ground(*points.T[:2]) + 240) / 480
    (tmp_path / "STATIONS").write_text(table)
    mesh = write_msh(tmp_path / "m.msh", points, cells)
    receivers = [{"file": "STATIONS", **keys}]
    return survey(
        3, 120, ROCK, mesh=mesh, receivers=receivers, solver=in_time(1), record__duration=0.02
    )


def positions(result):
    with h5py.File(result.folder / "traces.h5") as file:
        return file["receivers/position"][:]


@pytest.mark.parametrize("ranks", [1, 3])
def test_stations_are_buried_below_the_topography(solve, tmp_path, ranks):
    result = solve(hillside(tmp_path, STATIONS), ranks)
    x, y, burial = np.array([[57.5, 120, -240], [-31, 120, 240], [0, 100, 12.5]])
    assert result.names == ["DB.X1", "DB.X2", "YY.X3"]
    assert positions(result) == pytest.approx(np.transpose([x, y, ground(x, y) - burial]), abs=1e-6)


def test_the_last_column_may_be_z(solve, tmp_path):
    result = solve(hillside(tmp_path, "A N 10 20 0 -30\n", last_column="z"))
    assert positions(result).tolist() == [[20, 10, -30]]


def test_stations_in_2d(solve, tmp_path):
    (tmp_path / "STATIONS").write_text(
        "# station network x z elevation burial\nS1 AA 30. -40. 0. 0.\n"
    )
    result = solve(survey(2, 60, ROCK, receivers={"file": "STATIONS"}, solver=in_time(1)))
    assert (result.names, positions(result).tolist()) == (["AA.S1"], [[30, -40]])


@pytest.mark.parametrize(
    "table, keys, phrases",
    [
        ("A N 10 20 0 -30\n", {}, ["STATIONS:1:", "last_column: z"]),
        ("A N 10 20 0 0\nB N 34 -2118 0 0\n", {}, ["STATIONS:2:", "'N.B'", "latitudes"]),
        ("A N 10 20 0 9000\n", {}, ["STATIONS:1:", "'N.A'", "outside"]),
        ("name,x,y,z\na,0,0,0\n", {"last_column": "z"}, ["last_column:", "no effect"]),
    ],
)
def test_faulty_stations(refused, tmp_path, table, keys, phrases):
    refused(hillside(tmp_path, table, **keys), *phrases, ranks=2)
