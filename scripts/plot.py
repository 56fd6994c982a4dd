#!/usr/bin/python3
"""Draws a finished run: traces.png, gather.png, snapshots.png, energy.png, spectra.png and
harmonics.png, as far as it has those."""

import argparse
import sys
from pathlib import Path
from typing import NoReturn

import h5py
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

MOST_LINES = 6  # more receivers are drawn one above another, and as a gather
MOST_WIGGLES = 20
MOST_TIMES = 4
Plane = tuple[int, float]  # an axis, and a place on it in m


def unit_for(size: float, unit: str) -> tuple[float, str]:
    """A factor and a prefixed unit that put `size` between 1 and 1000."""
    power = int(np.clip(np.floor(np.log10(size) / 3), -3, 1 + (unit == "Hz"))) if size > 0 else 0
    return 1000.0**-power, ["n", "µ", "m", "", "k", "M"][power + 3] + unit


def draw_wiggles(
    axes: Axes, times: np.ndarray, values: np.ndarray, names: list[str], label: str
) -> None:
    """Evenly chosen receivers, each scaled to its own peak, which stands at its right."""
    chosen = np.arange(0, len(names), -(-len(names) // MOST_WIGGLES))
    peaks = np.abs(values[chosen]).max(axis=1)
    for row, (trace, peak) in enumerate(zip(values[chosen], peaks)):
        curve = 0.9 * trace / max(peak, 1e-4 * peaks.max(), 1e-300) - row
        axes.fill_between(times, -row, curve, curve > -row, True, color="0.6", linewidth=0)
        axes.plot(times, curve, "k", linewidth=0.6)
    rows = -np.arange(len(chosen))
    axes.set_yticks(rows, [names[r] for r in chosen], fontsize=7)
    axes.margins(x=0, y=0.01)
    right = axes.secondary_yaxis("right")
    right.set_yticks(rows, [f"{peak:.2g}" for peak in peaks], fontsize=7)
    right.set_ylabel(f"peak of {label}")


def draw_traces(file: h5py.File, shot: int, spectra: bool, gather: bool = True) -> Figure:
    """Of spectra it draws the amplitudes."""
    names = [name[:40].replace("$", r"\$") for name in file["receivers/name"].asstr()]
    group = file["spectra"] if spectra else file
    along, unit = ("frequency", "Hz") if spectra else ("time", "s")
    factor, unit = unit_for(group[along][-1], unit)
    places = factor * group[along][:]
    dimension = file["receivers/position"].shape[1]
    panels = [
        (field, c)
        for field in ("displacement", "velocity", "pressure")
        if field in group
        for c in range(group[field].shape[2])
    ]
    axis_names = "z" if file.attrs.get("anti_plane") else "xyz"
    height = 2.1 if gather or len(names) <= MOST_LINES else 3.2
    figure = Figure(figsize=(9, 0.6 + height * len(panels)), layout="constrained")
    rows = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    across = spectra and len(places) < min(len(names), MOST_LINES + 1)
    for axes, (field, component) in zip(rows, panels):
        values = group[field][shot, :, component]
        values = np.abs(values) if spectra else values
        unsure = group[field].shape[2] < dimension and axis_names != "z"
        axis = "" if field == "pressure" or unsure else f" {axis_names[component]}"
        label = f"{field}{axis} ({group[field].attrs['units']})"
        if across or len(names) <= MOST_LINES:
            curves = (np.arange(len(names)) + 1, values) if across else (places, values.T)
            lines = axes.plot(*curves, linewidth=1, marker="." if spectra else "")
            axes.set_ylabel(label)
            keys = [f"{place:.4g} {unit}" for place in places] if across else names
            rows[0].legend(lines, keys, loc="upper left")
        elif not gather:
            draw_wiggles(axes, places, values, names, label)
        else:
            limit = np.percentile(np.abs(values), 99.5) or 1
            image = axes.pcolormesh(
                places,
                np.arange(len(names)) + 1,
                values,
                cmap="magma_r" if spectra else "RdBu_r",
                vmin=0 if spectra else -limit,
                vmax=limit,
            )
            axes.set(ylabel="receiver", ylim=(len(names) + 0.5, 0.5))
            figure.colorbar(image, ax=axes, label=label)
    rows[-1].set_xlabel("receiver" if across else f"{along} ({unit})")
    return figure


def draw_energy(energy: h5py.Group, shot: int) -> Figure:
    factor, unit = unit_for(energy["time"][-1], "s")
    figure = Figure(figsize=(7, 3.5), layout="constrained")
    axes = figure.subplots()
    axes.plot(factor * energy["time"][:], np.atleast_2d(energy["total"])[shot], linewidth=1)
    axes.set(xlabel=f"time ({unit})", ylabel=f"energy ({energy['total'].attrs['units']})")
    return figure


def section(corners: np.ndarray, x: float) -> tuple[np.ndarray, list[np.ndarray]]:
    """The cells cut where the first coordinate is `x`, and their outlines in the others."""
    low, high = corners[..., 0].min(), corners[..., 0].max()
    height = corners[..., 0] - np.clip(x + 1e-6 * (high - low), low, high - 1e-6 * (high - low))
    cut = np.flatnonzero((height.min(axis=1) < 0) & (height.max(axis=1) > 0))
    edges = np.array(
        [(k, k // 4 * 4 + (k + 1) % 4) for k in range(8)] + [(k, k + 4) for k in range(4)]
        if corners.shape[1] == 8
        else [(a, b) for a in range(4) for b in range(a)]
    )
    outlines = []
    for points, h in zip(corners[cut, :, 1:], height[cut]):
        a, b = edges[(h[edges[:, 0]] > 0) != (h[edges[:, 1]] > 0)].T
        outline = points[a] + (points[b] - points[a]) * (h[a] / (h[a] - h[b]))[:, None]
        spokes = outline - outline.mean(axis=0)
        outlines.append(outline[np.argsort(np.arctan2(spokes[:, 1], spokes[:, 0]))])
    return cut, outlines


def draw_map(axes: Axes, outlines: list[np.ndarray], values: np.ndarray, label: str) -> None:
    signed = values.ndim == 1
    values = values if signed else np.linalg.norm(values.astype(float), axis=1)
    limit = np.percentile(np.abs(values), 99.5) or 1
    cells = PolyCollection(
        outlines,
        array=values,
        cmap="RdBu_r" if signed else "magma_r",
        clim=(-limit * signed, limit),
        antialiased=False,
        linewidths=0,
    )
    axes.add_collection(cells)
    axes.margins(0)
    axes.locator_params(axis="x", nbins=4)
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.set_aspect("equal")
    axes.figure.colorbar(cells, ax=axes, label=label if signed else "size of " + label, shrink=0.8)


def draw_pictures(file: h5py.File, shot: int, dimension: int, cut: Plane, spectra: bool) -> Figure:
    """A 3D model is cut by the plane. Of spectra it draws the real part."""
    group = file.get(f"shots/{shot:04}", file)["spectra" if spectra else "snapshots"]
    points = file["mesh/points"][:]
    factor, unit = unit_for(np.ptp(points, axis=0).max(), "m")
    pieces, at_points = file["mesh/cells"][:], file.attrs.get("values_at") == "points"
    shown = [axis for axis in range(3) if axis != cut[0]] if dimension == 3 else [0, 1]
    if dimension == 3:
        heights = points[:, cut[0]][pieces] - cut[1]
        margin = 1e-5 * np.ptp(points[:, cut[0]])
        near = np.flatnonzero((heights.min(axis=1) < margin) & (heights.max(axis=1) > -margin))
        if not len(near):
            fail(f"the mesh has no cells at {'xyz'[cut[0]]} = {cut[1]:g} m; choose another --slice")
        corners = factor * points[pieces[near]][..., [cut[0], *shown]]
        cells, outlines = section(corners, factor * cut[1])
        cells = near[cells]
    else:
        corners = factor * points[pieces]
        cells, outlines = np.argsort(corners[:, 0, 0]), []
    outlines = outlines or list(corners[cells, :, :2])
    times, fields = file["frequency" if spectra else "time"][:], list(group["0000"])
    distinct = np.unique(times, return_index=True)[1]
    chosen = np.unique(distinct[np.linspace(0, len(distinct) - 1, MOST_TIMES).round().astype(int)])
    wide, high = np.ptp(points, axis=0)[shown] if dimension > 1 else (1, 0.7)
    plane = f", {'xyz'[cut[0]]} = {factor * cut[1]:.10g} {unit}" if dimension == 3 else ""
    tallness = np.clip(high / wide, 0.4, 1.5)
    time_factor, time_unit = unit_for(times[-1], "Hz" if spectra else "s")
    figure = Figure(
        figsize=(5.2 * len(fields), (0.9 + 3.3 * tallness) * len(chosen)), layout="constrained"
    )
    for row, n in zip(figure.subplots(len(chosen), len(fields), squeeze=False), chosen):
        for axes, field in zip(row, fields):
            data = group[f"{n:04}/{field}" + "/real" * spectra]
            name = "real " * spectra + field
            label = f"{name} ({data.attrs['units']})"
            values = data[:][pieces[cells]].mean(axis=1) if at_points else data[:][cells]
            if values.ndim == 2 and np.count_nonzero(values.any(axis=0)) == 1:
                axis = int(np.argmax(values.any(axis=0)))
                values, label = values[:, axis], f"{name} {'xyz'[axis]} ({data.attrs['units']})"
            if dimension == 1:
                axes.plot(corners[cells, :, 0].mean(axis=1), values, linewidth=1)
            else:
                draw_map(axes, outlines, values, label)
            axes.set(
                title=f"{name} at {time_factor * times[n]:.4g} {time_unit}{plane}",
                xlabel=f"{'xyz'[shown[0]]} ({unit})",
                ylabel=label if dimension == 1 else f"{'xyz'[shown[1]]} ({unit})",
            )
    return figure


def choose_plane(traces: h5py.File, points: np.ndarray, shot: int, typed: str | None) -> Plane:
    """By default the upright plane through the source that lies nearest to the receivers."""
    sources = traces["sources/position"][:][shots_of_sources(traces) == shot]
    through = sources[0] if len(sources) else (points.min(axis=0) + points.max(axis=0)) / 2
    if typed is None:
        apart = np.abs(traces["receivers/position"][:, :2] - through[:2]).sum(axis=0)
        axis = int(np.argmin(apart))
        return axis, through[axis]
    name, given, place = typed.partition("=")
    try:
        axis = ["x", "y", "z"].index(name.strip().lower())
        return axis, float(place) if given else through[axis]
    except ValueError:
        fail(f"--slice {typed}: give an axis and perhaps a place in metres, as in y or z=-250")


def draw_run(folder: Path, traces: h5py.File, shot: int, plane: str | None) -> dict[str, Figure]:
    figures = {}
    dimension = traces["receivers/position"].shape[1]
    if plane is not None and (dimension < 3 or not (folder / "fields.h5").is_file()):
        fail("--slice has no effect without snapshots of a 3D model; remove it")
    if len(traces["receivers/name"]) and len(traces["time"]):
        figures["traces.png"] = draw_traces(traces, shot, False, gather=False)
        if len(traces["receivers/name"]) > MOST_LINES:
            figures["gather.png"] = draw_traces(traces, shot, False)
    if len(traces["receivers/name"]) and "spectra" in traces:
        figures["spectra.png"] = draw_traces(traces, shot, True)
    if "energy" in traces:
        figures["energy.png"] = draw_energy(traces["energy"], shot)
    if (folder / "fields.h5").is_file():
        with h5py.File(folder / "fields.h5") as fields:
            cut = (
                choose_plane(traces, fields["mesh/points"][:], shot, plane)
                if dimension == 3
                else (0, 0.0)
            )
            if len(fields["time"]):
                figures["snapshots.png"] = draw_pictures(fields, shot, dimension, cut, False)
            if "frequency" in fields:
                figures["harmonics.png"] = draw_pictures(fields, shot, dimension, cut, True)
    return figures


def shots_of_sources(traces: h5py.File) -> np.ndarray:
    return np.array(traces.get("sources/shot", np.zeros(len(traces["sources/position"]), int)))


def fail(message: str, status: int = 2) -> NoReturn:
    print(f"biotwave: {message}", file=sys.stderr)
    sys.exit(status)


def read_and_draw(options: argparse.Namespace) -> dict[str, Figure]:
    with h5py.File(options.folder / "traces.h5") as traces:
        if traces.attrs["format_version"] > 1:
            fail(f"{options.folder} has a later format; draw it with the biotwave that wrote it")
        last = shots_of_sources(traces).max(initial=0)
        if not 0 <= options.shot <= last:
            fail(f"--shot must be from 0 to {last}")
        figures = draw_run(options.folder, traces, options.shot, options.slice)
    for figure in figures.values() if last else []:
        figure.suptitle(f"shot {options.shot}")
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(prog="biotwave plot", description=__doc__)
    parser.add_argument("folder", type=Path, metavar="DIR", help="the results of biotwave run")
    parser.add_argument(
        "--shot", type=int, default=0, metavar="N", help="which to draw, counted from 0"
    )
    parser.add_argument(
        "--slice",
        metavar="AXIS[=METRES]",
        help="where to cut a 3D model; by default through the source",
    )
    parser.add_argument("-o", "--output", type=Path, metavar="FOLDER", help="by default DIR")
    options = parser.parse_args()
    output = options.output or options.folder
    if not (options.folder / "traces.h5").is_file():
        fail(f"{options.folder} has no traces.h5; give the folder of a finished run")
    try:
        figures = read_and_draw(options)
    except (OSError, KeyError, IndexError) as error:
        fail(f"{options.folder} holds damaged or incomplete results: {error}")
    try:
        output.mkdir(parents=True, exist_ok=True)
        for name, figure in figures.items():
            figure.savefig(output / name, dpi=110)
            print(f"drew {output / name}")
    except OSError as error:
        fail(f"cannot write in {output}: {error.strerror}; choose another folder with -o", 4)


if __name__ == "__main__":
    main()
