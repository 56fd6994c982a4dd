"""Receiver spectra and complex fields at real frequencies."""

import subprocess
import sys
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest

from benchmarks.exact import harmonic_green, wavelet_values
from benchmarks.launch import ROOT, misfit, worst_misfit
from cases import LOOSE_SAND, centred_box, changed, harmonic, penalised, sample

SOURCE = {"position": [7, -11], "force": [0.6, 0.8], "moment": {"xy": 9}}


def in_a_layer(cells, **changes):
    return harmonic(
        centred_box(2, cells, 160),
        LOOSE_SAND,
        SOURCE,
        [[52, 31], [-44, 47]],
        boundaries={"default": {"type": "pml", "thickness": 80}},
        **changes,
    )


@pytest.mark.parametrize(
    "cells, solver, limit",
    [(20, penalised(3), 0.005), (120, {"element": "nonconforming"}, 0.02)],
    ids=["sipg", "nonconforming"],
)
@pytest.mark.slow_if("nonconforming")
def test_spectra_and_fields_of_a_harmonic_source(solve, cells, solver, limit):
    case = in_a_layer(
        cells,
        solver=solver,
        record__fields=["displacement", "velocity", "pressure"],
        record__spectra={"frequencies": [20, 12], "fields": ["velocity", "pressure"]},
    )
    result = solve(case, 2)
    case["record"]["spectra"]["frequencies"].sort()
    assert not result.shots and worst_misfit(result.spectra[0], harmonic_green(case)) < limit
    with h5py.File(result.folder / "fields.h5") as file:
        assert list(file["frequency"]) == [12, 20]
        points = file["mesh/points"][:, :2]
        if file.attrs["values_at"] == "cells":
            points = points[file["mesh/cells"][:]].mean(axis=1)
        inner = (abs(points).max(axis=1) < 79) & (np.hypot(*(points - SOURCE["position"]).T) > 50)
        exact = harmonic_green(case, points[inner])
        for number, field, units in (0, "pressure", "Pa"), (1, "velocity", "m/s"):
            parts = file[f"spectra/{number:04}/{field}"]
            found = (parts["real"][:] + 1j * parts["imaginary"][:]).reshape(len(points), -1)
            assert misfit(found[None, inner, :2], exact[field][None, ..., number]) < 1.5 * limit
            assert parts["real"].attrs["units"] == units
        items = list(ElementTree.parse(result.folder / "spectra.xdmf").iter("DataItem"))
        assert len(items) >= 16
        for item in items:
            shape = tuple(map(int, item.get("Dimensions").split()))
            assert file[item.text.split(":")[1]].shape == shape
    subprocess.run([sys.executable, ROOT / "scripts/plot.py", result.folder], check=True)
    assert {path.stem for path in result.folder.glob("*.png")} == {"spectra", "harmonics"}


@pytest.mark.parametrize(
    "solver", [{"element": "nonconforming"}, {"linear_solver": "red-black"}, penalised(3)], ids=str
)
def test_a_spectrum_is_the_fourier_transform_of_its_trace(solve, solver):
    hertz = np.array([9e4, 1.6e5, 3e5])
    case = sample(
        1,
        300,
        half_width=0.008,
        record__duration=3e-5,
        record__spectra={"frequencies": hertz},
        solver={"domain": "frequency", **solver},
    )
    result = solve(case)
    kernel = np.exp(-2j * np.pi * np.outer(result.time, hertz)) * case["record"]["interval"]
    transforms = {field: trace @ kernel for field, trace in result.traces.items()}
    assert worst_misfit(result.spectra[0], transforms) < 0.01
    wavelet = wavelet_values(case["sources"][0]["wavelet"], result.time) @ kernel
    exact = {field: wavelet * values for field, values in harmonic_green(case).items()}
    assert worst_misfit(result.spectra[0], exact) < 0.003
    with h5py.File(result.folder / "traces.h5") as file:
        assert file["spectra/pressure"].attrs["units"] == "Pa/Hz"
        assert list(file["spectra/frequency"]) == list(hertz)


@pytest.mark.parametrize(
    "changes, phrases",
    [
        ({"solver": {"domain": "time"}}, ["record.spectra", "frequency domain"]),
        ({"record__spectra__frequencies": []}, ["frequencies:", "empty"]),
        ({"record__spectra__frequencies": {"from": 1}}, ["frequencies:", "give a list"]),
        ({"record__spectra__frequencies": [0]}, ["frequencies.0:", "out of range"]),
        ({"record__duration": 1, "record__interval": 0.1}, ["sources.0", "wavelet"]),
        ({"solver": {"frequencies": 3}}, ["solver.frequencies:", "record.duration"]),
        ({"solver": {"frequencies": [10, 20]}}, ["solver.frequencies:"]),
        (
            {"sources": [SOURCE, changed(SOURCE, wavelet={"type": "ricker", "frequency": 9})]},
            ["sources.1.wavelet:", "all sources, or to none"],
        ),
    ],
)
def test_bad_spectra(refused, changes, phrases):
    refused(in_a_layer(8, **changes), *phrases)
