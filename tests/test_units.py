"""A case typed with units is the case typed in SI. unit/units.c has the units one by one."""

import re

import numpy as np
import pytest
import yaml

from benchmarks.exact import green
from benchmarks.grids import grid, write_msh
from benchmarks.launch import datasets, misfit, read_result
from cases import ROCK, changed, in_time, sample, survey

# <with a unit|in SI>
IN_TIME = """\
mesh: {box: {min: [<-1 cm|-0.01>, <-10 mm|-0.01>], max: [<1cm|0.01>, 0.01], cells: [8, 8]}}
materials:
  sand:
    type: poroelastic
    grain: {density: <2.65 g/cm3|2650>, bulk_modulus: <36 GPa|36e9>}
    frame:
      {bulk_modulus: <6.21 GPa|6.21e9>, shear_modulus: <4550 MPa|4.55e9>, porosity: <33 %|0.33>,
       permeability: [<1 darcy|9.869233e-13>, <2 um2|2e-12>], tortuosity: <200 %|2>}
    fluid:
      - {density: <1 g/cc|1000>, bulk_modulus: <2.2 GPa|2.2e9>, viscosity: <1 cP|1e-3>,
         saturation: <70 %|0.7>}
      - {density: <78 kg/m3|78>, bulk_modulus: <120 bar|12e6>, viscosity: <15 µPa s|15e-6>,
         saturation: rest}
  shale:
    {type: elastic, density: <2.3 t/m3|2300>, vp: <2.8 km/s|2800>, vs: <1.5 mm/us|1500>,
     thomsen: {epsilon: <10 %|0.1>}, rotation: {tilt: <25 deg|25>},
     attenuation: {model: liu, qp: 50, qs: 50, reference_frequency: <0.1 MHz|1e5>,
                   band: [<1 kHz|1e3>, <1 MHz|1e6>]}}
  grit: {type: elastic, density: 2000, vp: 2000, vs: 1000}
  crystal:
    {type: elastic, density: 2200,
     stiffness: {c11: <30 GPa|30e9>, c22: <25 GPa|25e9>, c66: <8 GPa|8e9>}}
regions:
  - {material: sand}
  - {material: grit, inside: {min: [-1, -1], max: [1, -0.005]}}
  - {material: shale, inside: {min: [<-1 m|-1>, <5 mm|0.005>], max: [<1 km|1000>, 1]}}
  - {material: crystal, inside: {min: [-1, -1], max: [1, <-7.5 mm|-0.0075>]}}
boundaries:
  xmax: {type: pml, thickness: <5 mm|0.005>, reflection: <1 %|0.01>, sideways: <5 %|0.05>}
fractures:
  - {plane: {axis: y, at: <2.5 mm|0.0025>}, normal_compliance: <1e-4 m/GPa|1e-13>,
     tangential_compliance: <0.2 mm/GPa|2e-13>}
  - {plane: {point: [<-5 mm|-0.005>, 0], normal: [1, 0]}, normal_compliance: 1e-13}
sources:
  - {position: [<0.3 mm|3e-4>, <1 mm|1e-3>], force: [<2 kN/m|2e3>, 0], explosion: <1 J/m|1>,
     moment: {xy: <500 mN|0.5>},
     wavelet: {type: gabor, frequency: <100 kHz|1e5>, width: <2 us|2e-6>, phase: <500 mrad|0.5>,
               delay: <0.01 ms|1e-5>}}
initial:
  - {type: gaussian, position: [0, <-2 mm|-2e-3>], width: <2 mm|2e-3>, pressure: <1 kPa|1e3>,
     velocity: [<1 mm/s|1e-3>, 0]}
  - {type: plane-wave, material: grit, direction: [1, 0], wavelength: <2 cm|0.02>,
     amplitude: <1 mm/s|1e-3>}
receivers:
  - {position: [<4 mm|4e-3>, <-3 mm|-3e-3>]}
  - {from: [<-4 mm|-4e-3>, 0], to: [<-4 mm|-4e-3>, <6 mm|6e-3>], count: 2}
record: {duration: <12 µs|12e-6>, interval: <500 ns|5e-7>, snapshots: {times: [<10 us|1e-5>]}}
checkpoint: {interval: <10 min|600>}
solver: {degree: 2, time_step: <20 ns|2e-8>, memory: <4 GB|4e9>, fit: {band: [<10 kHz|1e4>, 3e5]}}
"""
IN_FREQUENCY = """\
mesh: {box: {min: 0, max: <1 km|1000>, cells: 100}}
materials: {rock: {type: elastic, density: 2000, vp: 3000, vs: 1500}}
sources: [{position: <0.4 km|400>, force: <1 MPa|1e6>, wavelet: {frequency: <10 Hz|10>}}]
receivers: [{position: 700}]
record: {duration: <400 ms|0.4>, interval: <2 ms|0.002>, spectra: {frequencies: [<0.01 kHz|10>]}}
solver: {tolerance: <0.01 %|1e-4>, frequencies: {max: <0.03 kHz|30>, damping: <8 1/s|8>}}
"""


def numbers(value):
    if isinstance(value, (list, dict)):
        return [numbers(item) for item in (value.items() if isinstance(value, dict) else value)]
    if isinstance(value, tuple):
        return value[0], numbers(value[1])
    return float(value) if re.fullmatch(r"[-+.\de]+", str(value)) else value


@pytest.mark.parametrize("template", [IN_TIME, IN_FREQUENCY], ids=["time", "frequency"])
def test_every_quantity_takes_a_unit(command, tmp_path, template):
    found = []
    for form in r"\1", r"\2":
        done = command("run", re.sub(r"<(.*?)\|(.*?)>", form, template), "--force", ranks=2)
        assert done.returncode == 0, done.stderr
        stored = yaml.safe_load((tmp_path / "case.out/case.yaml").read_text())
        found.append((numbers(stored), read_result(tmp_path / "case.out").traces["velocity"]))
    assert found[0][0] == found[1][0]
    assert found[1][1].any() and np.array_equal(found[0][1], found[1][1])


@pytest.mark.parametrize(
    "changes, phrases",
    [
        ({"materials__rock__grain__density": "2.65 GPa"}, ["grain.density:", "'GPa'", "kg/m3"]),
        ({"materials__rock__frame__porosity": "120 %"}, ["frame.porosity:", "out of range"]),
        ({"sources__0__wavelet__frequency": "1e6 rad/s"}, ["frequency:", "wrong kind"]),
        ({"sources__0__force": ["1 kN", 0]}, ["force.0:", "N/m"]),
        ({"record__duration": "3 jiffies"}, ["duration:", "'jiffies' is no known unit"]),
        ({"mesh__box__cells": ["8 m", 8]}, ["cells.0:", "pure number"]),
    ],
)
def test_a_wrong_unit(refused, changes, phrases):
    refused(sample(2, 8, **changes), *phrases)


@pytest.mark.parametrize("scale", ["km", "1 km", "1e5 cm"])
def test_the_scales_of_files(check, tmp_path, scale):
    np.full(4, 3.25, "<f4").tofile(tmp_path / "vp.bin")
    speeds = {"file": "vp.bin", "shape": [2, 2], "origin": ["-1 km"] * 2, "spacing": "2 km"}
    found = check(
        {
            "mesh": {**write_msh(tmp_path / "m.msh", *grid(2, 2, 1)), "scale": scale},
            "materials": {"rock": changed(ROCK, vp={**speeds, "scale": f"{scale}/s"})},
        }
    )
    assert found["volume"] == pytest.approx(4e6)
    assert found["materials"]["rock"]["P"]["speed"] == pytest.approx(3250)


@pytest.mark.parametrize(
    "header, unit",
    [
        ("time (us);value", 1e-6),
        ("T [µs];s", 1e-6),
        ("# t_us;s\n# from the laboratory", 1e-6),
        ("Time lapse\nt/us;s", 1e-6),
        ("Two-way time (ms);amplitude", 1e-3),
        ("time_millisec;a", 1e-3),
        ("時間（ms）;a", 1e-3),
        ("time;force\nms;N", 1e-3),
        ("# t (ms) was converted\ntime;value", 1),
        ("# t h", 1),
        ("# time velocity (mm/us)", 1),
        ("US survey, 5 ms", 1),
        ("time (secs);value", 1),
        ("# Time (UTC): noon", 1),
    ],
)
def test_the_time_unit_of_a_wavelet_table(solve, tmp_path, header, unit):
    times = np.arange(200) * 1e-7
    shape = (np.pi * 160e3 * (times - 7.5e-6)) ** 2
    rows = [f"{t:.9f};{v:.9f}" for t, v in zip(times / unit, (1 - 2 * shape) * np.exp(-shape))]
    (tmp_path / "w.csv").write_text("\n".join([header, *rows]).replace(".", ","))
    case = sample(1, 200, sources__0__wavelet={"file": "w.csv"})
    result, exact = solve(case), green(sample(1, 200))
    assert misfit(result.traces["velocity"], exact["velocity"]) < 0.05
    assert ("no unit of time" in result.log) == ("UTC" in header or "mm/" in header)


SAMPLES = "0.02,0\n0.03,1\n0.04,-1\n0.05,0\n"


def with_wavelet(tmp_path, table):
    (tmp_path / "w.csv").write_text(table)
    return survey(1, 10, ROCK, sources__0__wavelet={"file": "w.csv"}, solver=in_time(2))


@pytest.mark.parametrize(
    "table, line",
    [
        ("time,amplitude\n#DIV/0!,0\nn/a,0\n" + SAMPLES, 2),
        ("time,amplitude\ns,N\noops,0\n" + SAMPLES, 3),
        ("Zeit,Kraft\n,0\n" + SAMPLES, 2),
        ("0.01,\n" + SAMPLES, 1),
        ("O.01,0\n" + SAMPLES, 1),
        ("NaN NaN\n" + SAMPLES.replace(",", " "), 1),
        ("t value\n0.01\n" + SAMPLES.replace(",", " "), 2),
        ("####;0\n" + SAMPLES.replace(",", ";"), 1),
        (SAMPLES + "#WERT!,0.5\n", 5),
        (SAMPLES + "#N/A,#N/A\n", 5),
    ],
)
def test_a_broken_row_of_a_wavelet_table(refused, tmp_path, table, line):
    refused(with_wavelet(tmp_path, table), f"w.csv:{line}:", "lacks a number")


@pytest.mark.parametrize(
    "heading, note",
    [
        ("Ricker, 20 Hz\n2024-01-05 10:00\ntime,force\ns,1\n# measured, twice\n", ""),
        ("time,0\n[s],-\n", ""),
        ("time,force\n-,-\n", ""),
        ("samples,4\ntime,force\n", "w.csv:1: a row that has a number, but seems to be a title"),
        ("# 0.00,0\n#0.01,0\n", "w.csv:1: a row that starts with # is left out (and so are 1"),
    ],
)
def test_what_may_stand_above_a_wavelet(solve, tmp_path, heading, note):
    plain = solve(with_wavelet(tmp_path, SAMPLES)).traces["velocity"]
    result = solve(with_wavelet(tmp_path, heading + SAMPLES))
    assert plain.any() and np.array_equal(result.traces["velocity"], plain)
    assert note in result.log and ("left out" in result.log) == bool(note)


def test_a_wavelet_of_zeros(refused, tmp_path):
    refused(with_wavelet(tmp_path, SAMPLES.replace("1\n", "0\n")), "radiate nothing")


@pytest.mark.parametrize(
    "table",
    [
        "name,x,y\n,mm,[cm]\nA,5,-1",
        "name x (mm) y [cm]\nA 5 -1",
        "y (cm) depth (m) x (mm) name\n-1 0 5 A",
        "# name x y (UTM zone 32)\nA 0.005 -0.01",
        "name x y remark\nA 0.005 -0.01 (new)",
    ],
)
def test_brackets_in_a_table_parted_by_blanks(solve, tmp_path, table):
    (tmp_path / "r.txt").write_text(table)
    result = solve(sample(2, 8, receivers={"file": "r.txt"}))
    assert datasets(result.folder / "traces.h5")["receivers/position"].tolist() == [[0.005, -0.01]]


def test_a_unit_on_only_one_coordinate(refused, tmp_path):
    (tmp_path / "r.txt").write_text("name x y (mm)\nA 0 5\n")
    refused(sample(2, 8, receivers={"file": "r.txt"}), "r.txt:1:", "only some coordinates")


def test_a_frequency_on_the_command_line(command):
    tables = [
        command("material", sample(1, 8), "--frequency", f).stdout for f in ("320 kHz", "32e4")
    ]
    assert tables[0] == tables[1] and ",320000," in tables[0]
