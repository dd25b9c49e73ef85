"""Draw 2D blocks, or layers of 3D ones, on matplotlib axes.

A curved layer is seen along the coordinate axis that is most nearly normal to it.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import repeat

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.contour import ContourSet
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import LinearTriInterpolator, Triangulation

from .block import Block
from .errors import ResultError
from .projection import coordinates_shown, outline
from .table import Array

_BANDS = 25  # odd, so that zero lies inside a band of a symmetric scale
_FEW_BLOCKS = 16  # each set of contours takes a fixed time, so more blocks share one
_RASTER = 300
_CLIPPED_PERCENT = 1  # at each end of the colour scale: singular corners would use all of it up


def field(
    axes: Axes,
    blocks: Sequence[Block],
    name: str,
    *,
    limits: Sequence[float] | None = None,
    colours: str | None = None,
    bands: int = _BANDS,
    colour_bar: bool = True,
) -> None:
    """Filled contours through the unsmoothed cell values."""
    plane = _set_up(axes, blocks)
    values = [block[name] for block in blocks]
    if values[0].ndim != 2:
        raise ResultError(f"'{name}' is a vector: choose a component, such as {name}_z")
    signed = name.startswith("vorticity") or name == "q_criterion"
    low, high = limits or _colour_range(values, signed)
    if not low < high:
        raise ResultError(f"the colour scale from {low} to {high} is empty")
    colours = colours or ("RdBu_r" if signed else "RdYlBu_r" if name in ("T", "temperature") else "viridis")
    levels = np.linspace(low, high, bands + 1)
    points = [_centres_and_rim(block)[..., plane] for block in blocks]
    values = [_extend_to_rim(cell_values) for cell_values in values]
    contours: ContourSet
    if len(blocks) > _FEW_BLOCKS:
        contours = axes.tricontourf(*_as_triangles(points, values), levels=levels, cmap=colours, extend="both")
    else:
        for at, heights in zip(points, values):
            contours = axes.contourf(at[..., 0], at[..., 1], heights, levels, cmap=colours, extend="both")
    if colour_bar:
        ticks = [tick for tick in MaxNLocator(6).tick_values(low, high) if low <= tick <= high]
        axes.figure.colorbar(contours, cax=axes.inset_axes((1.02, 0, 0.03, 1)), ticks=ticks)


def streamlines(axes: Axes, blocks: Sequence[Block], *, colour: str = "black", density: float = 1.3) -> None:
    """Lines along the velocity in the plane of the picture, within the present limits of the axes."""
    plane = _set_up(axes, blocks)
    left, right, bottom, top = axes.axis()
    x, y = np.meshgrid(np.linspace(left, right, _RASTER), np.linspace(bottom, top, _RASTER))
    u, v = _velocity_at(blocks, plane, x, y)
    shape = np.sqrt((right - left) / (top - bottom))
    spacing = (max(density * shape, 0.2), max(density / shape, 0.2))
    axes.streamplot(x, y, u, v, density=spacing, color=colour, linewidth=0.5, arrowsize=0.5)
    axes.axis((left, right, bottom, top))


def grid(axes: Axes, blocks: Sequence[Block], *, colour: str | list[str] = "black", width: float = 0.25) -> None:
    """`colour` is one for all blocks, or a list with one for each."""
    plane = _set_up(axes, blocks)
    for block, own in zip(blocks, colour if isinstance(colour, list) else repeat(colour)):
        nodes = block.nodes[..., plane]
        axes.add_collection(LineCollection([*nodes, *nodes.swapaxes(0, 1)], colors=own, linewidths=width))


def _set_up(axes: Axes, blocks: Sequence[Block]) -> list[int]:
    """Labels the axes, fits them to the blocks unless their limits are set, and returns the two coordinates shown."""
    plane = coordinates_shown(blocks)
    if axes.get_autoscale_on():
        x, y = np.concatenate([block.nodes[..., plane].reshape(-1, 2) for block in blocks]).T
        axes.axis((x.min(), x.max(), y.min(), y.max()))
    axes.set(aspect="equal", xlabel="xyz"[plane[0]], ylabel="xyz"[plane[1]])
    return plane


def _colour_range(values: Sequence[Array], signed: bool) -> tuple[float, float]:
    cells = np.concatenate([v[np.isfinite(v)] for v in values]).astype(float)
    if len(cells) == 0:
        raise ResultError("the field has no finite value")
    low, high = np.percentile(cells, [_CLIPPED_PERCENT, 100 - _CLIPPED_PERCENT])
    if high - low <= 1e-12 * abs(high):  # all that varies lies in a few cells, as a dye does at first
        low, high = cells.min(), cells.max()
    if signed:
        low, high = -max(-low, high), max(-low, high)
    margin = max(1, 1e-6 * abs(high)) if high - low <= 1e-12 * abs(high) else 0
    return low - margin, high + margin


def _centres_and_rim(block: Block) -> Array:
    """The cell centres, framed by the centres of the block's outer faces and by its corners."""
    return Block(np.pad(block.nodes, ((1, 1), (1, 1), (0, 0)), mode="edge"), {}).centres


def _extend_to_rim(values: Array) -> Array:
    """Values at `_centres_and_rim`, by linear extrapolation over half a cell."""
    return np.asarray((np.pad(values, 1, mode="reflect", reflect_type="odd") + np.pad(values, 1, mode="edge")) / 2)


def _as_triangles(points: Sequence[Array], values: Sequence[Array]) -> tuple[Triangulation, Array]:
    """Structured sets of points as one mesh, without the triangles at values that are not finite."""
    halves = []
    first = 0
    for heights in values:
        n = first + np.arange(heights.size).reshape(heights.shape)
        for corner in (n[:-1, 1:], n[1:, :-1]):
            halves.append(np.stack([n[:-1, :-1], corner, n[1:, 1:]], axis=-1).reshape(-1, 3))
        first += heights.size
    triangles = np.concatenate(halves)
    x, y = np.concatenate([at.reshape(-1, 2) for at in points]).T
    flat = np.concatenate([heights.ravel() for heights in values])
    return Triangulation(x, y, triangles, ~np.isfinite(flat[triangles]).all(axis=1)), flat


def _velocity_at(blocks: Sequence[Block], plane: list[int], x: Array, y: Array) -> list[Array]:
    """The two components at the given points; NaN outside the blocks."""
    inside = np.zeros(x.size, dtype=bool)
    for block in blocks:
        inside |= Path(outline(block)[:, plane]).contains_points(np.column_stack([x.ravel(), y.ravel()]))
    centres = np.concatenate([block.centres[..., plane].reshape(-1, 2) for block in blocks])
    name = "velocity" if "velocity" in blocks[0].fields else "mean_velocity"
    velocity = np.concatenate([block[name][..., plane].reshape(-1, 2) for block in blocks])
    if len(centres) < 4 or np.ptp(centres, axis=0).min() == 0:
        raise ResultError("streamlines need a layer of at least 2 x 2 cells")
    # Without a frame, centres along an oblique wall would make triangles of no area.
    frame = centres.mean(axis=0) + 2 * np.ptp(centres, axis=0).max() * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    velocity = np.concatenate([velocity, np.full((4, 2), np.nan)])
    try:
        points = np.concatenate([centres, frame])
        mesh = Triangulation(points[:, 0], points[:, 1])
        components = [LinearTriInterpolator(mesh, values)(x, y).filled(np.nan) for values in velocity.T]
    except (RuntimeError, ValueError) as error:
        raise ResultError(f"streamlines need a layer that does not overlap itself: {error}") from error
    return [np.where(inside.reshape(x.shape), component, np.nan) for component in components]
