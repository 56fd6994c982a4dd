"""Runs each group of the C unit tests."""

import subprocess

import pytest

from benchmarks.launch import ROOT, program_path

PROGRAM = program_path().with_name("unit-tests")


@pytest.mark.parametrize(
    "group", sorted(p.stem for p in (ROOT / "tests/unit").glob("*.c") if p.stem != "main")
)
def test_group(group):
    done = subprocess.run([PROGRAM, group], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0 and "PASSED" in done.stderr, done.stdout + done.stderr
