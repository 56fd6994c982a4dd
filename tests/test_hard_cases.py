"""Materials and sources at the edges of their ranges, in every solver."""

import resource

import numpy as np
import pytest
import yaml

from benchmarks.exact import green, medium_at
from benchmarks.grids import grid, write_msh
from benchmarks.launch import misfit, worst_misfit
from cases import (
    LOOSE_SAND,
    ROCK,
    SANDSTONE,
    WATER,
    changed,
    in_time,
    lossy,
    moved,
    penalised,
    rate,
    sample,
    split,
    survey,
)

SOLVERS = {"time": in_time(), "red-black": {"linear_solver": "red-black"}, "sipg": penalised(4)}
MEDIA = {"acoustic": WATER, "elastic": ROCK, "biot": LOOSE_SAND}


def rod(material, solver, wave):
    """The receivers are two wavelengths of one wave from the source, and the cells resolve the
    shortest wave to well under 1 % over that way. No echo reaches them."""
    medium = medium_at(material, 2j * np.pi * 160e3)
    slownesses = [r.real for r, _ in medium.p_waves()]
    slowest = medium.shear_slowness.real if wave == "s" else slownesses[1]
    length = 1 / (160e3 * slowest)
    reach = int(np.ceil(max(2.5, 1.1 + 15e-6 / slownesses[0] / length)))
    case = sample(
        1,
        reach * (480 if solver == "red-black" else 24),
        material,
        reach * length,
        sources__0__position=[0.013 * length],
        receivers=[{"position": [x * length]} for x in (-1.93, 2.04)],
        record__duration=30e-6,
        solver=SOLVERS[solver],
    )
    if wave == "s":
        return changed(case, motion="anti-plane", record__fields=["velocity"])
    return case


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("porosity", [0.49, 0.5, 0.75, 0.98])
def test_three_waves_travel_at_any_porosity(solve, solver, porosity):
    material = changed(
        SANDSTONE,
        frame={"bulk_modulus": 0.6e9, "shear_modulus": 0.4e9, "porosity": porosity},
        frame__permeability=1e-9,
    )
    for wave in "ps":
        case = rod(material, solver, wave)
        assert worst_misfit(solve(case).traces, green(case)) < 0.01


@pytest.mark.parametrize("solver", SOLVERS)
def test_biots_coefficient_a_little_below_the_porosity(solve, solver):
    """It is 0.132, and M is positive."""
    shale = changed(
        SANDSTONE,
        grain={"density": 2210, "bulk_modulus": 7.6e9},
        frame={"bulk_modulus": 6.6e9, "shear_modulus": 3e9, "porosity": 0.16, "tortuosity": 2},
        frame__permeability=1e-10,
    )
    case = rod(shale, solver, "p")
    result = solve(case)
    assert worst_misfit(result.traces, green(case)) < 0.01
    assert result.log.count("below the porosity") == 1


@pytest.mark.parametrize(
    "changes, phrases",
    [
        ({"frame__bulk_modulus": 6.21}, ["frame.bulk_modulus:", "GPa"]),
        ({"frame__shear_modulus": 4.55}, ["frame.shear_modulus:", "GPa"]),
        ({"fluid__bulk_modulus": 2.2}, ["fluid.bulk_modulus:", "GPa"]),
        ({"frame__permeability": 0.2}, ["frame.permeability:", "darcy"]),
        ({"frame__bulk_modulus": 40e9}, ["frame.bulk_modulus:", "too stiff", "in Pa"]),
        (
            {"frame__bulk_modulus": 35e9, "fluid__bulk_modulus": 1e12, "fluid__density": 2e4},
            ["frame.bulk_modulus:", "too stiff"],
        ),
    ],
    ids=["frame", "shear", "fluid", "darcy", "above-the-grains", "negative-m"],
)
def test_an_impossible_rock_is_refused_by_its_key(refused, changes, phrases):
    refused(sample(1, 10, changed(SANDSTONE, **changes)), *phrases)


@pytest.mark.parametrize("solver", SOLVERS)
def test_tight_rock_is_gassmanns_solid_at_the_waves_own_step(solve, check, solver):
    """In time and by red-black, this is in single precision."""
    alpha = 1 - 6.21 / 36
    modulus = 6.21e9 + 4 / 3 * 4.55e9 + alpha**2 / ((alpha - 0.33) / 36e9 + 0.33 / 2.223e9)
    density = 0.67 * 2650 + 0.33 * 1000
    solid = changed(ROCK, density=density, vp=np.sqrt(modulus / density))
    case = survey(1, 1 if solver == "red-black" else 8, solid, solver=SOLVERS[solver])
    case["record"]["fields"] = ["velocity"]
    gassmann, records = green(case), []
    for permeability in 1e-10, 1e-12, 1e-14, 1e-17, 1e-20:
        case["materials"]["rock"] = changed(SANDSTONE, frame__permeability=permeability)
        result = solve(case)
        records.append(result.record)
        stored = yaml.safe_load((result.folder / "case.yaml").read_text())["solver"]
        assert solver == "sipg" or stored["precision"] == "single"
        exact = gassmann if permeability < 1e-13 else green(case)
        assert worst_misfit(result.traces, exact) < 0.002, permeability
    if solver == "time":
        inviscid = check(changed(case, materials__rock__fluid__viscosity=0))
        assert {r["time_step"] for r in records} == {inviscid["time_step"]}


@pytest.mark.parametrize("strength", ["force", "moment"])
@pytest.mark.parametrize("solver, sizes", [("time", (24, 12)), ("red-black", (6, 3))])
def test_a_unit_source_on_two_meshes(solve, solver, sizes, strength):
    errors = []
    for size in sizes:
        case = survey(2, size, ROCK, solver=SOLVERS[solver], record__duration=0.16)
        case["receivers"] = [{"position": [63, 28]}, {"position": [-97, 21]}]
        del case["sources"][0]["force"]
        case["sources"][0][strength] = {"force": [0, 1], "moment": {"xy": 1}}[strength]
        errors.append(worst_misfit(solve(case).traces, green(case)))
    assert rate(errors) > 1.8 and errors[1] < 0.05, errors


@pytest.mark.parametrize("medium", MEDIA)
@pytest.mark.parametrize("solver", SOLVERS)
def test_every_source_is_reciprocal_to_a_force(solve, solver, medium):
    """The motion along g at b, from a force f or a moment M at a, is f . u or M : grad u at a,
    from the force g at b. An interface and a free surface lie in the way. Forces are
    reciprocal to the solver's tolerance. A moment's twin is the scheme's own strain, which is the
    gradient of its motion only to the mesh's accuracy."""
    a, b, f, g, step = np.array([-22, -35]), [27, 33], np.array([0.2, -1]), [1, 0.3], 0.01
    strengths = [{"force": f}, {"explosion": 1}, {"moment": {"xx": 1, "yy": -0.4, "xy": 0.7}}]
    case = survey(2, 2.5 if solver == "red-black" else 10, None, 70, solver=SOLVERS[solver])
    case = split(case, MEDIA[medium], changed(ROCK, vp=3500))
    wavelet = case.pop("sources")[0]["wavelet"]
    shots = [{"position": b, "force": g}] + [{"position": a, **s} for s in strengths]
    around = a + step * np.array([[0, 0], [1, 0], [0, 1], [-1, 0], [0, -1]])
    case.update(
        shots=[
            {"sources": [{**s, "wavelet": wavelet}]} for s in shots[: 4 - (medium == "acoustic")]
        ],
        receivers=[{"position": x} for x in (b, *around)],
        boundaries={"ymax": "free"},
        record={"fields": ["velocity"], "spectra": {"frequencies": [15]}},
    )
    if solver == "time":
        case["record"] = {"duration": 0.14, "interval": 2e-3}
        case["solver"].update(precision="double", scheme="rk4")
    elif solver == "red-black":
        case["solver"]["tolerance"] = 1e-9
    result = solve(case)
    back, *forth = (s["velocity"] for s in (result.shots if solver == "time" else result.spectra))
    gradient = (back[2:4] - back[4:6]) / (2 * step)
    expected = [f @ back[1]] + [
        np.einsum("ij,ijt->t", m, gradient) for m in (np.eye(2), [[1, 0.7], [0.7, -0.4]])
    ]
    errors = [misfit((g @ u[0])[None], e[None]) for u, e in zip(forth, expected)]
    assert errors[0] < 1e-6 and max(errors) < 2e-3, errors


@pytest.mark.parametrize("solver", SOLVERS)
def test_scales_change_nothing_and_raise_no_alarm(solve, solver):
    """From 5 km at 1.6 Hz to 5 mm at 1.6 MHz. In 1D the velocity does not depend on the scale."""
    base = sample(1, 400 if solver == "red-black" else 80, solver=SOLVERS[solver])
    unit = solve(base).traces
    for scale, shift, strength in (1, 0, 1e-20), (1, 0, 1e30), (1e5, 6e6, 1e30), (0.1, 0, 1e-20):
        result = solve(changed(moved(base, scale, shift), sources__0__force=[0.8 * strength]))
        assert worst_misfit({f: v / strength for f, v in result.traces.items()}, unit) < 1e-3
        assert "warning" not in result.log


@pytest.mark.parametrize("solver", ["time", "red-black"])
def test_faint_fields_take_no_longer(solve, solver):
    """Ahead of a wave the field falls through all the subnormal numbers, which cost ten times as
    much or more where they are not flushed. Behind it there are none."""

    def cost(strength, filled):
        case = sample(2, 48, solver=SOLVERS[solver], sources__0__force=[0, strength])
        if solver == "time":
            case["record"]["duration"] = 6e-6
        if filled:
            places = grid(2, 2, 0.016)[0] + 1e-4
            case["sources"] = [{**case["sources"][0], "position": x} for x in places]
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        solve(case)
        return resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before

    usual = cost(1, True)
    assert max(cost(1e-20, False), cost(1e30, False)) < 3 * usual


@pytest.mark.parametrize("motion", ["in-plane", "anti-plane"], ids=["p", "s"])
def test_q_and_speed_with_local_steps_on_a_graded_mesh(solve, tmp_path, motion):
    """The levels change between the receivers, and the record goes on long after the pulse."""
    points, cells = grid(1, 160, 1.0)
    material = lossy(ROCK)
    case = survey(
        1,
        6,
        material,
        mesh=write_msh(tmp_path / "m.msh", 900 * (0.05 * points + 0.95 * points**3), cells),
        motion=motion,
        sources__0__position=[-70],
        sources__0__wavelet__delay=0.1,
        receivers=[{"position": [-20]}, {"position": [40]}],
        record={"duration": 3, "interval": 2e-3},
        solver=in_time(precision="double", local_time_stepping=True),
    )
    result = solve(case)
    assert len(result.record["local_steps"]["cells"]) >= 4
    near, far = result.traces["velocity"][:, 0]
    assert abs(far[-200:]).max() < 1e-6 * abs(far).max()
    frequencies = np.geomspace(5, 50, 20)
    omega = 2 * np.pi * frequencies
    kernel = np.exp(-1j * np.outer(omega, result.time)) * (result.time < 0.55)
    ratio = (kernel @ far) / (kernel @ near)
    slowness = -(np.log(abs(ratio)) + 1j * np.unwrap(np.angle(ratio))) / (60j * omega)
    q, speed = (12, ROCK["vp"]) if motion == "in-plane" else (18, ROCK["vs"])
    kjartansson = speed * (frequencies / 20) ** (np.arctan(1 / q) / np.pi)
    assert -(slowness**2).real / (slowness**2).imag == pytest.approx(q, rel=0.02)
    assert 1 / slowness.real == pytest.approx(kjartansson, rel=0.002)
