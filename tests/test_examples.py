"""Every example runs, with its sources slowed down and its box coarsened."""

import subprocess

import numpy as np
import pytest
import yaml

from benchmarks.launch import ROOT


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.yaml")), ids=lambda p: p.stem)
@pytest.mark.slow_if("anticline")
def test_example(solve, check, tmp_path, path):
    case = yaml.safe_load(path.read_text())
    if "file" in case["mesh"]:
        source = (path.parent / case["mesh"]["file"]).with_suffix(".geo")
        case["mesh"]["file"] = tmp_path / "m.msh"
        subprocess.run(
            ["gmsh", "-3", source, "-o", case["mesh"]["file"]], check=True, capture_output=True
        )
    assert "warning" not in check(case)["log"]
    if "box" in case["mesh"]:
        case["mesh"]["box"]["cells"] = [n // 3 for n in case["mesh"]["box"]["cells"]]
    if "shots" in case:
        case["mesh"]["box"]["cells"] = [8, 8]
    else:
        case["sources"][0]["wavelet"]["frequency"] /= 3
    result = solve(case, ranks=2)
    motion = result.spectra[-1]["displacement"] if result.spectra else result.traces["velocity"]
    assert np.isfinite(motion).all() and np.abs(motion).max(axis=(1, 2)).min() > 0
