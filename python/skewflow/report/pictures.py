"""The grid, and fields on planes."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import plot
from ..block import Block
from ..projection import coordinates_shown
from ..stored import StoredBlock, series_files, step_and_time, stored_blocks
from .charts import drawable, image
from .cuts import Cut, whole
from .flatten import is_in_full_view, unrolled
from .markup import Content, Html, counted, folded, gallery, note, number, table, tag
from .profiles import lines
from .quality import worst_cells
from .run import MOST_ITEMS, Run

Window = tuple[float, float, float, float]  # left, right, bottom, top

_FLATTEST = 12  # width over height, or its inverse, up to which a picture is to scale
_MOST_GRID_CELLS = 20_000  # beyond which lines merge into black
_BLOCK_COLOURS = ("#0b5cad", "#c2570c", "#1a7f37", "#8250df", "#9a6700", "#bf3989")


class _View:
    """The surface of a cut, and the part of it that pictures show."""

    def __init__(self, cut: Cut, blocks: list[Block], labels: Sequence[str] = ()) -> None:
        self.is_unrolled = not (cut.is_flat or is_in_full_view(blocks))
        self.blocks = blocks = unrolled(blocks) if self.is_unrolled else blocks
        self._labels = labels
        plane = coordinates_shown(blocks)
        nodes = [block.nodes[..., plane] for block in blocks]
        points = np.concatenate([each.reshape(-1, 2) for each in nodes])
        (left, bottom), (right, top) = low, high = points.min(axis=0), points.max(axis=0)
        self.whole: Window = (left, right, bottom, top)

        # Round a body in a wide domain, all that matters is where the smaller cells lie.
        sizes = np.concatenate([np.linalg.norm(each[1:, 1:] - each[:-1, :-1], axis=-1).ravel() for each in nodes])
        centres = np.concatenate([block.centres[..., plane].reshape(-1, 2) for block in blocks])
        fine = centres[sizes <= 1.01 * np.quantile(sizes, 0.6)]
        middle, reach = (fine.max(axis=0) + fine.min(axis=0)) / 2, np.ptp(fine, axis=0) / 2
        reach = np.maximum(reach, reach.max() / 2)
        start, end = np.maximum(middle - reach, low), np.minimum(middle + reach, high)
        is_small = not self.is_unrolled and 0 < np.prod(end - start) < np.prod(high - low) / 10
        self.close: Window | None = (start[0], end[0], start[1], end[1]) if is_small else None

    @property
    def best(self) -> Window:
        return self.close or self.whole

    @property
    def is_wide(self) -> bool:
        return _flatness(self.best) > 1.7

    def picture(self, axes: Axes, title: str, window: Window, remark: str) -> Html:
        if self.is_unrolled:
            axes.set(xlabel="length along the surface", ylabel="")
            for block, label in zip(self.blocks[:MOST_ITEMS], self._labels):
                axes.text(block.nodes[-1, 0, 0], block.nodes[-1, 0, 1], label, va="bottom", fontsize=7)
            axes.spines[["top", "right"]].set_visible(False)
        if not 1 / _FLATTEST <= _flatness(window) <= _FLATTEST:
            axes.set_aspect("auto")
            remark = f"{remark} Not to scale."
        assert isinstance(axes.figure, Figure)
        drawing = image(axes.figure, title, "png")
        return tag("figure", tag("figcaption", title), drawing, note(remark) if remark else None)


def _flatness(window: Window) -> float:
    return (window[1] - window[0]) / (window[3] - window[2])


def _axes(window: Window, wide: bool) -> Axes:
    width = 6.6 if wide else 4.6
    left, right, below, above = 0.65, 0.85, 0.42, 0.25  # inches; the colour bar is on the right
    across = width - left - right
    up = float(np.clip(across / _flatness(window), 0.9, across))
    height = below + up + above
    axes = Figure(figsize=(width, height)).add_axes((left / width, below / height, across / width, up / height))
    axes.axis(window)
    axes.locator_params(axis="x", nbins=max(int(2 * min(across, up * _flatness(window))) - 1, 2))
    return axes


def _field_names(blocks: Sequence[Block]) -> list[str]:
    """Vectors by component. The velocity and the pressure come first."""
    fields = blocks[0].fields
    order = sorted(fields, key=lambda name: (not name.endswith("velocity"), not name.endswith("pressure")))
    return [name + end for name in order for end in (["_x", "_y", "_z"] if fields[name].ndim == 3 else [""])]


def _ribbon_charts(blocks: Sequence[Block]) -> Html | None:
    """Pieces that are one cell wide, as a boundary of a 2D grid is, give curves."""
    centres = np.concatenate([block.centres.reshape(-1, 3) for block in blocks])
    data = dict(zip("xyz", centres.T))
    data.update({name: np.concatenate([block[name].ravel() for block in blocks]) for name in _field_names(blocks)})
    return lines(data, np.cumsum([block.centres.size // 3 for block in blocks])[:-1].tolist())


def _field_pictures(view: _View) -> Iterator[Content]:
    blocks = view.blocks
    if view.is_unrolled:
        yield note(
            "The surface is unrolled: in each piece, the first of its grid directions i, j, k runs to the right."
        )
    pictures: list[Html] = []
    uniform = []
    names = _field_names(blocks)
    for name in names[:MOST_ITEMS]:
        shown = [Block(block.nodes, {name: drawable(block[name].astype(float))}) for block in blocks]
        values = np.concatenate([block[name].ravel() for block in shown])
        known = values[np.isfinite(values)]
        if len(known) == 0 or np.ptp(known) == 0:
            uniform.append(f"{name} is {number(float(values[0]))}")
            continue
        remark = f"From {number(float(known.min()), 4)} to {number(float(known.max()), 4)}."
        if len(known) < len(values):
            remark += f" Not finite in {counted(len(values) - len(known), 'cell')}."
        views = {name: view.best}
        if view.close and not pictures:
            views = {f"{name}, whole domain": view.whole, **views}
        for title, window in views.items():
            axes = _axes(window, view.is_wide)
            plot.field(axes, shown, name)
            pictures.append(view.picture(axes, title, window, remark))
    yield gallery(pictures, wide=view.is_wide)
    if uniform:
        yield note(f"The same everywhere: {'; '.join(uniform)}.")
    if names[MOST_ITEMS:]:
        yield note(f"Not drawn: {', '.join(names[MOST_ITEMS:])}.")


def cut_pictures(title: str, cut: Cut, stored: Sequence[StoredBlock]) -> Content:
    stride, blocks = cut.stride(stored), cut.read(stored)
    is_ribbon = not cut.is_flat and all(2 in block.nodes.shape[:2] for block in blocks)
    return [
        tag("h3", f"{title}, {cut.title}" if cut.title else title) if title else None,
        note(f"One cell in {stride} is read in each direction.") if stride > 1 else None,
        _ribbon_charts(blocks) if is_ribbon else list(_field_pictures(_View(cut, blocks, cut.labels(stored)))),
    ]


def _latest(run: Run, folder: Path, title: str, cuts: Sequence[Cut] | None) -> list[Content]:
    """Pictures of the last file of a series that can be read. Without `cuts` it is drawn whole."""
    files = series_files(folder)
    for path in reversed(files[-3:]):
        with run.reading(path.name):
            step, time = step_and_time(path)
            when = f"step {step:,}" if run.is_steady else f"time {number(time)}"
            blocks = stored_blocks(folder / "grid.h5", path)
            return [cut_pictures(f"{title} at {when}", cut, blocks) for cut in cuts or [whole(blocks)]]
    return []


def planes(run: Run) -> Iterator[Content]:
    names = run.result.planes
    for name in names[:MOST_ITEMS]:
        yield from _latest(run, run.folder / "planes" / name, f"Plane {name}", None)
    if names[MOST_ITEMS:]:
        yield note(f"Not drawn: {', '.join(names[MOST_ITEMS:])}.")
    if not run.cuts:
        return
    yield from _latest(run, run.folder / "fields", "Snapshot", run.cuts) or [note("There is no snapshot to draw.")]


def _grid_pictures(cut: Cut, grid: Sequence[StoredBlock]) -> Iterator[Html]:
    view = _View(cut, cut.read(grid, _MOST_GRID_CELLS))
    stride = cut.stride(grid, _MOST_GRID_CELLS)
    remark = f"One line in {stride} is drawn." if stride > 1 else ""
    title = f"Grid, {cut.title}" if cut.title else "Grid"
    colours = [_BLOCK_COLOURS[layer.block % len(_BLOCK_COLOURS)] for layer in cut.layers]
    for caption, window in ((title, view.whole), (f"{title}, close up", view.close)):
        if window:
            axes = _axes(window, False)
            plot.grid(axes, view.blocks, colour=colours)
            yield view.picture(axes, caption, window, remark)


def grid(run: Run) -> Iterator[Content]:
    if not run.grid:
        return
    worst, is_whole = worst_cells(run.grid)
    rows = [
        (
            measure,
            f"{cell.value:.1f}°" if measure == "skewness" else number(cell.value, 4),
            str(cell.block),
            ", ".join(map(str, cell.cell)),
            number(cell.centre[: run.dimensions], 4),
        )
        for measure, cell in worst.items()
    ]
    yield table(("Measure", "Worst" if is_whole else "Worst found", "Block", "Cell", "Centre"), rows)
    yield note(
        "Skewness is the miss of a right angle, and stretching the ratio of the lengths of neighbours. ",
        "Periodic joins are left out here; "
        if is_whole
        else "This large grid was measured along some grid lines only; ",
        "skewflow check measures everything.",
    )
    yield gallery(picture for cut in run.cuts for picture in _grid_pictures(cut, run.grid))
    sizes = [
        (str(n), " × ".join(map(str, block.cells[::-1])), number(math.prod(block.cells)))
        for n, block in enumerate(run.grid, 1)
    ]
    yield folded(f"The size of {counted(len(sizes), 'block')}", table(("Block", "Along i, j, k", "Cells"), sizes))
