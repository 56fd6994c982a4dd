"""The convergence test of Ramírez Santiago, "Solución de la ecuación de onda con el método de
Galerkin discontinuo", table 5.5: a standing SH wave, at degree 1 with Heun's scheme."""

from pathlib import Path

import numpy as np

from benchmarks.launch import datasets, solve

# Cells along a side: his RMS error of the velocity, and his relative error of the energy.
PUBLISHED = {
    50: (2.0157e-1, 23.5852e-2),
    100: (3.4348e-2, 4.0459e-2),
    200: (5.0732e-3, 0.8187e-2),
    300: (1.6135e-3, 0.1330e-2),
    400: (7.4202e-4, 0.0154e-2),
    500: (4.4041e-4, 0.0121e-2),
}


def errors(cells: int, folder: Path, ranks: int, **solver: object) -> tuple[float, float]:
    """Ours, after ten periods. The velocity is compared at each cell's corners."""
    wavelength = 25 / np.sqrt(2)
    end = 10 * wavelength
    result = solve(
        {
            "mesh": {"box": {"min": [-50, -50], "max": [50, 50], "cells": [cells, cells]}},
            "motion": "anti-plane",
            "materials": {"unit": {"type": "elastic", "density": 1, "vp": 2, "vs": 1}},
            "boundaries": {"default": "periodic"},
            "initial": [
                {
                    "type": "plane-wave",
                    "direction": [sign, sign],
                    "amplitude": sign,
                    "wavelength": wavelength,
                }
                for sign in (1, -1)
            ],
            "record": {
                "duration": end,
                "interval": end,
                "energy": True,
                "snapshots": {"times": [end]},
            },
            "solver": {"domain": "time", "scheme": "rk2", "degree": 1, **solver},
        },
        folder,
        ranks,
    )
    fields, energy = (
        datasets(result.folder / "fields.h5"),
        datasets(result.folder / "traces.h5")["energy/total"],
    )
    exact = 2 * np.sin(2 * np.pi / 25 * fields["mesh/points"].sum(axis=1))
    error = fields["snapshots/0000/velocity"][:, 2] - exact
    return float(np.sqrt(np.mean(error**2))), float(abs(energy[-1] / energy[0] - 1))
