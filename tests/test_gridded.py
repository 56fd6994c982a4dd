"""Material properties from grids in files."""

import re

import h5py
import numpy as np
import pytest
import segyio

from benchmarks.exact import green, synthesise
from benchmarks.launch import datasets, worst_misfit
from cases import (
    GAS,
    IN_FREQUENCY,
    LOOSE_SAND,
    ROCK,
    SANDSTONE,
    TILTED_SAND,
    changed,
    in_time,
    lossy,
    rate,
    split,
    survey,
)

ORIGIN, SPACING, SHAPE = np.array([-130, -100, 90]), np.array([20, 25, -10]), np.array([13, 9, 18])


def ramp(points):
    return 3000 + points @ np.array([1, -2, 4])[-points.shape[-1] :]


def write_segy(path, values, sample_format=5, endian="big", numbered=True):
    traces = values.reshape(-1, values.shape[-1])
    spec = segyio.spec()
    spec.samples, spec.tracecount = range(traces.shape[1]), len(traces)
    spec.format, spec.endian = sample_format, endian
    with segyio.create(path, spec) as file:
        for k, trace in enumerate(traces):
            line, place = divmod(k, values.shape[1]) if values.ndim == 3 and numbered else (0, 0)
            file.header[k] = {segyio.su.iline: 100 + line, segyio.su.xline: 7 + 2 * place}
            file.trace[k] = trace.astype({2: "i4", 3: "i2"}.get(sample_format, "f4"))


def ramp_file(folder, dimension, kind):
    """A ramp that differs along each axis, with its last axis running downwards."""
    origin, spacing, shape = (values[-dimension:] for values in (ORIGIN, SPACING, SHAPE))
    values = ramp(origin + np.moveaxis(np.indices(shape), 0, -1) * spacing)
    path = folder / {"hdf5": "vp.h5", "segy": "vp.SGY"}.get(kind.split("-")[0], "vp.bin")
    grid, turned = {"file": str(path), "origin": origin, "spacing": spacing}, "zyx"[-dimension:]
    if kind == "hdf5":
        with h5py.File(path, "w") as file:
            file["model/vp"], file["model/vs"] = values.astype("f4"), values / 2
        return {**grid, "dataset": "model/vp"}
    if kind == "hdf5-alone":
        with h5py.File(path, "w") as file:
            data = file.create_dataset("v", data=values.T / 1000, compression="gzip")
            data.attrs["origin"], file.attrs["spacing"] = origin, spacing
        return {"file": str(path), "order": turned, "scale": 1000}
    if kind == "raw":
        values.astype("<f4").tofile(path)
        return {**grid, "shape": shape}
    if kind == "raw-fortran":
        values.T.astype(">f8").tofile(path)
        return {**grid, "shape": shape, "order": turned, "type": "float64", "byte_order": "big"}
    options = {
        "ibm": (1,),
        "little": (5, "little"),
        "int16": (3,),
        "int32": (2,),
        "bare": (5, "big", False),
    }
    write_segy(path, values, *options[kind.split("-")[1]])
    return {**grid, "shape": shape} if kind == "segy-bare" else grid


def shown(result, name="vp"):
    """The centre of each cell or piece of the snapshot file, and the property there."""
    found = datasets(result.folder / "fields.h5")
    centres = found["mesh/points"][found["mesh/cells"]].mean(axis=1)
    return centres[:, : result.record["dimension"]], found[f"mesh/properties/{name}"]


def briefly(dimension, size, material, **changes):
    record = {"duration": 1e-3, "interval": 1e-3, "snapshots": {"times": [0]}}
    return survey(
        dimension, size, material, 120, **{"record": record, "solver": in_time(1), **changes}
    )


@pytest.mark.parametrize("dimension", [1, 2, 3])
@pytest.mark.parametrize(
    "kind",
    ["hdf5", "hdf5-alone", "raw", "raw-fortran"]
    + ["segy-ibm", "segy-little", "segy-int16", "segy-int32", "segy-bare"],
)
def test_a_ramp_smaller_than_the_mesh_is_written_back(solve, tmp_path, dimension, kind):
    case = briefly(dimension, 10, changed(ROCK, vp=ramp_file(tmp_path, dimension, kind)))
    result = solve(case, 3 if dimension == 3 else 1)
    centres, values = shown(result)
    ends = np.sort([ORIGIN, ORIGIN + (SHAPE - 1) * SPACING], axis=0)[:, -dimension:]
    assert values == pytest.approx(ramp(np.clip(centres, *ends)), rel=1e-12)
    outside = (abs(centres - np.clip(centres, *ends)) > abs(SPACING[-dimension:]) / 2).any(axis=1)
    assert (
        f"rock.vp: {outside.sum()} of the material's {len(centres)} cells lie outside" in result.log
    )
    assert 'Name="vp"' in (result.folder / "fields.xdmf").read_text()


def fine_grid(path, function, dimension, spacing, half_width=120):
    axis = np.arange(-half_width + spacing / 2, half_width, spacing)
    values = function(np.stack(np.meshgrid(*[axis] * dimension, indexing="ij"), axis=-1))
    with h5py.File(path, "w") as file:
        file["values"] = values
    return {"file": str(path), "origin": [axis[0]] * dimension, "spacing": spacing}


@pytest.mark.parametrize("shape", ["quadrilateral", "triangle", "tetrahedron"])
def test_a_cell_takes_the_mean_of_a_finer_grid(solve, tmp_path, shape):
    """Stripes that a value at the centre would alias."""
    dimension = 3 if shape == "tetrahedron" else 2
    grid = fine_grid(
        tmp_path / "g.h5",
        lambda x: ramp(x) + 200 * np.cos(np.pi * x[..., 0] / 10),
        dimension,
        5,
        140,
    )
    centres, values = shown(
        solve(briefly(dimension, 40, changed(ROCK, vp=grid), mesh__box__shape=shape))
    )
    assert abs(values - ramp(centres)).max() < (
        1e-9 if shape == "quadrilateral" else 20
    )  # of stripes of 200


def test_a_rank_reads_only_what_it_needs(solve, tmp_path):
    """The file is sparse: 64 GB, of which the mesh covers a corner."""
    path, count = tmp_path / "huge.bin", 2**17
    with path.open("wb") as file:
        file.truncate(4 * count**2)
        for row in range(30):
            file.seek(4 * row * count)
            np.full(30, 2900, "f4").tofile(file)
    grid = {"file": str(path), "shape": [count, count], "origin": [-120, -120], "spacing": 10}
    result = solve(briefly(2, 10, changed(ROCK, vp=grid)), 2)
    assert (shown(result)[1] == 2900).all() and result.record["peak_memory"] < 2e8


def numbers_of(node, path=()):
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        if isinstance(value, (dict, list)):
            yield from numbers_of(value, (*path, key))
        elif not isinstance(value, str) and key != "reference_frequency":
            yield "__".join(map(str, (*path, key))), value


MIXED = [{**GAS, "saturation": 0.02}, {**SANDSTONE["fluid"], "saturation": "rest"}]


@pytest.mark.parametrize("solver", [in_time(3), {"tolerance": 1e-9}], ids=["time", "frequency"])
@pytest.mark.parametrize(
    "material",
    [
        lossy(changed(TILTED_SAND, drag="jkd", fluid=MIXED, rotation__azimuth=20)),
        lossy(
            {
                "type": "elastic",
                "density": 2000,
                "stiffness": {
                    "c11": 2e10,
                    "c22": 1e10,
                    "c33": 2e10,
                    "c44": 5e9,
                    "c55": 6e9,
                    "c66": 4e9,
                    "c16": 1e9,
                },
            },
            "zener",
        ),
    ],
    ids=["biot", "constants"],
)
def test_every_number_can_be_a_grid(solve, tmp_path, material, solver):
    """Two layers, typed and then as grids within one material."""
    numbers = dict(numbers_of(material))
    other = {
        path: value * (1.1 if k % 2 else 0.93) for k, (path, value) in enumerate(numbers.items())
    }
    grids = {
        path: fine_grid(
            tmp_path / f"{path}.h5", lambda x: np.where(x[..., 2] < 0, value, other[path]), 3, 40
        )
        for path, value in numbers.items()
    }
    case = survey(3, 40, changed(material, **grids), 120, solver={**solver, "precision": "double"})
    case = changed(case, receivers=[{"position": [30, 30, 119]}], sources__0__position=[7, 9, -119])
    case = changed(
        case, sources__0__wavelet__frequency=10, record__duration=0.25, record__interval=5e-3
    )
    layers = solve(split(case, material, changed(material, **other))).traces
    assert worst_misfit(solve(case, 2).traces, layers) < 1e-6


def test_an_even_grid_is_the_typed_value(solve, tmp_path):
    """Gridded cells take the general prediction, and typed ones the lean one: the same scheme."""
    pulse = {
        "type": "gaussian",
        "position": [0, 0],
        "width": 30,
        "velocity": [1, 2],
        "pressure": 1e6,
    }
    rock = changed(LOOSE_SAND, fluid__viscosity=0)
    grid = fine_grid(tmp_path / "g.h5", lambda x: 0 * x[..., 0] + 0.4, 2, 60)
    for degree in range(1, 8):
        case = survey(2, 40, rock, 120, sources=None, initial=pulse, record__energy=True)
        case["solver"] = in_time(degree, precision="double")
        results = []
        for porosity in 0.4, grid:
            result = solve(changed(case, materials__rock__frame__porosity=porosity))
            results.append((result.traces, datasets(result.folder / "traces.h5")["energy/total"]))
        assert worst_misfit(results[1][0], results[0][0]) < 1e-10
        assert results[1][1] == pytest.approx(results[0][1], rel=1e-10)


@pytest.mark.parametrize(
    "solver, sizes", [(in_time(3), (20, 10)), (IN_FREQUENCY, (5, 2.5))], ids=["time", "frequency"]
)
def test_a_smooth_model_converges_at_second_order(solve, tmp_path, solver, sizes):
    def speed(x):
        return 2900 + 700 * np.tanh(x[..., 0] / 30)

    def response(s, source):
        """From the waves that leave to each side, carried inwards through thin layers."""
        edges = np.arange(-120, 120.1, 0.25)
        speeds, waves = speed((edges[1:, None] + edges[:-1, None]) / 2), []
        for sign in 1, -1:
            states = [np.array([1, sign * s * 2400 * speeds[::sign][0]])]
            for c in speeds[::sign]:
                turn, z = sign * s * 0.25 / c, s * 2400 * c
                matrix = [[np.cosh(turn), np.sinh(turn) / z], [z * np.sinh(turn), np.cosh(turn)]]
                states.append(matrix @ states[-1])
            waves.append(np.array(states[::sign]))
        left, right = (wave[np.searchsorted(edges, -41)] for wave in waves)
        u = waves[1][np.searchsorted(edges, [33, -14]), :1] * left[0]
        return 0.8 * u / (left[1] * right[0] - right[1] * left[0]), np.zeros(2)

    rock = changed(ROCK, vs=1000, vp=fine_grid(tmp_path / "g.h5", speed, 1, 1.25))
    case = survey(1, 1, rock, 120, solver=solver, record__fields=["velocity"])
    exact = synthesise(case, response)
    errors = [
        worst_misfit(solve(changed(case, mesh__box__cells=[240 / h])).traces, exact) for h in sizes
    ]
    assert errors[1] < 0.01 and rate(errors) > 1.7


def test_permeability_over_ten_decades_with_jkd(solve, tmp_path):
    """The cells' fits differ in their number of mechanisms. The receivers see one block alone."""
    rock = changed(LOOSE_SAND, drag="jkd")

    def spread(x):
        return 4e-9 * 10 ** np.where(abs(x[..., 0]) < 250, 0, (x[..., 0] - 250) / 90)

    case = survey(1, 10, rock, 500, solver=in_time())
    exact = green(case)
    case["materials"]["rock"]["frame"]["permeability"] = fine_grid(
        tmp_path / "g.h5", spread, 1, 10, 500
    )
    assert worst_misfit(solve(case).traces, exact) < 0.005
    case["record"]["duration"] = 0.8
    stepped = solve(case).traces
    assert (
        worst_misfit(
            solve(changed(case, solver=IN_FREQUENCY, mesh__box__cells=[100 * 15])).traces, stepped
        )
        < 0.05
    )


@pytest.mark.slow
def test_red_black_needs_under_4_kb_per_cell(solve, tmp_path):
    """Every cell differs, in five properties. Two sizes leave out the libraries."""
    rng = np.random.default_rng(1)
    grids = {
        path: fine_grid(
            tmp_path / f"{path}.h5", lambda x: value * rng.uniform(0.9, 1, x.shape[:3]), 3, 20
        )
        for path, value in numbers_of({"frame": SANDSTONE["frame"], "fluid": {"density": 1000}})
    }
    solver = {"frequencies": {"count": 3, "max": 6}, "tolerance": 1e-2}
    case = survey(3, 1, changed(SANDSTONE, **grids), 120, solver=solver)
    small, large = (solve(changed(case, mesh__box__cells=[n] * 3)).record for n in (8, 44))
    assert (large["scattering_matrices"], large["solutions_kept"]) == (large["cells"], 3)
    assert (large["peak_memory"] - small["peak_memory"]) / (44**3 - 8**3) < 4000
    assert large["expected_memory"] == pytest.approx(large["peak_memory"], rel=0.25)


def test_check_finds_the_cell_with_the_slowest_wave(check, tmp_path):
    def rock(saturation):
        return changed(
            LOOSE_SAND,
            fluid=[{**GAS, "saturation": saturation}, MIXED[1]],
            frame__permeability=4e-7,
        )

    grid = fine_grid(tmp_path / "g.h5", lambda x: 0.95 * (abs(x[..., 1] - 30) < 20), 2, 20)
    gridded, gassy = (check(survey(2, 20, rock(value), 120), ranks=2) for value in (grid, 0.95))
    assert gridded["materials"] == gassy["materials"] and "slow P" in gridded["materials"]["rock"]


def test_a_small_anisotropic_part_of_a_layer_is_found(check, tmp_path):
    grid = fine_grid(
        tmp_path / "g.h5", lambda x: 0.3 * ((x[..., 0] < -80) & (x[..., 2] < -40)), 3, 20
    )
    rock = changed(ROCK, thomsen={"epsilon": grid}, rotation={"tilt": 35})
    layer = {"type": "pml", "thickness": 20}
    sides = {"default": "periodic", "xmin": layer, "xmax": layer}  # so that nothing is guided
    report = check(survey(3, 10, rock, 120, boundaries=sides, solver=in_time(1)), ranks=2)
    assert report["pml"]["xmin"]["sideways"] > 0 == report["pml"]["xmax"]["sideways"]


def test_other_materials_show_their_typed_value(solve, tmp_path):
    rock = changed(ROCK, vp=ramp_file(tmp_path, 2, "hdf5"))
    case = split(briefly(2, 20, None), rock, changed(ROCK, vp=4000), 40)
    case["materials"]["sand"] = SANDSTONE
    case["regions"].append({"material": "sand", "inside": {"min": [-200, 80], "max": [200, 200]}})
    centres, values = shown(solve(case))
    assert np.isnan(values[centres[:, 1] > 80]).all()
    assert (values[(centres[:, 1] > 40) & (centres[:, 1] < 80)] == 4000).all()


def spoil(path, value):
    values = np.fromfile(path, "<f4")
    values[77] = value
    values.tofile(path)


@pytest.mark.parametrize(
    "kind, changes, damage, phrases",
    [
        ("raw", {"shape": [9, 17]}, None, ["has 648 bytes", "takes 612"]),
        ("raw", {"shape": None}, None, ["'shape' is missing"]),
        ("raw", {"origin": None}, None, ["add 'origin'"]),
        ("raw", {"origin": [1e4, 0]}, None, ["all of the material's cells lie outside"]),
        ("raw", {"spacing": [25, 0]}, None, ["spacing:", "cannot be 0"]),
        ("raw", {"origin": [0, 0, 0]}, None, ["origin:", "the mesh is 2D"]),
        ("raw", {"order": "xz"}, None, ["order:", "as in xy"]),
        ("raw", {"dataset": "vp"}, None, ["dataset:", "no effect"]),
        ("raw", {"file": "absent.bin"}, None, ["vp.file:", "cannot find"]),
        ("raw", {"format": "hdf5"}, None, ["does not open as HDF5"]),
        ("raw", {"format": "segy"}, None, ["no SEG-Y header"]),
        ("raw", {}, lambda path: spoil(path, np.nan), ["nan is out of range", "in the cell at"]),
        (
            "raw",
            {},
            lambda path: spoil(path, -999.25),
            ["-999.25 is out of range", "in the cell at"],
        ),
        ("raw", {"scale": 0.6}, None, ["rock.vs:", "bulk modulus negative", "in the cell at"]),
        ("hdf5", {"dataset": "vp"}, None, ["no dataset 'vp'", "model/vp"]),
        ("hdf5", {"dataset": None}, None, ["has 2 datasets", "model/vs"]),
        ("hdf5", {"shape": [18, 9]}, None, ["9 samples along x", "'order'"]),
        ("segy-ibm", {}, lambda path: path.write_bytes(path.read_bytes()[:-10]), ["cut short"]),
    ],
)
def test_a_faulty_grid_is_refused(refused, tmp_path, kind, changes, damage, phrases):
    grid = ramp_file(tmp_path, 2, kind)
    if damage:
        damage(tmp_path / re.sub(".*/", "", grid["file"]))
    case = briefly(2, 10, changed(ROCK, vp={**grid, **changes}))
    refused(case, "materials.rock.v", *phrases, ranks=3 if "in the cell at" in phrases else 1)
