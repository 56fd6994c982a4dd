"""The limits at the top of docs/case-file.md. What is at one is read, and what is beyond it is
refused at once, in little memory."""

import resource
import struct

import pytest

MIB = 1 << 20
SECONDS = 2  # of the processor, so that a busy machine fails no test
CASE = """\
mesh: {box: {min: 0, max: 1, cells: 2}}
materials: {sea: {type: acoustic, density: 1000, vp: 1500}}
sources: {position: 0.5, force: 1, wavelet: {frequency: 100}}
record: {duration: 0.1, interval: 1e-3, energy: true}
"""
RECEIVERS = ["--set", "receivers={file: table}"]
WAVELET = ["--set", "sources={position: 0.5, force: 1, wavelet: {file: table}}"]
MESH = ["--set", "mesh={file: m.msh}"]
SAMPLES = "1,1\n2,-1\n3,0\n"
GMSH = "$MeshFormat\n{} 8\n$EndMeshFormat\n"
GID = "MESH dimension 2 ElemType Point Nnode 1\n"


def processor_seconds():
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


@pytest.fixture
def refused_at_once(refused, monkeypatch, pytestconfig):
    """A sanitized program must refuse the same, in any time and memory."""
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # each thread would reserve a buffer

    def run(case, *phrases, words=(), memory=400 * MIB):
        def cap():
            resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))
            resource.setrlimit(resource.RLIMIT_CPU, (5 * SECONDS, 5 * SECONDS))

        sanitized, start = pytestconfig.getoption("sanitized"), processor_seconds()
        refused(case, *phrases, words=words, preexec_fn=None if sanitized else cap)
        assert sanitized or processor_seconds() - start < SECONDS

    return run


def write_sparse(path, size, start=""):
    with open(path, "w") as file:
        file.write(start)
        file.truncate(size)


def keys(count, prefix="key"):
    return "{" + ", ".join(f"{prefix}{k}: 1" for k in range(count)) + "}"


def nested(depth):
    return "[" * depth + "1" + "]" * depth


@pytest.mark.parametrize(
    "name, words, mib",
    [("case.yaml", [], 16), ("table", RECEIVERS, 64), ("table", WAVELET, 64)]
    + [("m.msh", MESH, 64 << 10)],
)
def test_a_file_too_large(refused_at_once, tmp_path, name, words, mib):
    write_sparse(tmp_path / name, mib * MIB + 1)
    refused_at_once(CASE if words else None, name, f"the {mib} MiB allowed", words=words)
    (tmp_path / name).unlink()


def test_a_file_without_end(refused_at_once, tmp_path):
    (tmp_path / "table").symlink_to("/dev/zero")
    refused_at_once(CASE, "the 64 MiB allowed", words=RECEIVERS)


def test_files_of_the_largest_size(refused_at_once, tmp_path):
    (tmp_path / "table").write_text("name,x\n#".ljust(64 * MIB - 7) + "\na,oops")
    refused_at_once((CASE + "#").ljust(16 * MIB), "table:3:", "'oops'", words=RECEIVERS)


# A case that gets as far as its unknown key 'a' has been parsed.
PARSED = "unknown key 'a'"
TREES = {
    "24 levels": (lambda: f"a: {nested(23)}", PARSED),
    "25 levels": (lambda: f"a: {nested(24)}", "more than 24 deep"),
    "25 levels by alias": (lambda: f"a: &x {nested(23)}\nb: [*x]", "more than 24 deep"),
    "only brackets": (lambda: "[" * 16 * MIB, "more than 24 deep"),
    "only byte-order marks": (lambda: "\ufeff" * 5 * MIB + "a: 1", PARSED),
    "10,000 keys": (lambda: "a:\n" + f"- {keys(10000)}\n" * 39, PARSED),
    "10,001 keys": (lambda: f"a: {keys(10001)}", "at most 10000"),
    "10,000 keys by merging": (lambda: f"a: &x {keys(10000)}\nb: {{<<: [{'*x,' * 38}]}}", PARSED),
    "10,001 keys by merging": (lambda: f"a: {{b: 1, <<: {keys(10000)}}}", "at most 10000"),
    "merges of merges": (
        lambda: "a: " + "{<<: " * 20 + "{b: [" + "1," * 390000 + "]}" + "}" * 20,
        "400000 values",
    ),
    "400,000 values": (lambda: f"a: [{'1,' * 399998}]", PARSED),
    "400,001 values": (lambda: f"a: [{'1,' * 399999}]", "400000 values"),
    "400,000 values by alias": (lambda: f"a: [&x [1], {'*x,' * 199998}]", PARSED),
    "400,001 values by alias": (lambda: f"a: [&x [1], 1, {'*x,' * 199998}]", "400000 values"),
    "many anchors": (
        lambda: "a: [" + "".join(f"&x{k} 1," for k in range(10000)) + "*x0," * 380000 + "]",
        PARSED,
    ),
    "a long text by alias": (
        lambda: CASE + f"receivers: [&x {{position: 0, name: {'n' * MIB}}}, {'*x,' * 9000}]",
        "16 MiB of text",
    ),
}


@pytest.mark.parametrize("name", TREES)
def test_the_tree(refused_at_once, name):
    text, phrase = TREES[name]
    refused_at_once(text(), "case.yaml:", phrase)


def test_a_setting_counts_the_levels_of_its_path(refused_at_once):
    refused_at_once(CASE, PARSED, words=["--set", f"a.b.c={nested(21)}"])
    refused_at_once(CASE, "more than 24 deep", words=["--set", f"a.b.c={nested(22)}"])


@pytest.mark.parametrize(
    "words, table, phrases",
    [
        (RECEIVERS, "name,x\na," + "0.5 km".rjust(4094), ["table:2:", "4095 bytes"]),
        (RECEIVERS, "name,x".ljust(4095) + ",y\na,0.5", ["table:1:", "4095 bytes"]),
        (RECEIVERS, "a,".ljust(4095) + "0.5", ["table:1:", "4095 bytes"]),
        (RECEIVERS, "a N 0 0 0 0\n" + "b N 0 0 0 0".ljust(4095) + "1", ["table:2:", "4095 bytes"]),
        (WAVELET, "0,0".ljust(4095) + "1\n" + SAMPLES, ["table:1:", "4095 bytes"]),
        (WAVELET, "0,".ljust(4095) + "0\n" + SAMPLES + "4,0", ["table:1:", "4095 bytes"]),
        (RECEIVERS, "name,x" + ",note" * 62 + ",y\na,0.5", ["table:1:", "64 columns"]),
        (RECEIVERS, "name" + ",note" * 63 + ",x\na,0.5", ["table:1:", "64 columns"]),
        (RECEIVERS, "name,x\na,0.5" + "," * 63 + "1", ["table:2:", "64 columns"]),
        (WAVELET, "0,0" + "," * 63 + "1\n" + SAMPLES, ["table:1:", "64 columns"]),
    ],
    ids=lambda value: "" if isinstance(value, str) else value[-1][:9],
)
def test_no_row_is_cut(refused_at_once, tmp_path, words, table, phrases):
    (tmp_path / "table").write_text(table)
    refused_at_once(CASE, *phrases, words=words)


def test_the_largest_row(check, tmp_path):
    """Comments, and empty cells at the end of a row, do not count."""
    row = "a" + ",-" * 62 + ","
    (tmp_path / "table").write_text(
        f"#{'-' * 5000}\nname{',note' * 62},x\n{row.ljust(4092)}0.5{',' * 5000}\n"
    )
    assert check(CASE, *RECEIVERS)["receivers"] == 1


@pytest.mark.parametrize(
    "start",
    [
        GMSH.format("2.2 0") + "$PhysicalNames\n2000000000\n",
        GMSH.format("2.2 0") + "$Elements\n200000000\n",
        GMSH.format("2.2 0") + "$Elements\n1\n1 1 2000000000\n",
        GMSH.format("4.1 0") + "$Entities\n0 0 0 2000000000\n",
        GMSH.format("4.1 0") + "$Nodes\n2000000000 1 1 1\n",
        GMSH.format("4.1 0") + "$Nodes\n1 1 1 1\n1 1 0 2000000000\n",
        GMSH.format("4.1 0") + "$Elements\n1 1 1 1\n1 1 1 99999999999999999999\n",
        GMSH.format("4.1 1").replace("$End", struct.pack("<i", 1).decode() + "\n$End")
        + "$Nodes\n"
        + struct.pack("<Q", 1 << 62).decode(),
    ],
    ids=["names", "elements", "tags", "entities", "blocks", "nodes", "block", "binary"],
)
def test_a_count_that_the_file_cannot_hold(refused_at_once, tmp_path, start):
    (tmp_path / "m.msh").write_text(start + "1\n" * 99)
    refused_at_once(CASE, "m.msh", "more than the rest of the file", words=MESH)


@pytest.mark.parametrize("form", ["2.2 0", "4.1 0"])
def test_too_many_elements(refused_at_once, tmp_path, form):
    counts = "1 1 1 1\n1 1 1 " if form == "4.1 0" else ""
    start = f"{GMSH.format(form)}$Elements\n{counts}300000001\n"
    write_sparse(tmp_path / "m.msh", 290 * MIB, start)
    refused_at_once(CASE, "m.msh", "300000000 elements", words=MESH, memory=700 * MIB)


@pytest.mark.parametrize("count, phrase", [(30000, "no cells"), (30001, "30000 groups")])
@pytest.mark.parametrize("kind", ["Gmsh", "Gmsh's names", "GiD", "GiD's names"])
def test_the_groups(refused_at_once, tmp_path, kind, count, phrase):
    start, row, end = {
        "Gmsh": (
            f"$Nodes\n1\n1 0 0 0\n$EndNodes\n$Elements\n{count}\n",
            "# 15 1 # 1\n",
            "Elements",
        ),
        "Gmsh's names": (f"$PhysicalNames\n{count}\n", '0 # "group #"\n', "PhysicalNames"),
        "GiD": (GID + "Coordinates\n1 0 0\nEnd Coordinates\nElements\n", "# 1 #\n", "End Elements"),
        "GiD's names": ("", GID.replace("MESH", 'MESH "group #"'), ""),
    }[kind]
    if "Gmsh" in kind:
        start, end = GMSH.format("2.2 0") + start, "$End" + end
    rows = "".join(row.replace("#", str(k + 1)) for k in range(count))
    (tmp_path / "m.msh").write_text(start + rows + end)
    refused_at_once(CASE, phrase, words=MESH)
