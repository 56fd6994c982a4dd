"""A model with all the physics at once."""

import h5py
import numpy as np

from cases import DIMENSIONS, ROCK, SLIP, TILTED_SAND, WATER, changed, fracture, lossy, survey


def everything(folder, shape, solver, scale=1.0):
    """Sea, a gridded, tilted and fractured sand, and a basement. METIS cuts along the fractures.
    With `scale`, lengths and times are that many times as long."""
    dimension = DIMENSIONS[shape]
    sand = lossy(changed(TILTED_SAND, drag="jkd"), frequency=20 / scale)
    sand["frame"]["permeability"] = scale * np.array(sand["frame"]["permeability"])
    with h5py.File(folder / "phi.h5", "w") as file:
        file["phi"] = np.random.default_rng(3).uniform(0.3, 0.4, [5] * dimension)
    sand["frame"]["porosity"] = {
        "file": str(folder / "phi.h5"),
        "origin": [-90 * scale] * dimension,
        "spacing": 45 * scale,
    }

    def above(height):
        return {
            "min": scale * np.array([-99, -99, height][-dimension:]),
            "max": [99 * scale] * dimension,
        }

    slip = {key: scale * value for key, value in SLIP.items()}
    case = survey(
        dimension,
        30 * scale,
        None,
        90 * scale,
        materials={"base": lossy(ROCK, "zener", 20 / scale), "sand": sand, "sea": WATER},
        regions=[
            {"material": "base"},
            {"material": "sand", "inside": above(-60)},
            {"material": "sea", "inside": above(60)},
        ],
        fractures=[fracture(dimension, **slip), fracture(1, **slip, pores="sealed")],
        interfaces=[{"between": ["sea", "sand"], "pores": "sealed"}],
        boundaries={
            "xyz"[dimension - 1] + "max": "free",
            "xmin": {"type": "pml", "thickness": 60 * scale},
        },
        record={
            "duration": 0.12 * scale,
            "interval": 4e-3 * scale,
            "fields": ["velocity", "pressure"],
        },
        mesh__box__shape=shape,
        sources__0__wavelet__frequency=20 / scale,
        solver=solver,
    )
    if dimension == 3 and "degree" in solver:
        case["solver"]["degree"], case["record"]["duration"] = 1, 0.07
    for site in case["sources"] + case["receivers"]:
        site["position"] = scale * np.array(site["position"])
    return case
