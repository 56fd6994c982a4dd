"""Open pores at contacts whose diffusion layer, of 5 mm to 2 m, is far thinner than the cells.

Most tests compare what the flow across the contact does: the field with open pores, less that with
sealed ones. The method's other errors cancel in that, so its sign and size can be checked even in
tight rock, where it is a few parts in ten thousand of the wave.
"""

import numpy as np
import pytest

from benchmarks.exact import synthesise
from benchmarks.launch import datasets, misfit, worst_misfit
from cases import (
    EXACTLY,
    GAS,
    SANDSTONE,
    SLIP,
    THOMSEN,
    WATER,
    changed,
    fracture,
    in_time,
    lossy,
    penalised,
)
from layered import between_edges, layered, periodic_layers, sum_over_wavenumbers

PERIOD = 400  # m
SEALED = {"pores": "sealed"}
PERMEABILITIES = [1e-15, 1e-13, 1e-11, 1e-10]
KINDS = ["gas", "seabed", "drained", "slot"]
# Of the flow's effect. The nonconforming element takes what drives it half a cell from the face.
LIMITS = {"ader": 0.1, "sipg": 0.1, "nonconforming": 0.2}
NONCONFORMING = {"domain": "frequency", "element": "nonconforming"}
# Each with the width and height of its cells, in m.
SOLVERS = {
    "ader": (in_time(4, scheme="ader", precision="double"), [25, 25]),
    "sipg": (penalised(4, domain="frequency"), [25, 25]),
    "nonconforming": ({**NONCONFORMING, "linear_solver": "petsc"}, [5, 1.25]),
}


def sand(permeability, **changes):
    soft = {"frame__bulk_modulus": 3e9, "frame__shear_modulus": 2e9}
    return changed(SANDSTONE, frame__permeability=permeability, **soft, **changes)


def regions_of(stack, dimension):
    across = [1e5] * (dimension - 1)
    return [{"material": stack[0]}] + [
        {"material": name, "inside": {"min": [-x for x in across] + [low], "max": across + [1e5]}}
        for low, name in zip(stack[1::2], stack[2::2])
    ]


class Layers:
    """Sand with one kind of contact, in a strip that is periodic along x."""

    def __init__(self, kind, rock, solver="ader", sealed=False, joint=None):
        self.stack = {
            "gas": ["sand", -25, "other", 0, "sand"],
            "slot": ["sand", -25, "other", 0, "sand"],
            "seabed": ["sand", 0, "other"],
            "drained": ["sand"],
        }[kind]
        pores = SEALED if sealed else {}
        top = 0 if kind == "drained" else 50
        self.ends = "rigid", "rigid" if top else "sealed" if sealed else "free"
        self.joints = {height: dict(pores) for height in self.stack[1::2]}
        settings, size = SOLVERS[solver]
        cells = [round(PERIOD / size[0]), round((top + 100) / size[1])]
        self.case = {
            "mesh": {"box": {"min": [0, -100], "max": [PERIOD, top], "cells": cells}},
            "materials": {"sand": rock},
            "regions": regions_of(self.stack, 2),
            "boundaries": {
                "default": "periodic",
                "ymin": "rigid",
                "ymax": "rigid" if top else {"type": "free", **pores},
            },
            "sources": [{"position": [53, -61], "force": [6e5, 8e5]}],
            "receivers": [{"position": [270, -87]}, {"position": [190, -80]}],
            "solver": settings,
        }
        if top:
            self.case["materials"]["other"] = changed(rock, fluid=GAS) if kind == "gas" else WATER
            self.case["interfaces"] = [{"between": ["sand", "other"], **pores}] if sealed else None
        if joint:
            self.case["fractures"] = [fracture(2, 0, **joint, **pores)]
            self.joints[0].update(joint)
        if settings["domain"] == "time":
            self.case["sources"][0]["wavelet"] = {"type": "ricker", "frequency": 10}
            self.case["record"] = {"duration": 0.5, "interval": 4e-3, "fields": ["velocity"]}
        else:
            self.case["record"] = {"fields": ["displacement"], "spectra": {"frequencies": [6]}}

    def solved(self, solve, ranks=1, **changes):
        result = solve(changed(self.case, **changes), ranks)
        (field,) = self.case["record"]["fields"]
        return (result.spectra if "spectra" in self.case["record"] else result.shots)[0][field]

    def exact(self):
        case = self.case
        (field,) = case["record"]["fields"]
        if "spectra" in case["record"]:
            return periodic_layers(case, self.stack, self.ends, self.joints)[field]
        at = np.array([receiver["position"] for receiver in case["receivers"]], float)
        layers = between_edges(case, self.stack)
        return synthesise(
            case,
            lambda s, source: sum_over_wavenumbers(
                s, layers, self.ends, self.joints, source, at, PERIOD
            ),
        )[field]


def error_of_the_flow(solve, kind, rock, solver="ader", joint=None, **changes):
    """The misfit of open pores less sealed ones."""
    opened, sealed = (Layers(kind, rock, solver, seal, joint) for seal in (False, True))
    found = opened.solved(solve, **changes) - sealed.solved(solve, **changes)
    return misfit(found, opened.exact() - sealed.exact())


def gas_beds(permeability, solver, size):
    """Five beds of 20 m in a rod, and their stack."""
    stack = ["brine"]
    for low in range(120, 320, 40):
        stack += [low, "gas", low + 20, "brine"]
    case = {
        "mesh": {"box": {"min": [0], "max": [440], "cells": [round(440 / size)]}},
        "materials": {"brine": sand(permeability), "gas": sand(permeability, fluid=GAS)},
        "regions": regions_of(stack, 1),
        "sources": [
            {"position": [67], "force": [1e6], "wavelet": {"type": "ricker", "frequency": 20}}
        ],
        "receivers": [{"position": [11]}, {"position": [391]}],
        "record": {"duration": 0.45, "interval": 2e-3, "fields": ["velocity", "pressure"]},
        "solver": solver,
    }
    return case, stack


@pytest.mark.slow_if("1e-15", "1e-10")
@pytest.mark.parametrize("permeability", PERMEABILITIES)
def test_waves_through_gas_beds(solve, permeability):
    case, stack = gas_beds(permeability, None, 20)
    exact = layered(case, stack)
    limit = 0.005 if permeability < 1e-12 else 0.01  # cells that half resolve the layer do worst
    for solver, size in (
        (in_time(6), 20),
        (penalised(6, domain="frequency"), 20),
        ({**NONCONFORMING, "linear_solver": "red-black"}, 0.4),
    ):
        found = solve(gas_beds(permeability, solver, size)[0]).traces
        assert worst_misfit(found, exact) < limit, solver


@pytest.mark.slow_if("sipg", "nonconforming")
@pytest.mark.long_if("1e-15", "1e-11", "1e-10")
@pytest.mark.parametrize("permeability", PERMEABILITIES)
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("kind", KINDS)
def test_the_flow_across_each_kind_of_contact(solve, kind, solver, permeability):
    assert error_of_the_flow(solve, kind, sand(permeability), solver) < LIMITS[solver]


@pytest.mark.slow_if("1e-15", "1e-10")
@pytest.mark.parametrize("permeability", PERMEABILITIES)
def test_permeable_walls_damp_the_guided_wave_of_a_slot(solve, permeability):
    """The loss is that of the pressure's energy in the water, against sealed walls."""
    energies = []
    for sealed in False, True:
        slot = Layers("slot", sand(permeability), sealed=sealed)
        slot.case["receivers"] = [{"position": [x, -12]} for x in (150, 200, 250, 300, 350)]
        slot.case["record"]["fields"] = ["pressure"]
        energies.append([np.sum(slot.solved(solve) ** 2), np.sum(slot.exact() ** 2)])
    found, exact = np.log(np.divide(energies[1], energies[0]))
    assert exact > 0 and found == pytest.approx(exact, rel=0.1)


TILTED = lossy(
    sand([3e-12, 1e-13, 1e-12], drag="jkd", frame__thomsen=THOMSEN, rotation={"tilt": 35}), "zener"
)
TRIANGLES = {"mesh__box__shape": "triangle"}
VARIANTS = {
    "triangles": ("gas", sand(1e-12), "ader", None, TRIANGLES),
    "triangles-sipg": ("seabed", sand(1e-12), "sipg", None, TRIANGLES),
    "nipg": ("seabed", sand(1e-12), "sipg", None, {"solver__element": "nipg"}),
    "rk4": ("seabed", sand(1e-11), "ader", None, {"solver__scheme": "rk4"}),
    "single": ("slot", sand(1e-13), "ader", None, {"solver__precision": "single"}),
    "tilted-ader": ("seabed", TILTED, "ader", None, {}),
    "tilted-sipg": ("seabed", TILTED, "sipg", None, {}),
    "tilted-nonconforming": ("seabed", TILTED, "nonconforming", None, {}),
    **{f"fracture-{s}": ("gas", sand(1e-12), s, SLIP, {}) for s in SOLVERS},
}


@pytest.mark.slow
@pytest.mark.parametrize("name", VARIANTS)
def test_the_flow_with_other_cells_schemes_and_physics(solve, name):
    kind, rock, solver, joint, changes = VARIANTS[name]
    assert error_of_the_flow(solve, kind, rock, solver, joint, **changes) < LIMITS[solver]


@pytest.mark.long
@pytest.mark.parametrize("shape", ["hexahedron", "tetrahedron"])
def test_the_flow_in_a_3d_slab(solve, shape):
    """It is one cell thick and periodic, so its point force acts as a line of them."""
    found, exact = [], []
    for sealed in False, True:
        flat = Layers("seabed", sand(1e-12), sealed=sealed)
        case = changed(
            flat.case,
            mesh__box={"min": [0, 0, -100], "max": [400, 25, 50], "cells": [16, 1, 6]},
            mesh__box__shape=shape,
            regions=regions_of(flat.stack, 3),
            boundaries={"default": "periodic", "zmin": "rigid", "zmax": "rigid"},
            sources__0__force=[25 * 6e5, 0, 25 * 8e5],
        )
        for site in case["sources"] + case["receivers"]:
            site["position"].insert(1, 11)
        found.append(solve(case).traces["velocity"][:, ::2])
        exact.append(flat.exact())
    assert misfit(found[0] - found[1], exact[0] - exact[1]) < LIMITS["ader"]


def gridded_rod(path, solver, size, gas):
    """The rod of the gas beds, as one material with the gas's saturation in each 20 m."""
    case, _ = gas_beds(1e-13, solver, size)
    np.asarray(gas, float).repeat(100).tofile(path)
    grid = {"type": "float64", "shape": [2200], "origin": [0.1], "spacing": [0.2]}
    rock = sand(1e-13)
    brine = {**rock["fluid"], "saturation": "rest"}
    rock["fluid"] = [brine, {**GAS, "saturation": {"file": str(path), **grid}}]
    return changed(case, materials={"rock": rock}, regions=None)


@pytest.mark.parametrize(
    "solver, size", [(in_time(6), 20), (penalised(6, domain="frequency"), 20), (NONCONFORMING, 0.4)]
)
def test_a_saturation_that_jumps_between_gridded_cells(solve, tmp_path, solver, size):
    gas = [120 <= x < 320 and x % 40 == 0 for x in range(0, 440, 20)]
    found = solve(gridded_rod(tmp_path / "gas.bin", solver, size, gas)).traces
    assert worst_misfit(found, layered(*gas_beds(1e-13, None, 20))) < 0.005


def test_a_smooth_grid_takes_no_memory_for_its_faces(check, tmp_path):
    def memory(gas):
        case = gridded_rod(tmp_path / "gas.bin", in_time(1), 0.2, np.zeros(22))
        gas.tofile(tmp_path / "gas.bin")
        case["materials"]["rock"]["frame"]["permeability"] = 1e-17
        return check(case)["expected_memory"]

    smooth = np.linspace(0.01, 0.3, 2200)
    striped = smooth * (np.arange(2200) % 2 + 1e-4)
    assert memory(smooth) < memory(striped) - 2200 * 2 * 5 * 4  # five numbers on each face


def ringing(kind, permeability, **changes):
    """A closed strip that starts with a pulse on the contact."""
    pulse = {"type": "gaussian", "position": [50, -10], "width": 20, "velocity": [1, 2]}
    return changed(
        Layers(kind, sand(permeability)).case,
        mesh__box__max__0=100,
        mesh__box__cells__0=4,
        sources=None,
        initial=pulse,
        receivers=[{"position": [70, -87]}],
        record={"duration": 2, "interval": 0.01, "energy": True},
        solver__degree=3,
        **changes,
    )


@pytest.mark.slow_if("1e-20", "1e-10")
@pytest.mark.long_if("triangle")
@pytest.mark.parametrize("shape", ["quadrilateral", "triangle"])
@pytest.mark.parametrize("permeability", [1e-20, 1e-13, 1e-10])
@pytest.mark.parametrize("kind", ["gas", "slot", "drained"])
def test_the_energy_only_falls(solve, kind, permeability, shape):
    result = solve(ringing(kind, permeability, mesh__box__shape=shape))
    energy = datasets(result.folder / "traces.h5")["energy/total"].ravel()
    assert (np.diff(energy) < 0).all()


@pytest.mark.parametrize("scheme, permeability", [("ader", 1e-15), ("rk4", 1e-10)])
def test_a_contact_does_not_shorten_the_step(check, scheme, permeability):
    steps = [
        check(changed(Layers("gas", sand(permeability), sealed=sealed).case, solver__scheme=scheme))
        for sealed in (False, True)
    ]
    assert steps[0]["time_step"] == steps[1]["time_step"]


@pytest.mark.slow
@pytest.mark.long_if("gas", "drained")
@pytest.mark.parametrize("shape", ["quadrilateral", "triangle"])
@pytest.mark.parametrize("kind", ["gas", "seabed", "drained"])
def test_a_contact_that_runs_into_a_pml(solve, kind, shape):
    """The exact waves have a period too long to matter. Long after them nothing grows."""
    strip = Layers(kind, sand(1e-12))
    case = changed(
        strip.case,
        mesh__box={**strip.case["mesh"]["box"], "shape": shape},
        mesh__box__min__0=-200,
        mesh__box__max__0=450,
        mesh__box__cells__0=26,
        mesh__box__min__1=-275,
        mesh__box__cells__1=strip.case["mesh"]["box"]["cells"][1] + 7,
        boundaries={"default": {"type": "pml", "thickness": 150}, "ymax": "free"},
        solver=in_time(4),
    )
    exact = layered(changed(case, mesh__box__max__0=1200), strip.stack, top="free")["velocity"]
    found = solve(changed(case, record__duration=4)).traces["velocity"]
    assert misfit(found[..., : exact.shape[-1]], exact) < 0.01
    assert np.abs(found[..., -100:]).max() < 0.01 * np.abs(found).max()


def test_local_steps_across_contacts(solve):
    """The sands take longer steps than the fast rock at the end of the rod."""
    case, stack = gas_beds(1e-13, in_time(6, local_time_stepping=True), 5)
    case["materials"]["fast"] = {"type": "elastic", "density": 2700, "vp": 9000, "vs": 4000}
    stack += [420, "fast"]
    case["regions"] = regions_of(stack, 1)
    result = solve(case)
    assert len(result.record["local_steps"]["cells"]) > 1
    assert worst_misfit(result.traces, layered(case, stack)) < 0.005


@pytest.mark.slow_if("sipg", "nonconforming")
@pytest.mark.parametrize("solver", SOLVERS)
def test_ranks_do_not_change_the_answer(solve, solver):
    """The strip is narrow, so that the cuts run along contacts."""
    strip = Layers("slot", sand(1e-12), solver)
    strip.case["mesh"]["box"]["max"][0] = 50
    strip.case["mesh"]["box"]["cells"][0] //= 8
    for site in strip.case["sources"] + strip.case["receivers"]:
        site["position"][0] /= 8
    assert misfit(strip.solved(solve, ranks=3), strip.solved(solve)) < 1e-8


@pytest.mark.slow_if("rank")
@pytest.mark.parametrize("subdomain", ["cell", "rank"])
def test_the_iteration_solves_the_assembled_system(solve, subdomain):
    strip = Layers("slot", sand(1e-13), "nonconforming")
    walls = {"boundaries": {"default": "absorbing", "ymax": "free"}, "mesh__box__cells": [48, 24]}
    solver = {**NONCONFORMING, "linear_solver": "red-black", "subdomain": subdomain, **EXACTLY}
    found = strip.solved(solve, ranks=2, solver=solver, **walls)
    assert misfit(found, strip.solved(solve, **walls)) < 1e-6
