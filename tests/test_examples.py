"""Every example is documented and passes `check`, and a coarse version of it agrees with theory."""

import re
import subprocess

import numpy as np
import pytest
import yaml

from benchmarks.exact import green, medium_at
from benchmarks.launch import ROOT, datasets, launch, misfit, read_case, read_result

NAMES = sorted(path.stem for path in (ROOT / "examples").glob("*.yaml"))
CELLS, FREQUENCY = "mesh.box.cells", "sources.0.wavelet.frequency"
# "gmsh" multiplies the size of the cells.
COARSE = {
    "anticline2d": {"gmsh": 4, FREQUENCY: 4, "record.duration": 0.8, "solver.degree": 2},
    "co2-3d": {"gmsh": 2, FREQUENCY: 2, "solver.degree": 2, "record.duration": 1},
    "disc2d": {"gmsh": 2.5, FREQUENCY: 2, "solver.degree": 4},
    "fracture1d": {},
    "fracture2d": {CELLS: [8, 8], "record.spectra.frequencies": [4]},
    "gas1d": {"solver.linear_solver": "tridiagonal"},
    "gas2d": {CELLS: [24, 24], FREQUENCY: 10, "record.duration": 0.5},
    "layers2d": {CELLS: [24, 24], FREQUENCY: 2.5, "solver.degree": 4},
    "pulse1d": {},
    "reservoir2d": {CELLS: [20, 12], FREQUENCY: 5},
    "sandstone1d": {CELLS: [1000]},
    "sandstone2d": {CELLS: [64, 64], FREQUENCY: 80e3, "record.duration": 50e-6},
    "sandstone3d": {CELLS: [24, 24, 24], FREQUENCY: 100e3},
    "sandstone3d-full": {
        CELLS: [24, 24, 24],
        FREQUENCY: 80e3,
        "record.duration": 30e-6,
        "solver.frequencies": {"count": 12, "max": 250e3},
    },
    "seabed2d": {CELLS: [20, 12], FREQUENCY: 7, "record.duration": 1.2, "solver.degree": 4},
    "shale2d": {CELLS: [30, 28], FREQUENCY: 10, "solver.degree": 4},
}
# The warning that an example's head comment announces.
EXPECTED = {
    "co2-3d": "the boundaries' echo",
    "sandstone2d": "dispersion",
    "sandstone3d": "expect a misfit",
    "sandstone3d-full": "dispersion",
    "shale2d": "Biot's coefficient",
}


def call(command, name, folder, changes):
    """A command on the example's own file. Its mesh is made in the folder."""
    path, changes = ROOT / f"examples/{name}.yaml", dict(changes)
    if mesh := yaml.safe_load(path.read_text())["mesh"].get("file"):
        script, made = (path.parent / mesh).with_suffix(".geo"), folder / "mesh.msh"
        scale = f"Mesh.MeshSizeFactor *= {changes.pop('gmsh', 1)};"
        (folder / "mesh.geo").write_text(f"{script.read_text()}{scale}\n")
        subprocess.run(["gmsh", "-3", made.with_suffix(".geo")], check=True, capture_output=True)
        changes["mesh.file"] = made
    words = [word for key, value in changes.items() for word in ("--set", f"{key}={value}")]
    done = launch(command, path, *words, cwd=folder, timeout=300)
    assert done.returncode == 0, done.stderr
    return done


@pytest.fixture
def coarse(tmp_path):
    """Runs an example, and returns its case in plain numbers and its result."""

    def run(name, changes={}):
        call("run", name, tmp_path, {**COARSE[name], **changes})
        result = read_result(tmp_path / f"{name}.out")
        for path in result.folder.glob("*.h5"):
            for key, values in datasets(path).items():
                if re.search("velocity|displacement|pressure|curl|divergence", key) and values.size:
                    assert np.isfinite(values).all() and values.any(), key
        return read_case(result.folder), result

    return run


def speed(material, frequency, shear=False):
    """Of the fast P wave or the S wave; along the axis, if the material has one."""
    if isinstance(fluids := material.get("fluid"), list):
        rest = 1 - sum(f["saturation"] for f in fluids if f["saturation"] != "rest")
        fluids = [{**f, "saturation": rest} if f["saturation"] == "rest" else f for f in fluids]
        material = {**material, "fluid": fluids}
    if np.ndim(material.get("frame", {}).get("permeability")):
        material = {**material, "frame": {**material["frame"], "permeability": 1e-13}}
    medium = medium_at({**material, "attenuation": {}}, 2j * np.pi * frequency)
    return 1 / (medium.shear_slowness if shear else medium.p_waves()[0][0]).real


def peak(result, trace, start, end):
    """The time and the value of the largest excursion in a window."""
    n = np.argmax(np.abs(trace) * (start <= result.time) * (result.time <= end))
    return result.time[n], trace[n]


@pytest.mark.parametrize("name", [n for n in NAMES if n.startswith("sandstone")] + ["gas1d"])
def test_sarochars_examples_name_red_black(name):
    solver = yaml.safe_load((ROOT / f"examples/{name}.yaml").read_text())["solver"]
    assert (solver["element"], solver["linear_solver"]) == ("nonconforming", "red-black")


def test_every_example_is_run_here_and_documented():
    page = (ROOT / "docs/examples.md").read_text()
    assert sorted(COARSE) == NAMES
    files = [f"examples/{name}.yaml" for name in NAMES] + ["examples/library.c"]
    files += [f"meshes/{path.name}" for path in (ROOT / "meshes").glob("*.geo")]
    assert [file for file in files if file not in page] == []
    pictures = {ROOT / "docs" / link for link in re.findall(r"\]\((examples/.*?)\)", page)}
    assert pictures == set((ROOT / "docs/examples").iterdir())


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.slow_if("full")
def test_check_gives_only_the_announced_warning(tmp_path, name):
    log = call("check", name, tmp_path, {}).stderr
    warnings = [line for line in log.splitlines() if line.startswith("warning")]
    assert len(warnings) == (name in EXPECTED), log
    assert EXPECTED.get(name, "") in log


@pytest.mark.parametrize(
    "name, tolerance",
    [
        ("sandstone1d", 0.01),
        ("sandstone2d", 0.1),
        ("sandstone3d", 0.15),
        ("sandstone3d-full", 0.15),
    ],
)
def test_uniform_sandstone_follows_the_closed_form(coarse, name, tolerance):
    """At the receivers that are more than five cells from the source. In 2D and 3D the bounds
    allow for 7 to 12 cells in a slow wavelength, and for echoes of the absorbing sides."""
    case, result = coarse(name)
    points = datasets(result.folder / "traces.h5")["receivers/position"]
    box = case["mesh"]["box"]
    cell = (box["max"][0] - box["min"][0]) / box["cells"][0]
    far = np.linalg.norm(points - case["sources"][0]["position"], axis=1) > 5 * cell
    assert misfit(result.traces["velocity"][far], green(case, points[far])["velocity"]) < tolerance


@pytest.mark.parametrize(
    "name",
    "anticline2d co2-3d disc2d gas2d layers2d reservoir2d seabed2d shale2d".split(),
)
@pytest.mark.slow_if("co2")
def test_first_arrivals_lie_between_the_fastest_and_the_slowest_medium(coarse, name):
    """A Ricker wavelet's waves pass 2 % of their peak about 0.85 periods before their centre."""
    case, result = coarse(name)
    (source,) = case["sources"]
    frequency, shear = source["wavelet"]["frequency"], case.get("motion") == "anti-plane"
    speeds = [speed(material, frequency, shear) for material in case["materials"].values()]
    points = datasets(result.folder / "traces.h5")["receivers/position"]
    distance = np.linalg.norm(points - source["position"], axis=1)
    far = distance >= np.median(distance)
    motion = np.linalg.norm(result.traces["velocity"][far], axis=1)
    onset = result.time[np.argmax(motion > 0.02 * motion.max(axis=1, keepdims=True), axis=1)]
    travel = onset - (1.2 - 0.85) / frequency
    assert (travel > distance[far] / max(speeds) - 0.2 / frequency).all()
    assert (travel < distance[far] / min(speeds) + 0.2 / frequency).all()


@pytest.mark.parametrize("gas", ["0.3%", "30%", "70%", "100%"])
def test_gas_sets_the_size_of_one_echo_and_the_time_of_the_next(coarse, gas):
    changes = {"materials.gassy.fluid.0.saturation": gas, "record.fields": "displacement"}
    case, result = coarse("gas1d", changes)
    wet, gassy = (speed(case["materials"][name], 40) for name in ("wet", "gassy"))
    lighter = 0.33 * float(gas[:-1]) / 100 * (1000 - 78) / (0.67 * 2650 + 0.33 * 1000)
    ratio = (1 - lighter) * gassy / wet
    trace = result.traces["displacement"][0, 0]
    direct, top = peak(result, trace, 0, 0.1), peak(result, trace, 0.3, 0.5)
    # The source and its ghost make the echo a difference of two wavelets, 10 m of travel apart.
    a = (np.pi * 40 * (result.time[:, None] - 0.03 - np.array([0, 10 / wet]))) ** 2
    ghosted = np.abs(np.diff((1 - 2 * a) * np.exp(-a))).max()
    assert abs(top[1] / direct[1]) == pytest.approx(ghosted * (1 - ratio) / (1 + ratio), rel=0.05)
    echo = trace * (abs(result.time - 0.39) < 0.04)
    # The base's echo has the opposite sign.
    lag = np.argmin(np.correlate(trace * (result.time > 0.6), echo, "full")) - len(trace) + 1
    assert result.time[lag] == pytest.approx(1000 / gassy, abs=1.5e-3)


def test_the_pulse_divides_by_the_impedances(coarse):
    before, beyond = (result := coarse("pulse1d")[1]).traces["velocity"][:, 0]
    assert peak(result, before, 0, 1.2) == pytest.approx((0.6, 1 / 2), abs=1e-3)
    assert peak(result, before, 1.2, 2.5) == pytest.approx((1.8, 1 / 6), abs=1e-3)
    assert peak(result, beyond, 0, 2.5) == pytest.approx((1.6, 2 / 3), abs=1e-3)


def test_the_fracture_is_a_low_pass_filter(coarse):
    before, beyond = (result := coarse("fracture1d")[1]).traces["displacement"][:, 0]
    s = 2j * np.pi * np.array([15, 30, 45])
    transform = np.exp(-np.outer(s, result.time))
    found = (transform @ beyond) / (transform @ (before * (result.time < 0.128)))
    exact = np.exp(-s * 350 / 3415) / (1 + s * 2000 * 3415 * 2.3e-9 / 2)
    assert found == pytest.approx(exact, rel=0.01)


def test_the_outer_shots_over_the_fracture_mirror_each_other(coarse):
    left, _, right = (shot["displacement"] for shot in coarse("fracture2d")[1].spectra)
    assert misfit(left[None], (right[::-1] * [[-1], [1]])[None]) < 0.01
