"""Case files, receiver tables and command lines: what is accepted, and how the rest is refused."""

import h5py
import numpy as np
import pytest
import yaml

from benchmarks.launch import launch
from cases import ROCK, changed, sample

CASE = """\
mesh:
  box: {min: [0, 0], max: [0.01, 0.01], cells: [8, 8]}
materials:
  sand:
    type: poroelastic
    grain: {density: 2650, bulk_modulus: 36e9}
    frame: {bulk_modulus: 6.21e9, shear_modulus: 4.55e9, porosity: 0.33, permeability: 5e-12}
    fluid: {density: 1000, bulk_modulus: 2.2e9, viscosity: 1e-3}
sources:
  - position: [0.004, 0.005]
    force: [0, 1]
    wavelet: {type: ricker, frequency: 50e3}
receivers:
  - {name: a, position: [0.007, 0.008]}
record: {duration: 5e-5, interval: 1e-6}
"""
FAULTS = [
    (
        "porosity",
        "porosty",
        ["case.yaml:7: materials.sand.frame.porosty:", "did you mean 'porosity'"],
    ),
    ("receivers", "recievers", ["case.yaml:13:", "did you mean 'receivers'"]),
    ("type: poroelastic", "typ: poroelastic", ["case.yaml:5:", "did you mean 'type'"]),
    ("ricker", "Ricker", ["case.yaml:12: sources.0.wavelet.type:", "did you mean 'ricker'"]),
    (", porosity: 0.33", "", ["case.yaml:7: materials.sand.frame:", "'porosity' is missing"]),
    ("0.33", "33", ["frame.porosity:", "not a percentage"]),
    ("0.33", "0.33, porosity: 0.2", ["frame.porosity:", "given twice"]),
    ("0.33", ".nan", ["frame.porosity:", "expected a number"]),
    ("0.33", "0.33, tortuosity: 0.5", ["frame.tortuosity:", "1 or more"]),
    ("36e9", "36", ["case.yaml:6: materials.sand.grain.bulk_modulus:", "GPa"]),
    ("5e-12", "5", ["frame.permeability:", "darcy"]),
    ("2650", "2.65", ["grain.density:", "g/cm3"]),
    ("density: 1000", "density: 1", ["fluid.density:", "g/cm3"]),
    ("6.21e9", "62.1e9", ["frame.bulk_modulus:", "too stiff"]),
    ("1e-3}", "-1e-3}", ["fluid.viscosity:", "0 or more"]),
    ("1e-3}", "1e-3, saturation: 0.5}", ["sand.fluid:", "add up to 0.5"]),
    ("[8, 8]", "[8, 8.5]", ["mesh.box.cells.1:", "whole number"]),
    ("[8, 8]", "[8]", ["mesh.box.cells:", "one count per axis"]),
    ("[8, 8]", "[80000, 80000]", ["mesh.box.cells:", "limit"]),
    ("[8, 8]", "[8, 8], shape: hexahedron", ["mesh.box.shape:", "quadrilateral"]),
    ("[8, 8]", "[8, 8", ["case.yaml:2:", "not valid YAML"]),
    ("max: [0.01, 0.01]", "max: [0.01, 0]", ["mesh.box.max:", "above 'min'"]),
    ("  box:", "  file: absent.msh\n  box:", ["mesh:", "not both"]),
    ("    force", "\tforce", ["case.yaml:11:", "spaces"]),
    ("[0, 1]", "[0, 1, 0]", ["case.yaml:11: sources.0.force:", "needs 2"]),
    ("force: [0, 1]", "moment: {xz: 1}", ["sources.0.moment.xz:", "no effect"]),
    ("    force: [0, 1]\n", "", ["sources.0:", "strength"]),
    ("[0.004, 0.005]", "[0.004]", ["case.yaml:10: sources.0.position:", "2 coordinates"]),
    ("[0.007, 0.008]", "[0.007, 8]", ["case.yaml:14:", "receiver 'a'", "(0, 0) to (0.01, 0.01)"]),
    (
        "record:",
        "  - {name: a, position: [0, 0]}\nrecord:",
        ["case.yaml:15:", "'a' is already used"],
    ),
    ("1e-6}", "1}", ["record.interval:", "samples"]),
    ("1e-6}", "1e-6, fields: [presure]}", ["record.fields.0:", "did you mean 'pressure'"]),
    ("1e-6}", "1e-6, snapshots: {times: [1]}}", ["record.snapshots.times.0:", "after the record"]),
    ("5e-5", "50", ["record:", "check the units"]),
    ("record:", "---\nrecord:", ["case.yaml:15:", "second YAML document"]),
    ("record:", "#", ["cannot run", "'record'"]),
]
SETTINGS = [
    ("solver.tolerence=1e-3", ["--set: solver.tolerence:", "did you mean 'tolerance'"]),
    ("solver={precision: single, tolerance: 1e-9}", ["solver.tolerance:", "precision: double"]),
    ("solver.relaxation=0.5", ["solver.relaxation:", "no effect"]),
    ("solver.frequencies={count: 3, max: 2e5}", ["solver.frequencies:", "repeat every"]),
    ("solver.frequencies={damping: 1e7}", ["solver.frequencies:", "swamps"]),
    ("solver.linear_solver=pets", ["solver.linear_solver:", "did you mean 'petsc'"]),
    ("boundaries.zmax=free", ["boundaries.zmax:", "xmin, xmax, ymin, ymax"]),
    ("regions=[{material: snad}]", ["regions.0.material:", "did you mean 'sand'"]),
    (
        "regions=[{material: sand, inside: {min: [1, 1], max: [2, 2]}}]",
        ["regions.0:", "selects no cell"],
    ),
    ("regions=[{material: sand, inside: {min: [0, 0], max: [1, 0.005]}}]", ["has no material"]),
    (
        "materials.sand.attenuation={model: liu, qp: 3, band: [1, 1e6], reference_frequency: 9}",
        ["attenuation.qp:", "Q above 8.8"],
    ),
    ("mesh={file: absent.msh}", ["mesh.file:", "absent.msh", "case file's folder"]),
    ("mesh.box={min: [0, 0], max: [0.01, 0.0079], cells: [2, 400]}", ["receiver 'a'", "outside"]),
    ("record.snapshots.times=[]", ["record.snapshots.times:", "empty"]),
    ("sources.0=null", ["no source"]),
    ("sources.5.position=[0, 0]", ["'5' is no place in a list of 1"]),
    ("record.duration.x=1", ["single value"]),
    ("record.duration", ["KEY=VALUE"]),
    ("record.duration=[1", ["--set: record.duration:", "not valid YAML"]),
]


@pytest.mark.parametrize("old, new, phrases", FAULTS)
def test_a_fault_is_named_with_its_place_and_remedy(refused, old, new, phrases):
    assert old in CASE
    refused(CASE.replace(old, new), *phrases)


@pytest.mark.parametrize("setting, phrases", SETTINGS)
def test_a_faulty_setting(refused, setting, phrases):
    refused(CASE, *phrases, words=["--set", setting])


@pytest.mark.parametrize(
    "words",
    [
        ["--set", "recrod=1"],
        ["--set", "mesh={file: absent.msh}"],
        ["--set", "receivers.0.position=[9, 9]"],
        ["--froce"],
        ["--set", "receivers.0={file: case.yaml}"],
        ["--set", SETTINGS[11][0]],
        ["--set", SETTINGS[3][0]],
    ],
)
def test_many_ranks_end_with_one_message(refused, words):
    refused(CASE, words=words, ranks=3)


@pytest.mark.parametrize(
    "words, phrase",
    [
        (["--froce"], "did you mean '--force'"),
        (["-o"], "needs a value"),
        (["--json"], "run has no option"),
        (["b.yaml"], "too many"),
    ],
)
def test_a_faulty_command_line(refused, words, phrase):
    refused(CASE, phrase, words=words)


def test_a_missing_case_or_command(refused):
    refused(None, "case.yaml: cannot be opened", ranks=2)
    done = launch("rnu")
    assert done.returncode == 2 and "did you mean 'run'" in done.stderr
    assert launch("--help").stdout.startswith("usage:") and launch("--version").stdout.startswith(
        "biotwave"
    )


@pytest.mark.parametrize(
    "text, phrase",
    [
        ("", "found nothing"),
        ("a: " + "[" * 5000, "nested"),
        ("a: &x [*x]", "alias"),
        (
            "a0: &a0 [1, 1]\n"
            + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 30}]\n" for n in range(9)),
            "values",
        ),
        ("# caf\xe9\n".encode("latin-1"), "UTF-8"),
    ],
    ids=["empty", "deep", "loop", "aliases", "latin-1"],
)
def test_a_file_that_is_no_case(refused, text, phrase):
    refused(text, "case.yaml:1" if phrase != "values" else "case.yaml:", phrase)


@pytest.mark.parametrize(
    "text",
    [
        CASE.replace("\n", "\r\n").encode("utf-8-sig"),
        CASE.encode("utf-16"),
        CASE.encode("utf-16-be"),
        CASE.replace("36e9", "3.6D+10").replace("0.33", "'0.33'"),
        "---\n" + CASE + "solver:\n...\n",
        CASE.replace("grain: {", "grain: &g {").replace("fluid: {", "fluid: {<<: *g, "),
    ],
    ids=["crlf", "utf-16", "utf-16-be", "numbers", "markers", "merge"],
)
def test_other_spellings_of_the_same_case(check, text):
    assert changed(check(text), expected_memory=0) == changed(check(CASE), expected_memory=0)


def test_settings_add_and_replace(check):
    facts = check(
        CASE,
        "--set",
        "mesh.box.cells=[3,4]",
        "--set=mesh.box.cells.1=5",
        "--set",
        "receivers.1={from: [0, 0], to: [0.01, 0], count: 4}",
        "--set",
        "sources.0.wavelet.frequency=20e3",
        "--set",
        "solver.frequencies={count: 12, max: 6e4}",
    )
    assert (facts["cells"], facts["receivers"], facts["materials"]["sand"]["frequency"]) == (
        15,
        5,
        20e3,
    )
    assert [f["frequency"] for f in facts["frequencies"]] == pytest.approx(
        (np.arange(12) + 0.5) * 5e3
    )


@pytest.mark.parametrize(
    "changes, phrase",
    [
        ({"mesh__box__cells": [20, 20]}, "expect a misfit of about"),
        ({"materials__rock__frame__bulk_modulus": 25e9}, "below the porosity"),
        ({"materials__rock": changed(ROCK, vp=2.9, vs=1.6), "record": None}, "km/s"),
        ({"record__interval": 2e-6}, "aliased"),
        (
            {
                "boundaries__default": "periodic",
                "solver": {},
                "initial": {"type": "plane-wave", "direction": [1, 0], "wavelength": 0.02},
            },
            "holds 2.4 wavelengths",
        ),
        ({"receivers__1__position": [0, 0]}, "at receiver 'b', mostly from the nearness of a"),
        ({"sources__0__wavelet__delay": 1}, "after the record has ended"),
        ({"sources__0__force": [0, 0]}, "no strength"),
        ({"solver__tolerance": 0.3}, "several per cent"),
        ({"solver__frequencies": {"damping": 1}}, "wraps round"),
        (
            {
                "mesh__box__min": [-0.024, -0.0005],
                "mesh__box__max": [0.024, 0.0005],
                "mesh__box__cells": [100, 2],
                "receivers": [{"position": [0, 0]}],
            },
            "expect a misfit of about",
        ),
        ({"sources__0__wavelet__delay": 0}, "starts before the record"),
    ],
)
def test_doubtful_input_runs_with_a_warning(check, changes, phrase):
    warnings = check(sample(2, 100, **changes))["log"].partition("warning: ")[2]
    assert phrase in warnings


def test_sound_input_gets_no_warning(check):
    assert "warning" not in check(sample(2, 100, solver={}))["log"]
    assert "warning" not in check(sample(2, 400))["log"]


@pytest.mark.parametrize(
    "table",
    [
        "name,x,y\nA 1,0.001,0.002\nB,0.003,0.0045\n",
        "Survey of May\r\n\r\nY (m);Station;X (m);Note\r\n"
        "0,002;A 1;0,001;\r\n;;;\r\n0,0045;B;0,003;wet\r\n",
        '# no header\n"A 1"  1e-3 2e-3\n B 3e-3\t 4.5e-3',
        "# id,name,y,x\n7,A 1,0.002,0.001\n8,B,0.0045,0.003\n",
        "name;x (mm);Y [CM]\nA 1;1;0,2\nB;3;0,45\n",
        'name x (mm) y_km\n"A 1" 1 2e-6\nB 3 4.5e-6\n',
        "name,x,y\nA 1,1 mm,2mm\nB,0.003,0.45 cm\n",
        "\ufeffNAME\tX\tY\nA 1\t0.001\t0.002\t\nB\t0.003\t0.0045\n",
    ],
)
def test_receiver_tables(command, tmp_path, table):
    (tmp_path / "my stations.csv").write_text(table)
    case = changed(
        yaml.safe_load(CASE),
        receivers=[
            {"name": "line", "from": [0, 0], "to": [0.01, 0.004], "count": 3},
            {"file": "my stations.csv"},
        ],
    )
    assert command("run", case, ranks=2).returncode == 0
    with h5py.File(tmp_path / "case.out/traces.h5") as file:
        assert list(file["receivers/name"].asstr()) == ["line_1", "line_2", "line_3", "A 1", "B"]
        assert file["receivers/position"][:] == pytest.approx(
            1e-3 * np.array([[0, 0], [5, 2], [10, 4], [1, 2], [3, 4.5]])
        )


@pytest.mark.parametrize(
    "table, phrases",
    [
        ("name,x,y\na,0,0\nb,0,oops\n", ["s.csv:3:", "'oops'"]),
        ("name,x,y\na,0,001,0,002\n", ["s.csv:2:", "decimal points"]),
        ("name,x,y,z\na,0,0,0\n", ["s.csv:2:", "2 coordinates"]),
        ("a,1O0,0\nb,0,0\n", ["s.csv:1:", "'1O0'"]),
        ("a,0\nb,0,0\n", ["s.csv:2:", "line 1 has 2"]),
        ("Stations\n", ["s.csv:1:", "header"]),
        ("0,0,0\n", ["s.csv:1:", "header"]),
        ("a 0,001 0,002\n", ["s.csv:1:", "header"]),
        ("name,x,z\na,0,0\n", ["s.csv:1:", "no y"]),
        ("name;x;y\na;1.000;0,5\n", ["s.csv:2:", "decimal mark"]),
        ("name,x,y,material\na,0,0,snad\n", ["s.csv:2:", "did you mean 'sand'"]),
        ("name,x (deg),y (deg)\na,0,0\n", ["s.csv:1:", "'x (deg)'", "wrong kind of unit"]),
        ("name,x_old,y\na,0,0\n", ["s.csv:1:", "'x_old'", "no known unit"]),
        ("a N 0 0 0 0\nb N 0 0 0\n", ["s.csv:2:", "STATIONS file has 6"]),
        ("a N 0 0 0 0.001\n", ["s.csv:1:", "burial 0"]),
        ("x,y,name\n#REF!,0,a\n0,0,b\n", ["s.csv:2:", "'#REF!'"]),
        ("#N/A,0,0\nb,0,0\n", ["s.csv:1:", "'#N/A'"]),
        ("a N 0 0 0 0\n#NAME? N 0 0 0 0\n", ["s.csv:2:", "'#NAME?'"]),
        ("name,x,y\na,NaN,NaN\nb,0,0\n", ["s.csv:2:", "'NaN'"]),
        ("name,x,y\na,,\nb,0,0\n", ["s.csv:2:", "x is ''"]),
    ],
)
def test_faulty_receiver_tables(refused, tmp_path, table, phrases):
    (tmp_path / "s.csv").write_text(table)
    refused(CASE, *phrases, words=["--set", "receivers={file: s.csv}"])


@pytest.mark.parametrize(
    "table, phrase",
    [
        ("a,0,0\nname,x,y\nb,0,0\n", "warning: s.csv:1: this row stands above the header"),
        ("a,0,0\n# name,x,y\nb,0,0\n", "warning: s.csv:1: this row stands above the header"),
        ("name,x,y,remark\n#1,0,0,wet\nb,0,0,dry\n", "s.csv:2: a row that starts with #"),
        ("#a N 0 0 0 0\nb N 0 0 0 0\n", "s.csv:1: a row that starts with #"),
        ("Survey 5, May\nname,x,y\n# moved, in 2020\nb,0,0\n", ""),
    ],
)
def test_no_receiver_is_left_out_without_a_word(check, tmp_path, table, phrase):
    (tmp_path / "s.csv").write_text(table)
    facts = check(CASE, "--set", "receivers={file: s.csv}")
    assert facts["receivers"] == 1 and phrase in facts["log"]
    assert ("left out" in facts["log"]) == bool(phrase)
