"""Materials and small cases that many tests start from."""

import copy

import numpy as np

SANDSTONE = {
    "type": "poroelastic",
    "grain": {"density": 2650, "bulk_modulus": 36e9},
    "frame": {
        "bulk_modulus": 6.21e9,
        "shear_modulus": 4.55e9,
        "porosity": 0.33,
        "permeability": 4.9346165e-12,
    },
    "fluid": {"density": 1000, "bulk_modulus": 2.223e9, "viscosity": 1e-3},
}
STIFF_SANDSTONE = {
    "type": "poroelastic",
    "grain": {"density": 2500, "bulk_modulus": 40e9},
    "frame": {
        "bulk_modulus": 9e9,
        "shear_modulus": 8e9,
        "porosity": 0.2,
        "permeability": 6e-12,
        "tortuosity": 2,
    },
    "fluid": {"density": 1040, "bulk_modulus": 2.5e9, "viscosity": 1e-3},
}
GAS = {"density": 78, "bulk_modulus": 12e6, "viscosity": 1.5e-5}
ROCK = {"type": "elastic", "density": 2400, "vp": 2900, "vs": 1600}
WATER = {"type": "acoustic", "density": 1020, "vp": 1500}
RICKER = {"type": "ricker", "frequency": 160e3, "delay": 7.5e-6}
EXACTLY = {"precision": "double", "tolerance": 1e-10}


def changed(base, **changes):
    """A deep copy with some values replaced; `a__b=1` sets base["a"]["b"]."""
    result = copy.deepcopy(base)
    for path, value in changes.items():
        *parents, last = [int(word) if word.isdigit() else word for word in path.split("__")]
        node = result
        for word in parents:
            node = node[word] if isinstance(node, list) else node.setdefault(word, {})
        node[last] = copy.deepcopy(value)
    return result


def sample(dimension, cells, material=SANDSTONE, half_width=0.024, **changes):
    """Ultrasound from an oblique force, off the centre of its cell on any mesh. At the default
    width no echo of the boundary reaches the receivers."""

    def point(*x):
        return list(1e-3 * np.array(x[-dimension:]))

    return changed(
        {
            "mesh": {
                "box": {
                    "min": [-half_width] * dimension,
                    "max": [half_width] * dimension,
                    "cells": [cells] * dimension,
                }
            },
            "materials": {"rock": material},
            "sources": [
                {
                    "position": point(0.13, 0.21, -0.37),
                    "force": [0.5, 0.6, 0.8][-dimension:],
                    "wavelet": RICKER,
                }
            ],
            "receivers": [
                {"name": "a", "position": point(0.4, 1.1, 4.2)},
                {"name": "b", "position": point(2.3, -2.9, -3.1)},
            ],
            "record": {"duration": 18e-6, "interval": 2e-7, "fields": ["velocity", "pressure"]},
        },
        **changes
    )


def rate(errors):
    """The least order of convergence between meshes that each halve the cells."""
    return float(np.min(np.log2(np.array(errors[:-1]) / errors[1:])))


def cube(cells, **changes):
    """A 3D sample at half the frequency, recorded until the first echo of the boundary."""
    return sample(
        3,
        cells,
        **{
            "sources__0__wavelet": {"type": "ricker", "frequency": 80e3},
            "record__duration": 21e-6,
            **changes,
        }
    )


def two_layers(dimension, cells, below, above, **changes):
    return sample(
        dimension,
        cells,
        materials={"below": below, "above": above},
        regions=[
            {"material": "below"},
            {
                "material": "above",
                "inside": {"min": [-1, -1, 0.002][-dimension:], "max": [1] * dimension},
            },
        ],
        **changes
    )


def moved(case, scale=1.0, shift=0.0):
    """Lengths and times multiplied by `scale`, with the permeability that keeps the physics."""
    case = changed(case)
    box, wavelet = case["mesh"]["box"], case["sources"][0]["wavelet"]
    for node, key in [(box, "min"), (box, "max")] + [
        (site, "position") for site in case["sources"] + case["receivers"]
    ]:
        node[key] = scale * np.array(node[key]) + shift
    for node, key in (
        (wavelet, "delay"),
        (case["record"], "duration"),
        (case["record"], "interval"),
        (case["materials"]["rock"]["frame"], "permeability"),
    ):
        node[key] *= scale
    wavelet["frequency"] /= scale
    return case


def in_time(degree=4, **solver):
    return {"domain": "time", "degree": degree, **solver}
