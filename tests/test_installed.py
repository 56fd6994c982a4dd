"""The product as `make install` and `make dist` deliver it, used from outside the source."""

import os
import re
import shlex
import struct
import subprocess
import tarfile

import numpy as np
import pytest

from benchmarks.exact import green
from benchmarks.launch import (
    ROOT,
    environment,
    launch,
    program_path,
    read_result,
    worst_misfit,
    write_case,
)
from cases import ROCK, changed, in_time, sample, survey

pytestmark = pytest.mark.xdist_group("installed")


def shell(script, folder, prefix=None, **variables):
    env = {**environment(folder), **variables}
    if prefix:
        env.update(PATH=f"{prefix}/bin:{env['PATH']}", PKG_CONFIG_PATH=f"{prefix}/lib/pkgconfig")
    done = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script],
        cwd=folder,
        env=env,
        text=True,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        timeout=900,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def make(*words):
    """With what is built already, whatever flags that had."""
    build = program_path().parent
    kept = [
        f"--old-file={build / name}" for name in ("biotwave", "libbiotwave.a", "libbiotwave.so")
    ]
    subprocess.run(
        ["make", "-s", "-C", ROOT, f"BUILD={build}", *kept, *words],
        check=True,
        env={**os.environ, "MAKEFLAGS": ""},
    )


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    make("install", f"PREFIX={folder}")
    return folder


def test_a_staged_installation_and_its_removal(tmp_path):
    stage = tmp_path / "stage é"
    make("install", f"DESTDIR={stage}", "PREFIX=/opt/wave")
    top = stage / "opt/wave"
    version = launch("--version", program=top / "bin/biotwave").stdout.split()[1]
    facts = (top / "lib/pkgconfig/biotwave.pc").read_text()
    assert (
        "prefix=/opt/wave\n" in facts and f"Version: {version}\n" in facts and "stage" not in facts
    )
    manual = (top / "share/man/man1/biotwave.1").read_text().replace("\\-", "-")
    offered = re.findall(r"--[a-z-]+|(?<=biotwave )[a-z]+", launch("--help").stdout)
    assert version in manual and [word for word in offered if word not in manual] == []
    symbols = shell(f"nm -D --defined-only {shlex.quote(str(top))}/lib/libbiotwave.so", tmp_path)
    declared = re.findall(r"(bw_job_\w+)\(", (top / "include/biotwave/biotwave.h").read_text())
    assert sorted(line.split()[-1] for line in symbols.splitlines()) == sorted(declared)
    make("uninstall", f"DESTDIR={stage}", "PREFIX=/opt/wave")
    assert [path for path in stage.rglob("*") if not path.is_dir()] == []


def test_a_program_built_with_pkg_config_runs_a_case(prefix, tmp_path):
    case = sample(1, 60, ROCK, solver=in_time())
    write_case(case, tmp_path)
    source = prefix / "share/biotwave/examples/library.c"
    shell(f"cc -Wall -Werror {source} $(pkg-config --cflags --libs biotwave)", tmp_path, prefix)
    done = launch("case.yaml", "200e3", "160kHz", ranks=2, program=tmp_path / "a.out", cwd=tmp_path)
    peaks = [float(line.split()[3]) for line in done.stdout.splitlines()]
    assert done.returncode == 0 and len(peaks) == 4, done.stderr
    assert peaks[2:] == pytest.approx(
        [max(t[0], key=abs) for t in green(case)["velocity"]], rel=1e-3
    )


def test_a_program_verifies_a_case(prefix, solve, tmp_path, pytestconfig):
    if pytestconfig.getoption("sanitized"):
        pytest.skip("a program without ASan cannot load a library with it")
    case = sample(1, 16, ROCK, solver=in_time(2))
    truth = worst_misfit(solve(case).traces, green(case))
    shell(
        f"cc -Wall -Werror {ROOT}/tests/library/verify.c $(pkg-config --cflags --libs biotwave)",
        tmp_path,
        prefix,
    )
    done = launch("case.yaml", ranks=2, program=tmp_path / "a.out", cwd=tmp_path)
    first, second = (float(line) for line in done.stdout.splitlines())
    assert done.returncode == 0 and first == second and 0.5 < first / truth < 2


def test_two_communicators_and_a_locale_with_decimal_commas(prefix, solve, tmp_path):
    case = survey(2, 60, ROCK, solver=in_time(2), record__fields=["pressure"])
    expected = [
        solve(changed(case, materials__rock__vp=vp)).traces["pressure"] for vp in (2900, 3100)
    ]
    (tmp_path / "commas").write_text(
        'LC_NUMERIC\ndecimal_point ","\nthousands_sep ""\ngrouping -1\nEND LC_NUMERIC\n'
    )
    log = shell(
        f"""localedef -c -i ./commas -f /dev/null ./xx_XX 2>/dev/null || true
        cc {ROOT}/tests/library/halves.c $(pkg-config --cflags --libs biotwave)
        env -u LC_ALL LANG=C LC_NUMERIC=xx_XX LOCPATH=$PWD \
            {ROOT}/scripts/mpirun-here -n 3 ./a.out case.yaml ,""",
        tmp_path,
        prefix,
    )
    for name, exact in zip(["even.out", "odd.out"], expected):
        result = read_result(tmp_path / name)
        found = result.traces["pressure"]
        assert np.abs(found - exact).max() < 1e-4 * np.abs(exact).max()
        middle = struct.pack(">d", found[1, 0, len(result.time) // 2]).hex()
        assert f"{name} {result.names[1]} {middle}" in log


def follow_tutorial(folder, prefix):
    """A block after a line that ends in `name`: is that file, and one of shell commands is run."""
    text, log = (prefix / "share/biotwave/docs/tutorial.md").read_text(), ""
    steps = re.findall(r"(?:`(\S+)`:\n\n)?```(\w*)\n(.*?)```", text.partition("\n## 2.")[2], re.S)
    (folder / "bin").mkdir()
    (folder / "bin/mpirun").symlink_to(ROOT / "scripts/mpirun-here")
    launcher = shell("command -v mpirun", folder).strip()
    for name, language, body in steps:
        if language == "sh":
            log += shell(f"PATH=$PWD/bin:$PATH\n{body}", folder, prefix, MPIRUN=launcher)
        elif name:
            (folder / name).write_text(body)
        else:
            assert [line for line in body.splitlines() if line not in log] == [], log
    return log


@pytest.mark.slow
def test_the_tutorial(prefix, tmp_path):
    log = follow_tutorial(tmp_path, prefix)
    before, after = (float(x) for x in re.findall(r"^estimated misfit: (\S+) %", log, re.M))
    assert 8.5 < before < 9.5 and after < 1
    assert "most of it is the boundaries' echo" in log
    assert "warning" not in log.rpartition("a finer run")[2]
    assert {"gather.png", "snapshots.png", "traces.velocity_y.sgy"} <= set(
        os.listdir(tmp_path / "dome.out")
    )


@pytest.mark.long
def test_the_tarball_builds_and_installs(tmp_path):
    shell(f"make -C {ROOT} dist BUILD=$PWD", tmp_path, MAKEFLAGS="")
    (tarball,) = tmp_path.glob("*.tar.gz")
    with tarfile.open(tarball) as archive:
        assert not [name for name in archive.getnames() if "/build/" in name or "/.git/" in name]
    shell(
        f"""tar -xf {tarball}; make -C biotwave-*/ -j2 install PREFIX=$PWD/prefix
        rm -r biotwave-*/""",
        tmp_path,
        MAKEFLAGS="",
    )
    assert "estimated misfit" in follow_tutorial(tmp_path, tmp_path / "prefix")
