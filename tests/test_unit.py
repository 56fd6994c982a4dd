"""Runs each group of the C unit tests."""

import os
import subprocess
from pathlib import Path

import pytest

from benchmarks.launch import ROOT

PROGRAM = Path(os.environ.get("BIOTWAVE", ROOT / "build/biotwave")).with_name("unit-tests")


@pytest.mark.parametrize(
    "group", sorted(p.stem for p in (ROOT / "tests/unit").glob("*.c") if p.stem != "main")
)
def test_group(group):
    done = subprocess.run([PROGRAM, group], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0 and "PASSED" in done.stderr, done.stdout + done.stderr
