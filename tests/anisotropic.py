"""Anisotropic solids as tensors, and their exact waves. No code is shared with the solver."""

import numpy as np
from scipy.linalg import expm
from scipy.spatial.transform import Rotation

from benchmarks.exact import loss_factor, sample_times

VOIGT = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])
PAIRS = ([0, 1, 2, 1, 0, 0], [0, 1, 2, 2, 2, 1])


def is_anisotropic(material):
    solid = material.get("frame", material)
    return "stiffness" in solid or "thomsen" in solid or np.ndim(solid.get("permeability")) > 0


def own_tensor(material, dimension):
    solid, matrix = material.get("frame", material), np.zeros((6, 6))
    for name, value in solid.get("stiffness", {}).items():
        i, j = int(name[1]) - 1, int(name[2]) - 1
        matrix[i, j] = matrix[j, i] = value
    if "stiffness" in solid:
        return matrix[VOIGT][..., VOIGT]
    if "vp" in solid:
        c33, c44 = (solid["density"] * solid[speed] ** 2.0 for speed in ("vp", "vs"))
    else:
        c33, c44 = solid["bulk_modulus"] + 4 / 3 * solid["shear_modulus"], solid["shear_modulus"]
    epsilon, delta, gamma = (
        solid.get("thomsen", {}).get(name, 0) for name in ("epsilon", "delta", "gamma")
    )
    c11, c66 = c33 * (1 + 2 * epsilon), c44 * (1 + 2 * gamma)
    c12, c13 = c11 - 2 * c66, np.sqrt(2 * delta * c33 * (c33 - c44) + (c33 - c44) ** 2) - c44
    matrix[:3, :3] = [[c11, c12, c13], [c12, c11, c13], [c13, c13, c33]]
    matrix[3:, 3:] = np.diag([c44, c44, c66])
    order = np.roll([0, 1, 2], dimension)  # puts the axis of symmetry last in the mesh
    return matrix[VOIGT][..., VOIGT][np.ix_(order, order, order, order)]


class Solid:
    """At one s. Strain is (six in Voigt's order, div w), and motion (u, w)."""

    shear = True

    def __init__(self, material, dimension, s):
        tilt, azimuth = (material.get("rotation", {}).get(key, 0) for key in ("tilt", "azimuth"))
        angles = ("yz", [tilt, azimuth]) if dimension == 3 else ("z", -tilt)
        turn = Rotation.from_euler(*angles, degrees=True).as_matrix()
        tensor = np.einsum(
            "ai,bj,ck,dl,ijkl->abcd", *[turn] * 4, own_tensor(material, dimension), optimize=True
        )
        dry = np.pad(tensor[PAIRS][:, PAIRS[0], PAIRS[1]], (0, 1))
        squeeze, bulk = dry[:, :3].sum(axis=1) / 3, dry[:3, :3].sum() / 9
        mean_p = (np.einsum("iijj", tensor) + 2 * np.einsum("ijij", tensor)) / 15
        of_p = mean_p * np.outer(squeeze, squeeze) / bulk**2
        self.parts = {"qp": of_p, "qs": dry - of_p}
        self.porous = "frame" in material
        self.inertia, self.drag = np.eye(6) * material.get("density", 0), np.zeros((6, 6), complex)
        if self.porous:
            frame, grain, fluid = (material[key] for key in ("frame", "grain", "fluid"))
            phi, rho_f, grains = frame["porosity"], fluid["density"], grain["bulk_modulus"]
            content = np.array([1, 1, 1, 0, 0, 0, 1]) - squeeze / grains
            m = 1 / ((1 - phi - bulk / grains) / grains + phi / fluid["bulk_modulus"])
            self.parts["qm"] = m * np.outer(content, content)
            g = np.ones(3) * frame.get("tortuosity", (1 + 1 / phi) / 2) * rho_f / phi
            b = fluid["viscosity"] / (np.ones(3) * frame["permeability"])
            b = b * np.sqrt(1 + s * g / (2 * b)) if material.get("drag") == "jkd" else b
            rho = (1 - phi) * grain["density"] + phi * rho_f
            self.inertia = np.kron([[rho, rho_f], [rho_f, 0]], np.eye(3))
            self.inertia[3:, 3:] = turn @ np.diag(g) @ turn.T
            self.drag[3:, 3:] = turn @ np.diag(b) @ turn.T
        self.loss = material.get("attenuation", {})
        self.stiffness = sum(loss_factor(self.loss, q, s) * c for q, c in self.parts.items())
        self.mass = self.inertia + self.drag / s


def strain_of(gradient):
    """The matrix from the motion to the strain, for a wave with this gradient."""
    matrix = np.zeros((7, 6), complex)
    for j, slope in enumerate(gradient):
        matrix[VOIGT[:, j], [0, 1, 2]] += slope
        matrix[6, 3 + j] = slope
    return matrix


def complex_speeds(material, direction, frequency):
    """Of the plane waves in 3D, from the fastest."""
    solid, strain = Solid(material, 3, 2j * np.pi * frequency), strain_of(direction)
    n = 3 + 3 * solid.porous
    christoffel = (strain.T @ solid.stiffness @ strain)[:n, :n]
    squares = np.linalg.eigvals(np.linalg.solve(solid.mass[:n, :n], christoffel))
    return np.sqrt(squares[np.argsort(-abs(squares))][: 3 + solid.porous])


def stroh_modes(solid, s, k):
    """As layered.modes, from the first-order system along y. The tangential w is eliminated."""
    a, every = ([0, 1, 4], [0, 1, 4, 3]) if solid.porous else ([0, 1], [0, 1])
    n, size = len(a), solid.stiffness[0, 0].real
    along, across = strain_of([1, 0])[:, every], strain_of([0, 1])[:, a]
    e = across.T @ solid.stiffness @ across
    f = 1j * k[:, None, None] * (across.T @ solid.stiffness @ along)
    # With t = e a' + f q, the equations are (t', 0) = reduced q + f^T e^-1 t, up to the sign of k.
    reduced = s * s * solid.mass[np.ix_(every, every)] + (
        k[:, None, None] ** 2 * (along.T @ solid.stiffness @ along)
    )
    pushed = -f.transpose(0, 2, 1) @ np.linalg.inv(e)
    rows = np.concatenate([reduced - pushed @ f, pushed], axis=2)
    whole = np.tile(np.delete(np.eye(len(every) + n), range(n, len(every)), 1), (len(k), 1, 1)) + 0j
    if solid.porous:
        whole[:, n] = -(rows[:, n:] @ whole)[:, 0] / rows[:, n, n, None]
    slope = np.linalg.inv(e) @ np.concatenate([-f, np.tile(np.eye(n), (len(k), 1, 1))], axis=2)
    system = np.concatenate([slope, rows[:, :n]], axis=1) @ whole
    unit = np.repeat([1, size * abs(s) / 1000], n)
    rates, vectors = np.linalg.eig(system * unit / unit[:, None])
    order = np.argsort(rates.real, axis=1)
    vectors = np.take_along_axis(vectors * unit[:, None], order[:, None], axis=2)
    states = np.zeros((len(k), 6, 2 * n), complex)
    states[:, :n], states[:, 3 : 3 + n] = vectors[:, :n], vectors[:, n:]
    states[:, 5] *= -1
    if not solid.porous:
        strain = along @ vectors[:, :n] * 1j * k[:, None, None]
        strain = strain + across @ vectors[:, :n] * np.take_along_axis(rates, order, 1)[:, None]
        states[:, 5] = -(solid.stiffness @ strain)[:, :3].mean(axis=1)
    return states / abs(states[:, 3:]).max(axis=1)[:, None], np.take_along_axis(rates, order, 1)


def plane_pulse(case):
    """Traces of a Gaussian velocity across x, in a periodic box, with Darcy drag and Zener loss.
    Each Fourier mode is a small linear system: velocities, strains, and a memory per modulus."""
    (material,), pulse, box = case["materials"].values(), case["initial"], case["mesh"]["box"]
    dimension, period = len(box["min"]), box["max"][0] - box["min"][0]
    solid, times = Solid(material, dimension, 1), sample_times(case)
    kept = [i for i in range(3 + 3 * solid.porous) if i % 3 < dimension]
    n, lightness = len(kept), np.linalg.inv(solid.inertia[np.ix_(kept, kept)])
    relaxed = {q: loss_factor(solid.loss, q, 0) for q in solid.parts}
    stress, rates = [sum(relaxed[q] * c for q, c in solid.parts.items())], [0]
    for q in set(solid.parts) & set(solid.loss):
        stress.append((loss_factor(solid.loss, q, 1e30) - relaxed[q]) * solid.parts[q])
        ratio = (np.hypot(solid.loss[q], 1) + 1) / solid.loss[q]
        rates.append(2 * np.pi * solid.loss["reference_frequency"] * ratio)
    stress = np.hstack(stress) / 3000  # the strains are taken times this speed
    pressure = -stress[6] if solid.porous else -stress[:3].mean(axis=0)
    x = np.array([r["position"][0] for r in case["receivers"]]) - pulse["position"][0]
    total = 0
    for k in 2 * np.pi / period * np.arange(int(1.2 * period / pulse["width"])):
        strain = strain_of([1j * k])[:, kept]
        system = np.block(
            [
                [-lightness @ solid.drag[np.ix_(kept, kept)], lightness @ strain.T @ stress],
                [3000 * np.tile(strain, (len(rates), 1)), -np.diag(np.repeat(rates, 7))],
            ]
        )
        step, states = expm(system * times[1]), [np.zeros(len(system), complex)]
        states[0][:dimension] = pulse["velocity"]
        for _ in times[1:]:
            states.append(step @ states[-1])
        states = np.array(states).T
        share = (
            np.sqrt(2 * np.pi) * pulse["width"] / period * np.exp(-((k * pulse["width"]) ** 2) / 2)
        )
        fields = np.vstack([states[:dimension], pressure @ states[n:]])
        total = total + ((2 if k else 1) * share * np.exp(1j * k * x)[:, None, None] * fields).real
    return {"velocity": total[:, :dimension], "pressure": total[:, dimension:]}
