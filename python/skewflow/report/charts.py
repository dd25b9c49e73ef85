"""Curves as images. Titles and legends are HTML beside the image, so that matplotlib never reads a user's name."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterable, Mapping
from itertools import cycle, product

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from ..table import Array, Table
from .markup import Html, note, tag

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")  # told apart by all eyes
_STROKES = ("solid", "dashed", "dotted")
_STRETCHES = 600  # of a long curve: more than a chart has pixels
_LARGEST = 1e100  # matplotlib overflows in its ticks near the end of the floats

Curves = Mapping[str, tuple[Array, Array]]


def image(figure: Figure, description: str, kind: str = "svg") -> Html:
    data = io.BytesIO()
    figure.savefig(data, format=kind, dpi=140, metadata={"Date": None} if kind == "svg" else None)
    media = "image/svg+xml" if kind == "svg" else f"image/{kind}"
    return tag("img", src=f"data:{media};base64,{base64.b64encode(data.getvalue()).decode()}", alt=description)


def drawable(values: Array) -> Array:
    return np.where(abs(values) < _LARGEST, values, np.nan)


def thinned(x: Array, y: Array) -> tuple[Array, Array]:
    """Keeps the ends, and the lowest and the highest point of each stretch, so that no spike is lost. Gaps stay."""
    if len(y) <= 4 * _STRETCHES:
        return x, y
    kept = [0, len(y) - 1, *np.flatnonzero(np.isnan(y[1:]) & ~np.isnan(y[:-1]))[:_STRETCHES] + 1]
    for stretch in np.array_split(np.arange(len(y)), _STRETCHES):
        known = stretch[~np.isnan(y[stretch])]
        if len(known):
            kept += [known[y[known].argmin()], known[y[known].argmax()]]
    order = np.unique(kept)
    return x[order], y[order]


def _range_after_start(curves: Curves) -> tuple[float, float] | None:
    """The range without the first 2% of the points, if those would flatten all the rest."""
    whole = np.concatenate([y for _, y in curves.values()])
    later = np.concatenate([y[max(len(y) // 50, 2) :] for _, y in curves.values()])
    if np.isfinite(later).sum() < 10:
        return None
    low, high = np.nanmin(later), np.nanmax(later)
    if not 1e-9 * abs(high) < high - low < (np.nanmax(whole) - np.nanmin(whole)) / 2.5:
        return None
    return low - 0.2 * (high - low), high + 0.2 * (high - low)


def _size_before_runaway(curves: Curves) -> float | None:
    """The usual size, as a power of ten, of curves that end a thousand times larger."""
    usual = max(np.median(abs(y[np.isfinite(y)])) for _, y in curves.values())
    last = max(abs(y[np.isfinite(y)][-3:]).max() for _, y in curves.values())
    return float(10 ** np.ceil(np.log10(usual))) if 0 < 1000 * usual < last else None


def chart(
    title: str,
    along: str,
    curves: Curves,
    *,
    log: str = "",
    dots: bool = False,
    skips_start: bool = False,
    level: float | None = None,
) -> Html | None:
    """`log` names the logarithmic axes, of x and y. `level` is drawn as a line across. None if nothing shows."""
    curves = {name: (drawable(x), drawable(y)) for name, (x, y) in curves.items()}
    if "x" in log:
        curves = {name: (x[x > 0], y[x > 0]) for name, (x, y) in curves.items()}
    if "y" in log:
        curves = {name: (x, np.where(y > 0, y, np.nan)) for name, (x, y) in curves.items()}
    curves = {name: (x, y) for name, (x, y) in curves.items() if np.isfinite(x + y).any()}
    if not curves:
        return None

    figure = Figure(figsize=(4.4, 2.7))
    axes = figure.add_axes((0.17, 0.17, 0.8, 0.76))
    axes.set(xlabel=along, xscale="log" if "x" in log else "linear", yscale="log" if "y" in log else "linear")
    axes.grid(color="0.92")
    usual = _size_before_runaway(curves) if along in ("time", "step") and not log else None
    if usual:
        axes.set_yscale("symlog", linthresh=usual, linscale=2)
        axes.locator_params(axis="y", numticks=7)
    if "x" not in log:
        axes.locator_params(axis="x", nbins=6, integer=along == "step")
    legend = []
    for (name, (x, y)), (stroke, colour) in zip(curves.items(), cycle(product(_STROKES, _COLOURS))):
        if dots:
            axes.plot(x, y, ".", color=colour, markersize=2, rasterized=True)
        else:
            marker = "." if len(x) < 30 else ""
            axes.plot(*thinned(x, y), color=colour, linestyle=stroke, linewidth=1.2, marker=marker)
        legend.append(tag("span", tag("i", style=f"border-top-style: {stroke}; border-top-color: {colour}"), name))
    for name, axis in (("x", axes.xaxis), ("y", axes.yaxis)):
        low, high = axis.get_view_interval()
        if name in log and high < 100 * low:  # the powers of ten alone might give a single label
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(NullFormatter())
    if level:
        axes.axhline(level, color="0.4", linestyle="dashed", linewidth=0.8)
    limits = _range_after_start(curves) if skips_start and not usual else None
    if limits:
        axes.set_ylim(*limits)
    return tag(
        "figure",
        tag("figcaption", title),
        image(figure, f"{title} against {along}"),
        tag("div", legend, class_="legend") if list(curves) != [title] else None,
        note("The first values lie off the scale.") if limits else None,
    )


def columns(table: Table, along: Array, names: Iterable[str]) -> Curves:
    """Those of the named columns that the table has and that are not all zero."""
    return {name: (along, table[name]) for name in names if name in table and table[name].any()}
