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
IN_FREQUENCY = {"domain": "frequency", "element": "nonconforming"}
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


def centred_box(dimension, cells, half_width):
    corner = [half_width] * dimension
    return {"box": {"min": [-x for x in corner], "max": corner, "cells": [cells] * dimension}}


def sample(dimension, cells, material=SANDSTONE, half_width=0.024, **changes):
    """Ultrasound from an oblique force, off the centre of its cell on any mesh. At the default
    width no echo of the boundary reaches the receivers."""

    def point(*x):
        return list(1e-3 * np.array(x[-dimension:]))

    return changed(
        {
            "mesh": centred_box(dimension, cells, half_width),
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
            "solver": IN_FREQUENCY,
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


# A rock whose slow wave is fast, and at 20 Hz is near Biot's frequency, so that small meshes
# resolve every wave and every kind of drag matters.
LOOSE_SAND = changed(
    SANDSTONE, frame__porosity=0.4, frame__tortuosity=1.2, frame__permeability=4e-9
)
THOMSEN = {"epsilon": 0.2, "delta": 0.08, "gamma": 0.15}
TILTED_ROCK = changed(ROCK, thomsen=THOMSEN, rotation={"tilt": 35})
TILTED_SAND = changed(
    LOOSE_SAND,
    frame__thomsen=THOMSEN,
    frame__permeability=[8e-9, 3e-9, 5e-9],
    frame__tortuosity=[1.1, 1.5, 1.3],
    rotation={"tilt": 35},
)
SLIP = {"normal_compliance": 1e-9, "tangential_compliance": 2e-9}


def lossy(material, model="constant-q", frequency=20):
    q = {"qp": 12, "qs": 18, "qm": 25}
    count = ["acoustic", "elastic", "poroelastic"].index(material["type"]) + 1
    loss = {"model": model, "reference_frequency": frequency, **dict(list(q.items())[:count])}
    if model == "liu":
        loss["band"] = [frequency / 30, frequency * 30]
    return changed(material, attenuation=loss)


def survey(dimension, size, material, half_width=240, **changes):
    """The seismic band: 20 Hz from an oblique force, in cells of a given size in m."""
    cells = round(2 * half_width / size)
    return changed(
        {
            "mesh": centred_box(dimension, cells, half_width),
            "materials": {"rock": material},
            "sources": [
                {
                    "position": [7, -23, -41][-dimension:],
                    "force": [0.5, 0.6, 0.8][-dimension:],
                    "wavelet": {"type": "ricker", "frequency": 20},
                }
            ],
            "receivers": [
                {"name": "a", "position": [-11, 31, 33][-dimension:]},
                {"name": "b", "position": [19, 56, -14][-dimension:]},
            ],
            "record": {"duration": 0.17, "interval": 2e-3, "fields": ["velocity", "pressure"]},
            "solver": IN_FREQUENCY,
        },
        **changes
    )


def split(case, below, above, height=0):
    """The case with two materials, parted at a height on its last axis."""
    dimension = len(case["sources"][0]["position"])
    upper = {"min": [-1e5] * (dimension - 1) + [height], "max": [1e5] * dimension}
    return changed(
        case,
        materials={"below": below, "above": above},
        regions=[{"material": "below"}, {"material": "above", "inside": upper}],
    )


def fracture(dimension, at=0, **keys):
    return {"plane": {"axis": "xyz"[dimension - 1], "at": at}, **(keys or SLIP)}


DIMENSIONS = {"segment": 1, "triangle": 2, "quadrilateral": 2, "tetrahedron": 3, "hexahedron": 3}


def harmonic(mesh, material, source, points, frequency=20, **changes):
    """A source of unit amplitude at one real frequency."""
    return changed(
        {
            "mesh": mesh,
            "materials": {"rock": material},
            "sources": [source],
            "receivers": [{"position": point} for point in points],
            "record": {
                "fields": ["displacement", "pressure"],
                "spectra": {"frequencies": [frequency]},
            },
        },
        **changes
    )


def penalised(degree, element="sipg", **solver):
    return {"element": element, "degree": degree, **solver}
