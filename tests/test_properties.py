"""Seeded random input to each parser. In any valid spelling it gives the values of the plain one,
and with any damage success or one message."""

import random
import struct
from decimal import Decimal

import h5py
import numpy as np
import pytest
import yaml

from benchmarks.grids import grid, write_msh
from benchmarks.launch import ROOT, launch, program_path, read_result
from cases import ROCK, WATER

SEEDS = ROOT / "tests/fuzz/seeds"
COPIES = 6000
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"]
# Each unit, and its power of ten.
LENGTHS = {"m": 0, "km": 3, "cm": -2, "mm": -3, "µm": -6, "metres": 0}
TIMES = {"s": 0, "ms": -3, "us": -6}
SPEEDS = {"m/s": 0, "km/s": 3, "mm/µs": 3, "m s^-1": 0, "cm·s⁻¹": -2}
DENSITIES = {"kg/m3": 0, "g/cm³": 3, "g/cc": 3, "t m-3": 3, "kg / m**3": 0}
FREQUENCIES = {"Hz": 0, "kHz": 3, "KHZ": 3, "MHz": 6}
SQUARE = {
    "mesh": {"box": {"min": [-100, -100], "max": [100, 100], "cells": [3, 3]}},
    "materials": {"rock": ROCK},
    "sources": [{"position": [3, 7], "force": [1, 2], "wavelet": {"frequency": 30}}],
    "receivers": [{"position": [41, -23]}],
    "record": {"duration": 0.08, "interval": 0.004},
    "solver": {"degree": 1, "precision": "double", "threads": 1},
}


@pytest.fixture
def rng():
    return random.Random(1)


@pytest.fixture
def run(command, tmp_path):
    def result(case, *words):
        done = command("run", case, "--force", *words)
        assert done.returncode == 0, done.stderr
        return read_result(tmp_path / "case.out")

    return result


def draw(rng, lowest, highest):
    return Decimal(rng.randint(1000 * lowest, 1000 * highest)) / 1000


def spell(rng, value, decade=0):
    value = Decimal(value).scaleb(-decade)
    text = rng.choice([f"{value:f}", f"{value:+f}", f"{value:e}", f"{value:.24E}"])
    return text.replace("e", rng.choice("edD"))


def quantity(rng, value, units):
    unit = rng.choice([*units, ""])
    return (spell(rng, value, units.get(unit, 0)) + rng.choice(["", " "]) + unit).strip()


def encode(rng, lines):
    end = rng.choice(["\n", "\r\n", "\r"])
    return (end.join(lines) + rng.choice(["", end, 2 * end])).encode(rng.choice(ENCODINGS))


def write_table(rng, path, header, rows):
    separator = rng.choice([",", ";", "\t", " "])
    mark = rng.choice(".,") if separator in ";\t" else "."
    quote, blank = rng.choice(["", '"']), rng.choice(["", " "])
    tail = separator * rng.randrange(3)

    def line(cells):
        cells = [f'"{c}"' if " " in c and separator == " " else quote + c + quote for c in cells]
        return (separator + blank).join(cells) + tail

    lines = rng.choice([[], ["Survey"], ["# a comment", ""]]) + [line(header)]
    for row in rows:
        lines += [line(cell.replace(".", mark) for cell in row)] + rng.choice([[], [], [""], ["#"]])
    path.write_bytes(encode(rng, lines))
    return {"file": path.name}


def heading(rng, name, unit):
    return rng.choice(["{} ({})", "{} [{}]", "{}_{}", "{}/{}"]).format(name, unit)


def test_receiver_tables(run, rng, tmp_path):
    entries, expected = [], {}
    for k in range(300):
        points = {f"N{k}é {n}": (draw(rng, -99, 99), draw(rng, -99, 99)) for n in range(3)}
        unit, order = rng.choice(list(LENGTHS)), rng.sample(range(4), 4)
        axes = heading(rng, "X", unit), heading(rng, "y", "m")
        header = [rng.choice(["name", "Station", "ID"]), *axes, "note"]
        rows = [
            [name, spell(rng, x, LENGTHS[unit]), quantity(rng, y, LENGTHS), "dry"]
            for name, (x, y) in points.items()
        ]
        header, *rows = [[row[c] for c in order] for row in [header, *rows]]
        entries.append(write_table(rng, tmp_path / f"{k}.csv", header, rows))
        expected.update(points)

        x, y = expected[f"AA.S{k}"] = draw(rng, -99, 99), draw(rng, -99, 99)
        cells = [f"S{k}", "AA", spell(rng, x), spell(rng, y), spell(rng, k), spell(rng, 0)]
        line = "".join(rng.choice([" ", "\t", "   "]) + cell for cell in cells)
        (tmp_path / f"STATIONS{k}").write_bytes(encode(rng, [line]))
        entries.append({"file": f"STATIONS{k}"})
    result = run({**SQUARE, "receivers": entries})
    assert result.names == list(expected)
    with h5py.File(result.folder / "traces.h5") as file:
        assert np.array_equal(file["receivers/position"], np.array([*expected.values()], float))


def test_wavelet_tables(run, rng, tmp_path):
    samples = [(Decimal(k) / 200, draw(rng, -9, 9) if k else 0) for k in range(12)]
    (tmp_path / "plain").write_text("".join(f"{time} {value}\n" for time, value in samples))
    wavelets = [{"file": "plain"}]
    for k in range(100):
        unit = rng.choice(list(TIMES))
        header = [heading(rng, rng.choice(["t", "Time"]), unit), "value"]
        rows = [[spell(rng, time, TIMES[unit]), spell(rng, value)] for time, value in samples]
        wavelets.append(write_table(rng, tmp_path / f"{k}.csv", header, rows))
    shots = [{"sources": {**SQUARE["sources"][0], "wavelet": wavelet}} for wavelet in wavelets]
    plain, *others = [s["velocity"] for s in run({**SQUARE, "sources": None, "shots": shots}).shots]
    assert plain.any() and [np.array_equal(other, plain) for other in others] == [True] * 100


@pytest.mark.parametrize("seed", range(8))
def test_cases_settings_and_command_lines(command, seed):
    """Some values are typed in the file, some merged into it, and some set."""
    rng = random.Random(seed)
    plain, spelled, options = {}, {}, []
    for name in (f"rock {k}" for k in range(25)):
        plain[name], spelled[name] = dict(ROCK), rng.choice([ROCK, {"<<": ROCK}]).copy()
        for key, lowest, units in ("density", 2000, DENSITIES), ("vp", 3000, SPEEDS):
            value = draw(rng, lowest, lowest + 900)
            plain[name][key], text = float(value), quantity(rng, value, units)
            if rng.random() < 0.5:
                spelled[name][key] = text
            else:
                options.append(("--set", f"materials.{name}.{key}={text}"))
    frequency = draw(rng, 1, 999)
    options.append(("--frequency", quantity(rng, frequency, FREQUENCIES)))
    rng.shuffle(options)
    words = [word for pair in options for word in rng.choice([pair, ["=".join(pair)]])]
    text = yaml.safe_dump(
        {"mesh": SQUARE["mesh"], "materials": spelled},
        sort_keys=False,
        default_flow_style=rng.choice([True, False, None]),
        default_style=rng.choice([None, '"', "'"]),
        allow_unicode=rng.choice([True, False]),
        explicit_start=rng.choice([True, False]),
        indent=rng.randint(2, 6),
    )
    found = command("material", encode(rng, text.splitlines()), *words)
    expected = command(
        "material", {"mesh": SQUARE["mesh"], "materials": plain}, "--frequency", frequency
    )
    assert (found.returncode, found.stdout) == (0, expected.stdout), found.stderr


def gmsh_2(rng, nodes, cells):
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", str(len(nodes))]
    lines += [text_row(rng, [tag], point) for tag, point in nodes]
    lines += ["$EndNodes", "$Elements", str(len(cells))]
    lines += [text_row(rng, [tag, 3, 2, 7, 1, *corners]) for tag, corners in cells]
    return encode(rng, lines + ["$EndElements"])


def gmsh_4(rng, nodes, cells, binary=False):
    order, size = rng.choice("<>"), rng.choice("IQ")

    def row(layout, *values):
        if binary:
            return struct.pack(order + layout.replace("S", size), *values)
        return (text_row(rng, *[[], values] if "d" in layout else [values]) + "\n").encode()

    split = rng.randrange(len(nodes))
    text = b"$MeshFormat\n4.1 %d %d\n" % (binary, struct.calcsize(size)) + row("i", 1) * binary
    text += b"\n$EndMeshFormat\n$Nodes\n" + row("4S", 2, len(nodes), 1, 1 << 30)
    for block in nodes[:split], nodes[split:]:
        text += row("3iS", 2, 1, 0, len(block)) + b"".join(row("S", tag) for tag, _ in block)
        text += b"".join(row("3d", *point) for _, point in block)
    text += b"\n$EndNodes\n$Elements\n" + row("4S", 1, len(cells), 1, 1 << 30)
    text += row("3iS", 2, 1, 3, len(cells)) + b"".join(row("5S", tag, *c) for tag, c in cells)
    return text + b"\n$EndElements\n"


def gmsh_binary(rng, nodes, cells):
    return gmsh_4(rng, nodes, cells, binary=True)


def gid(rng, nodes, cells):
    axes, split = rng.choice([2, 3]), rng.randrange(len(cells))
    title = f"MESH dimension{rng.choice([' ', ' = '])}{axes} ElemType Quadrilateral Nnode 4"
    lines = [title, "Coordinates", "# number x y"]
    lines += [text_row(rng, [tag], point[:axes]) for tag, point in nodes] + ["End Coordinates"]
    for block in cells[:split], cells[split:]:
        lines += [
            title,
            "Elements",
            *(text_row(rng, [tag, *c]) for tag, c in block),
            "End Elements",
        ]
    return encode(rng, map(rng.choice([str, str.lower, str.upper]), lines))


def text_row(rng, integers, reals=()):
    words = [*map(str, integers), *(spell(rng, repr(x)) for x in reals)]
    return "".join(rng.choice([" ", "\t", "  "]) + word for word in words)


@pytest.mark.parametrize("write", [gmsh_2, gmsh_4, gmsh_binary, gid])
def test_meshes(run, rng, tmp_path, write):
    """Nodes and cells have any numbers and order, and cells any first corner and handedness."""
    points, cells = grid(2, 3, 100, jitter=0.2)
    case = {**SQUARE, "solver": {**SQUARE["solver"], "time_step": 1e-3}}
    plain = run({**case, "mesh": write_msh(tmp_path / "m.msh", points, cells)}).traces["velocity"]
    for _ in range(5):
        tags, unit = rng.sample(range(1, 1 << 30), len(points)), rng.choice(list(LENGTHS))
        scaled = (points / 10.0 ** LENGTHS[unit]).tolist()
        nodes = [(tag, [*point, 0.0]) for tag, point in zip(tags, scaled)]
        turned = [np.roll(cell, rng.randrange(4))[:: rng.choice([1, -1])] for cell in cells]
        listed = [(tag, [tags[n] for n in cell]) for tag, cell in zip(tags, turned)]
        rng.shuffle(nodes)
        rng.shuffle(listed)
        (tmp_path / "m.msh").write_bytes(write(rng, nodes, listed))
        found = run({**case, "mesh": {"file": "m.msh", "scale": unit}}).traces["velocity"]
        assert np.linalg.norm(found - plain) < 1e-10 * np.linalg.norm(plain)


def segy(values, sample_format, endian):
    """IBM's floats are written for whole numbers from 256 to 4095."""
    kind = np.dtype({1: "u4", 2: "i4", 3: "i2", 5: "f4"}[sample_format]).newbyteorder(endian)
    samples = (0x43000000 | values << 12 if sample_format == 1 else values).astype(kind)
    counts = b"".join(n.to_bytes(2, endian) for n in (values.shape[1], 0, sample_format))
    header = (bytes(3220) + counts).ljust(3600, b"\0")
    return header + b"".join(bytes(240) + trace.tobytes() for trace in samples)


def test_grids(run, rng, tmp_path):
    speeds = np.array([[rng.randint(1400, 1900) for _ in "xyz"] for _ in "xyz"])

    def traces(values, kind, order, endian, segy_format=None):
        keys = {"file": "grid", "order": order, "origin": [-66, -66], "spacing": 66}
        values = values.T if order == "yx" else values
        if segy_format:
            (tmp_path / "grid").write_bytes(segy(values, segy_format, endian))
            keys.update(format="segy")
        else:
            values.astype(np.dtype(kind).newbyteorder(endian)).tofile(tmp_path / "grid")
            keys.update(type=kind, byte_order=endian, shape=[3, 3])
        return run({**SQUARE, "materials": {"sea": {**WATER, "vp": keys}}}).traces["velocity"]

    plain = traces(speeds, "float64", "xy", "little")
    assert not np.array_equal(traces(speeds.T, "float64", "xy", "little"), plain)
    for segy_format in None, None, None, 1, 2, 3, 5:
        spelling = map(rng.choice, [["float32", "float64"], ["xy", "yx"], ["little", "big"]])
        assert np.array_equal(traces(speeds, *spelling, segy_format), plain)


@pytest.mark.parametrize("parser", sorted(path.name for path in SEEDS.iterdir()))
def test_damage(tmp_path, parser):
    """The targets in tests/fuzz hold the assertions. One that fails leaves its `input` here."""
    program = program_path().with_name(f"damage-{parser}")
    done = launch(COPIES, *sorted((SEEDS / parser).iterdir()), program=program, cwd=tmp_path)
    assert done.returncode == 0, f"{tmp_path}/input: {done.stderr}"
    assert 0.01 * COPIES < int(done.stdout.split()[0]) < 0.9 * COPIES


WAVELET = "sources.0.wavelet={file: table}"


@pytest.mark.parametrize(
    "setting, table, phrase",
    [
        ('receivers.0.name="a\\0b"', b"", "cannot hold the character"),
        ("materials={<<: {}, <<: {}}", b"", "given twice"),
        ("materials.<<=1", b"", "words and single dots"),
        (f"record.duration=80{' ' * 600}ms", b"", "no known unit"),
        ("receivers={file: table}", b"name,x,y\n\xf4\x90\x80\x80,0,0", "not UTF-8"),
        (WAVELET, b"0 0\n1 1e308\n2 -1e308\n3 0", "out of range"),
        (WAVELET, b"0 0\n1e-320 1\n2e-320 1\n3e-320 0", "1e-60 s apart"),
    ],
    ids=["zero", "merges", "merge", "blanks", "beyond unicode", "overflow", "underflow"],
)
def test_damage_that_could_pass_unseen(refused, tmp_path, setting, table, phrase):
    (tmp_path / "table").write_bytes(table)
    refused(SQUARE, phrase, words=["--set", setting])
