"""Every combination of the physics, on one small model."""

import itertools

import numpy as np

from cases import (
    LOOSE_SAND,
    ROCK,
    SLIP,
    TILTED_ROCK,
    TILTED_SAND,
    WATER,
    changed,
    fracture,
    lossy,
    survey,
)

FACTORS = ("attenuation", "anisotropy", "drag", "fracture", "boundary", "properties")
EDGES = ("absorbing", "free", "rigid", "pml")
LOSS, VALUES = ("none", "any"), ("typed", "gridded")
CHOICES = {
    "acoustic": (LOSS, ("none",), ("none",), ("none",), EDGES, VALUES),
    "elastic": (LOSS, ("none", "any"), ("none",), ("none", "slip"), EDGES, VALUES),
    "poroelastic": (
        LOSS,
        ("none", "any"),
        ("darcy", "jkd"),
        ("none", "slip", "sealed"),
        (*EDGES, "sealed"),
        VALUES,
    ),
}
COMBINATIONS = [
    (medium, *rest) for medium, lists in CHOICES.items() for rest in itertools.product(*lists)
]
HALF_WIDTH, LAYER, FINE, COARSE = 40, 70, 2, 10  # m


def table():
    rows = [("medium", *FACTORS, "combinations"), ("---",) * (len(FACTORS) + 2)]
    for medium, lists in CHOICES.items():
        count = sum(combination[0] == medium for combination in COMBINATIONS)
        rows.append((medium, *(", ".join(words) for words in lists), str(count)))
    return "\n".join("| " + " | ".join(row) + " |" for row in rows)


def blocky_grid(path, value):
    """Rows of one coarse cell, so that both meshes sample the same model."""
    y = np.arange(-HALF_WIDTH + FINE / 2, HALF_WIDTH, FINE)
    rows = value * (1 + 0.3 * np.sin(np.floor(y / COARSE) * 0.7))
    np.tile(rows, (2, 1)).tofile(path)
    return {
        "file": str(path),
        "type": "float64",
        "shape": [2, len(y)],
        "origin": [-HALF_WIDTH, y[0]],
        "spacing": [2 * HALF_WIDTH + LAYER, FINE],
    }


def case_of(combination, size, folder):
    medium, attenuation, anisotropy, drag, crack, boundary, properties = combination
    material = {
        "acoustic": [changed(WATER, vp=2000)],
        "elastic": [ROCK, TILTED_ROCK],
        "poroelastic": [LOOSE_SAND, TILTED_SAND],
    }[medium][anisotropy == "any"]
    material = lossy(material) if attenuation == "any" else changed(material)
    if medium == "poroelastic":
        material["drag"] = drag
    if properties == "gridded":
        holder = material.get("grain", material)
        holder["density"] = blocky_grid(folder / "density.bin", holder["density"])
    rule = {
        "pml": {"type": "pml", "thickness": LAYER},
        "sealed": {"type": "free", "pores": "sealed"},
    }.get(boundary, boundary)
    case = survey(
        2,
        size,
        material,
        HALF_WIDTH,
        boundaries={"default": "rigid", "ymax": "free", "xmax": rule},
        sources__0__position=[-23, -22],
        sources__0__wavelet__frequency=15,
        receivers=[{"position": [18, 25]}, {"position": [25, -14]}],
        record={"duration": 0.15, "interval": 4e-3, "fields": ["velocity", "pressure"]},
    )
    if boundary == "pml":
        case["mesh"]["box"]["max"][0] += LAYER
        case["mesh"]["box"]["cells"][0] += LAYER // size
    if crack != "none":
        case["fractures"] = [
            fracture(2, 10, **SLIP, **{"pores": "sealed"} if crack == "sealed" else {})
        ]
    return case
