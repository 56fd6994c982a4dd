"""Exact traces of a force or an explosion among flat layers, by a sum over horizontal wavenumbers.

Layers are stacked along the last axis of a 1D or 2D case. A state is (u_x, u_y, w_y, tau_xy,
tau_yy, p), with y the last axis. In a fluid, u is the fluid's displacement.
"""

import numpy as np

from anisotropic import Solid, is_anisotropic, stroh_modes
from benchmarks.exact import medium_at, synthesise

UX, UY, WY, TXY, TYY, P = np.eye(6)


def modes(medium, s, k):
    """States[k, 6, mode] and vertical rates[k, mode] of the waves exp(i k x + rate y)."""
    if isinstance(medium, Solid):
        return stroh_modes(medium, s, k)
    states, rates = [], []
    waves = medium.p_waves() + ([(medium.shear_slowness, None)] if medium.shear else [])
    for sign in (-1, 1):
        for slowness, v in waves:
            q = np.array([1j * k, sign * np.sqrt(k * k + (s * slowness) ** 2)])
            if v is None:
                u, stress, pressure = np.array([q[1], -q[0]]), 0, 0 * k
                flow = -medium.mass[0, 1] / medium.mass[1, 1] * u[1] if medium.porous else 0 * k
            else:
                u, square = v[0] * q, (s * slowness) ** 2
                flow = v[1] * q[1] if medium.porous else 0 * k
                stress = (medium.stiffness[0] @ v - 2 * medium.shear * v[0]) * square
                pressure = 0 * k - square * (
                    medium.stiffness[1] @ v
                    if medium.porous
                    else (medium.stiffness[0, 0] - 4 / 3 * medium.shear) * v[0]
                )
            state = np.array(
                [
                    *u,
                    flow,
                    medium.shear * (q[0] * u[1] + q[1] * u[0]),
                    stress + 2 * medium.shear * q[1] * u[1],
                    pressure,
                ]
            )
            states.append((state / np.abs(state[3:]).max(axis=0)).T)
            rates.append(q[1])
    return np.stack(states, axis=-1), np.stack(rates, axis=-1)


def contact(below, above, joint):
    """Pairs of rows (on the state below, on the state above) whose values must be equal."""
    sealed = joint.get("pores") == "sealed"
    if below.shear and above.shear:
        slips = (joint.get(f"{way}_compliance", 0) for way in ("tangential", "normal"))
        rows = [(u + c * t, u) for u, t, c in zip((UX, UY), (TXY, TYY), slips)]
        rows += [(TXY, TXY), (TYY, TYY)]
        flows = below.porous and above.porous and not sealed
        rows += [(WY, WY)] if flows else []
    else:
        rows = [(UY + WY, UY + WY), (TYY, TYY)]
        rows += [(TXY, TXY)] if below.shear or above.shear else []
        flows = (below.porous or above.porous) and not sealed
    if flows:
        return rows + [(P, P)]
    return rows + [(WY, 0 * WY)] * below.porous + [(0 * WY, WY)] * above.porous


def ends(medium, kind):
    rows = {"free": (TYY, TXY, P), "sealed": (TYY, TXY, WY), "rigid": (UY, UX, WY)}[kind]
    return rows[: 1 + bool(medium.shear) + medium.porous]


def any_medium(material, s):
    return Solid(material, 2, s) if is_anisotropic(material) else medium_at(material, s)


def jump(medium, k, force, explosion):
    """The state[k, 6] just below a source, less that just above it."""
    result = np.zeros((len(k), 6), complex) + force[0] * TXY + force[1] * TYY
    if explosion:
        u, *w = explosion * np.linalg.inv(medium.stiffness)[0]
        result -= u * UY + sum(w) * WY + 2j * medium.shear * u * np.outer(k, TXY)
    return result


def respond(s, k, stack, bottom, top, joints, source, height, loads):
    """The state[k, 6, load] at each height. `stack` lists (material, lower edge, upper edge), and
    `loads` (force, explosion)."""
    layers, found = [], []
    for material, low, high in stack:
        edges = [low, source, high] if low < source < high else [low, high]
        medium = any_medium(material, s)
        layers += [(medium, *pair) for pair in zip(edges, edges[1:])]
        found += [modes(medium, s, k)] * (len(edges) - 1)
    starts = np.cumsum([0] + [rates.shape[1] for _, rates in found])
    own = [slice(*pair) for pair in zip(starts, starts[1:])]

    def state(n, y):
        (states, rates), (_, low, high) = found[n], layers[n]
        origin = np.repeat([low, high], rates.shape[1] // 2)
        return states * np.exp(rates * (y - origin))[:, None]

    matrix = np.zeros((len(k), starts[-1], starts[-1]), complex)
    sides = np.zeros((len(k), starts[-1], len(loads)), complex)
    rows = iter(range(starts[-1]))
    for n, kind, y in ((0, bottom, layers[0][1]), (len(layers) - 1, top, layers[-1][2])):
        half = found[n][1].shape[1] // 2
        for j in range(half):
            if kind == "open":
                matrix[:, next(rows), starts[n] + (half if n else 0) + j] = 1
            else:
                matrix[:, next(rows), own[n]] = ends(layers[n][0], kind)[j] @ state(n, y)
    for n, (medium, _, y) in enumerate(layers[:-1]):
        lower, upper = state(n, y), state(n + 1, y)
        for (below, above), row in zip(contact(medium, layers[n + 1][0], joints.get(y, {})), rows):
            matrix[:, row, own[n]], matrix[:, row, own[n + 1]] = below @ lower, -above @ upper
            if y == source:
                sides[:, row] = np.array([jump(medium, k, *load) @ below for load in loads]).T
    scale = np.abs(matrix.view(float)).max(axis=2, keepdims=True)
    amplitudes = np.linalg.solve(matrix * (1 / scale), sides / scale)
    hosts = [next(n for n, layer in enumerate(layers) if y <= layer[2]) for y in height]
    return np.array([state(n, y) @ amplitudes[:, own[n]] for n, y in zip(hosts, height)])


def between_edges(case, stack):
    box = case["mesh"]["box"]
    edges = [box["min"][-1], *stack[1::2], box["max"][-1]]
    return [(case["materials"][m], *pair) for m, *pair in zip(stack[::2], edges, edges[1:])]


def sum_over_wavenumbers(s, layers, ends, joints, source, at, spacing):
    """u and p of a row of sources with that spacing."""
    x, y = source["position"]
    rates = [modes(any_medium(m, s), s, np.zeros(1))[1][0] for m, _, _ in layers]
    # Of the waves that travel, and so of any that they guide.
    slowest = 1.5 * max(abs(r[abs((r / s).imag) < 0.7 * abs((r / s).real)]).max() for r in rates)
    count = int((slowest + 12 / np.abs(at[:, 1] - y).min()) * spacing / (2 * np.pi))
    force, explosion = source.get("force", [0, 0]), source.get("explosion", 0)
    k = np.arange(-count, count + 1) * 2 * np.pi / spacing
    if any(is_anisotropic(m) for m, _, _ in layers):
        states = respond(s, k, layers, *ends, joints, y, at[:, 1], [(force, explosion)])[..., 0]
    else:
        # A negative wavenumber is the mirror image of a positive one with the mirrored source.
        loads = [(force, explosion), ([-force[0], force[1]], explosion)]
        half = respond(s, k[count:], layers, *ends, joints, y, at[:, 1], loads)
        states = np.concatenate([half[:, :0:-1, :, 1] * (1 - 2 * (UX + TXY)), half[..., 0]], axis=1)
    states = np.einsum("nks,nk->ns", states, np.exp(1j * np.outer(at[:, 0] - x, k)))
    return states[:, :2] / spacing, states[:, 5] / spacing


def periodic_layers(case, stack, ends, joints):
    """The spectra of a 2D case that is periodic along x, at its one frequency."""
    (source,), (hertz,) = case["sources"], case["record"]["spectra"]["frequencies"]
    at, box = np.array([r["position"] for r in case["receivers"]], float), case["mesh"]["box"]
    layers, spacing = between_edges(case, stack), box["max"][0] - box["min"][0]
    u, p = sum_over_wavenumbers(2j * np.pi * hertz, layers, ends, joints, source, at, spacing)
    return {"displacement": u[..., None], "pressure": p[:, None, None]}


def layered(case, stack, bottom="open", top="open", joints=None, spacing=None, **sampling):
    """`stack` names the materials from the bottom, with the heights between them: [a, 0.0, b].
    `joints` gives some of those heights the keys of a fracture. The source's images lie `spacing`
    apart, by default twice the box's width, and must be too far away to arrive in the record."""
    joints = joints or {}
    box, stack = case["mesh"]["box"], between_edges(case, stack)
    at = np.array([r["position"] for r in case["receivers"]], float)

    def response(s, source):
        *x, y = source["position"]
        if not x:
            load = [0, *source.get("force", [0])], source.get("explosion", 0)
            states = respond(s, np.zeros(1), stack, bottom, top, joints, y, at[:, 0], [load])
            states = states[:, 0, :, 0]
            return states[:, 1:2], states[:, 5]
        apart = spacing or 2 * (box["max"][0] - box["min"][0])
        return sum_over_wavenumbers(s, stack, (bottom, top), joints, source, at, apart)

    return synthesise(case, response, **sampling)
