"""Closed-form seismograms in an endless medium. Nothing here shares code with the solver."""

from dataclasses import dataclass
from typing import Any, Callable

import numpy as np
from scipy.special import erf, kv

from benchmarks.launch import Case, Traces


@dataclass
class Medium:
    """At one s = i omega. The matrices act on (u, w) along a P wave, and are 1x1 without pores."""

    stiffness: np.ndarray
    mass: np.ndarray
    shear: complex

    @property
    def porous(self) -> bool:
        return len(self.mass) == 2

    @property
    def shear_slowness(self) -> complex:
        return complex(np.sqrt(1 / np.linalg.inv(self.mass)[0, 0] / self.shear))

    def p_waves(self) -> list[tuple[complex, np.ndarray]]:
        """Each P wave's slowness and shape v, with v' stiffness v = 1; the fast one first."""
        # Solving for squared speeds keeps the fast wave's digits when the slow one diffuses.
        operator = np.linalg.solve(self.mass, self.stiffness)
        speeds, shapes = np.linalg.eig(operator)
        order = np.argsort(-abs(speeds))
        if self.porous:
            speeds[order[1]] = (
                np.linalg.det(self.stiffness) / np.linalg.det(self.mass) / speeds[order[0]]
            )
        return [
            (1 / np.sqrt(speeds[j]), v / np.sqrt(v @ self.stiffness @ v))
            for j, v in zip(order, shapes.T[order])
        ]


def loss_factor(loss: dict[str, Any], key: str, s: complex) -> complex:
    if key not in loss:
        return 1
    q, reference = loss[key], 2 * np.pi * loss["reference_frequency"]

    def shape(s: complex) -> complex:
        if loss["model"] == "constant-q":
            return (s / reference) ** (2 * np.arctan(1 / q) / np.pi)
        if loss["model"] == "zener":
            slow = (1 + np.sqrt(q * q + 1)) / (q * reference)
            return (1 + s * slow) / (1 + s * (slow - 2 / (q * reference)))
        t1, t2 = (1 / (2 * np.pi * f) for f in loss["band"])
        return 1 / (1 + 2 / (np.pi * q) * np.log((1 + s * t2) / (1 + s * t1)))

    return shape(s) * (shape(1j * reference) ** -0.5).real ** 2


def medium_at(material: dict[str, Any], s: complex) -> Medium:
    qp, qs, qm = (loss_factor(material.get("attenuation", {}), q, s) for q in ("qp", "qs", "qm"))
    if material["type"] != "poroelastic":
        rho = material["density"]
        return Medium(
            np.array([[rho * material["vp"] ** 2 * qp]], complex),
            np.array([[rho]], complex),
            rho * material.get("vs", 0) ** 2 * qs,
        )
    grain, frame, fluids = material["grain"], material["frame"], material["fluid"]
    fluids = fluids if isinstance(fluids, list) else [{**fluids, "saturation": 1}]
    rho_f, eta = (sum(f["saturation"] * f[k] for f in fluids) for k in ("density", "viscosity"))
    compliance = sum(f["saturation"] / f["bulk_modulus"] for f in fluids)
    phi, dry, grains = frame["porosity"], frame["bulk_modulus"], grain["bulk_modulus"]
    alpha = 1 - dry / grains
    m = qm / ((1 - phi - dry / grains) / grains + phi * compliance)
    g = frame.get("tortuosity", (1 + 1 / phi) / 2) * rho_f / phi
    b = eta / frame["permeability"]
    if material.get("drag") == "jkd" and b:
        b *= np.sqrt(1 + s * g / (2 * b))
    h = (dry + 4 / 3 * frame["shear_modulus"]) * qp + alpha**2 * m
    rho = (1 - phi) * grain["density"] + phi * rho_f
    return Medium(
        np.array([[h, alpha * m], [alpha * m, m]], complex),
        np.array([[rho, rho_f], [rho_f, g + b / s]], complex),
        frame["shear_modulus"] * qs,
    )


def sample_times(case: Case) -> np.ndarray:
    record = case["record"]
    return np.arange(int(record["duration"] / record["interval"] + 1e-6) + 1) * record["interval"]


def wavelet_values(wavelet: dict[str, Any], t: np.ndarray) -> np.ndarray:
    if wavelet["type"] == "ricker":
        a = (
            np.pi * wavelet["frequency"] * (t - wavelet.get("delay", 1.2 / wavelet["frequency"]))
        ) ** 2
        return (1 - 2 * a) * np.exp(-a)
    x = (t - wavelet["delay"]) / wavelet["width"]
    if wavelet["type"] == "smooth-step":
        return (1 + erf(x / np.sqrt(2))) / 2
    angle = 2 * np.pi * wavelet.get("frequency", 0) * (t - wavelet["delay"])
    return np.exp(-x * x / 2) * np.cos(angle + wavelet.get("phase", 0))


Response = Callable[[complex, dict[str, Any]], tuple[np.ndarray, np.ndarray]]


def synthesise(
    case: Case, response: Response, times: np.ndarray | None = None, roughly: bool = False
) -> Traces:
    """From response(s, source) = (u[receiver, component], p[receiver]) for a unit spectrum.
    `roughly` is good to about 0.03 %, and takes under half as many frequencies."""
    times = sample_times(case) if times is None else times
    period = (1.3 if roughly else 2.5) * case["record"]["duration"]
    damping = (8 if roughly else 13) / period
    fine = np.arange(-400, 8000) * period / 4000
    traces: Traces = {}
    for source in case["sources"]:
        signal = wavelet_values(source["wavelet"], fine) * period / 4000
        peak = 0.0
        for k in range(1500):
            s = damping + 2j * np.pi * k / period
            spectrum = signal @ np.exp(-s * fine)
            peak = max(peak, abs(spectrum))
            if abs(spectrum) < (1e-6 if roughly else 1e-9) * peak:
                break
            u, p = response(s, source)
            wave = (2 if k else 1) / period * spectrum * np.exp(s * times)
            for field, value in ("displacement", u), ("velocity", s * u), ("pressure", p[:, None]):
                traces[field] = traces.get(field, 0) + (value[..., None] * wave).real
    return traces


def derivatives(kappa: complex, x: np.ndarray) -> list[np.ndarray]:
    """The fundamental solution of kappa^2 - Laplacian at points x[n, d], and three derivatives."""
    d = x.shape[1]
    r, eye = np.linalg.norm(x, axis=1), np.eye(d)
    # g[n] is (1/r d/dr)^n of it.
    g = [
        (-1) ** n
        * (2 * np.pi) ** (-d / 2)
        * (kappa / r) ** (d / 2 - 1 + n)
        * np.nan_to_num(kv(d / 2 - 1 + n, kappa * r))
        for n in range(4)
    ]
    spread = sum(
        np.einsum(f"n,n{a},{b}->nijk", g[2], x, eye)
        for a, b in (("i", "jk"), ("j", "ik"), ("k", "ij"))
    )
    return [
        g[0],
        g[1][:, None] * x,
        np.einsum("n,ij->nij", g[1], eye) + np.einsum("n,ni,nj->nij", g[2], x, x),
        spread + np.einsum("n,ni,nj,nk->nijk", g[3], x, x, x),
    ]


def moment_tensor(source: dict[str, Any]) -> np.ndarray:
    moment = source.get("explosion", 0.0) * np.eye(3)
    for key, value in source.get("moment", {}).items():
        i, j = ("xyz".index(axis) for axis in key)
        moment[i, j] = moment[j, i] = moment[i, j] + value
    return moment


def point_response(
    medium: Medium, s: complex, source: dict[str, Any], x: np.ndarray, anti_plane: bool
) -> tuple[np.ndarray, np.ndarray]:
    d = x.shape[1]
    force = np.array(source.get("force", np.zeros(1 if anti_plane else d)), float)
    moment = moment_tensor(source)[2:, :d] if anti_plane else moment_tensor(source)[:d, :d]

    def longitudinal(g: list[np.ndarray]) -> np.ndarray:
        return g[2] @ force - np.einsum("nijk,jk->ni", g[3], moment)

    u, p = np.zeros((len(x), len(force)), complex), np.zeros(len(x), complex)
    if medium.shear:
        kappa = s * medium.shear_slowness
        g = derivatives(kappa, x)
        u += (g[0][:, None] * force - g[1] @ moment.T) / medium.shear
        if anti_plane:
            return u, p
        u -= longitudinal(g) / (medium.shear * kappa**2)
    for slowness, v in medium.p_waves():
        g = derivatives(s * slowness, x)
        u += v[0] ** 2 * longitudinal(g) / (s * slowness) ** 2
        modulus = (
            medium.stiffness[1] @ v
            if medium.porous
            else (medium.stiffness[0, 0] - 4 / 3 * medium.shear) * v[0]
        )
        p -= modulus * v[0] * (g[1] @ force - np.einsum("njk,jk->n", g[2], moment))
    return u, p


def green(case: Case, points: np.ndarray | None = None, times: np.ndarray | None = None) -> Traces:
    """The traces of a case with one material, as if it had no boundary."""
    (material,) = case["materials"].values()
    at = np.array([r["position"] for r in case["receivers"]]) if points is None else points
    return synthesise(
        case,
        lambda s, source: point_response(
            medium_at(material, s),
            s,
            source,
            at - np.array(source["position"], float),
            case.get("motion") == "anti-plane",
        ),
        times,
    )


def harmonic_green(case: Case, points: np.ndarray | None = None, images: int = 0) -> Traces:
    """The spectra of a case with one material and sources without wavelets, as if it had no
    boundary; or, with that many `images` of the box to each side, as if it were periodic."""
    (material,) = case["materials"].values()
    at = np.array([r["position"] for r in case["receivers"]]) if points is None else points
    shifts = np.zeros((1, at.shape[1]))
    if images:
        size = np.subtract(case["mesh"]["box"]["max"], case["mesh"]["box"]["min"])
        shifts = (np.array(list(np.ndindex(*[2 * images + 1] * len(size)))) - images) * size
    rates = 2j * np.pi * np.array(case["record"]["spectra"]["frequencies"])
    parts = [
        [
            point_response(
                medium_at(material, s),
                s,
                source,
                (at + shifts[:, None] - source["position"]).reshape(-1, at.shape[1]),
                case.get("motion") == "anti-plane",
            )
            for s in rates
        ]
        for source in case["sources"]
    ]
    u, p = (
        np.moveaxis(np.sum([[part[k] for part in row] for row in parts], axis=0), 0, -1)
        .reshape(len(shifts), len(at), -1, len(rates))
        .sum(axis=0)
        for k in range(2)
    )
    return {"displacement": u, "velocity": rates * u, "pressure": p}


def plane_wave(
    material: dict[str, Any],
    wave: dict[str, Any],
    x: np.ndarray,
    t: float,
    anti_plane: bool = False,
) -> Traces:
    """Velocity[point, 3] and pressure[point] of a sine wave, as `initial` describes it."""
    n = np.pad(wave["direction"], (0, 3 - len(wave["direction"]))) / np.linalg.norm(
        wave["direction"]
    )
    k, mode = 2 * np.pi / wave["wavelength"], ["p", "slow-p", "s"].index(wave["mode"])

    def mismatch(s: complex) -> complex:
        medium = medium_at(material, s)
        return (s * (medium.p_waves()[mode][0] if mode < 2 else medium.shear_slowness) / k) ** 2 + 1

    s = -1j * k * (900 if mode == 1 else 2000)
    for _ in range(40):
        s -= mismatch(s) * 1e-6 * s / (mismatch(s * (1 + 1e-6)) - mismatch(s))
    phase = wave.get("amplitude", 1) * np.exp(1j * k * (x @ n) + s * t)
    if mode == 2:
        across = np.array(wave.get("polarisation", (0, 0, 1) if anti_plane else (-n[1], n[0], 0)))
        return {"velocity": np.outer(phase.imag, across / np.linalg.norm(across))}
    medium = medium_at(material, s)
    v = medium.p_waves()[mode][1]
    modulus = (
        medium.stiffness[1] @ v / v[0]
        if medium.porous
        else medium.stiffness[0, 0] - 4 / 3 * medium.shear
    )
    return {"velocity": np.outer(phase.imag, n), "pressure": (-modulus * 1j * k / s * phase).imag}
