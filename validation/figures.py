"""The common look of the studies' figures."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator
from PIL import Image
from skewflow import Array, Block, plot

from .runner import Runner

_WIDTH = 10  # inches, of 100 pixels


@contextmanager
def panels(runner: Runner, name: str, columns: int, rows: int = 1, height: float = 3.1) -> Iterator[list[Axes]]:
    """Axes to draw on, saved afterwards as NAME.png with a palette, which keeps the file small."""
    with matplotlib.rc_context({"font.size": 8, "lines.linewidth": 1.2, "lines.markersize": 4}):
        figure = Figure(figsize=(_WIDTH, rows * height), dpi=100, layout="constrained")
        all_axes = [figure.add_subplot(rows, columns, n + 1) for n in range(rows * columns)]
        yield all_axes
        explained: set[str] = set()
        for axes in all_axes:
            labels = set(axes.get_legend_handles_labels()[1])
            if labels - explained:
                axes.legend(frameon=False)
            explained |= labels
        runner.figures.mkdir(parents=True, exist_ok=True)
        path = runner.figures / f"{name}.png"
        figure.savefig(path, bbox_inches="tight")
    with Image.open(path) as image:
        image.convert("RGB").quantize(255, Image.Quantize.FASTOCTREE).save(path, optimize=True)


def field(axes: Axes, blocks: Sequence[Block], name: str, title: str, **options: Any) -> None:
    plot.field(axes, blocks, name, **options)
    axes.set_title(title)


def flow(axes: Axes, blocks: Sequence[Block], title: str, **options: Any) -> None:
    """Streamlines over the pressure."""
    field(axes, blocks, "p", title, **options)
    plot.streamlines(axes, blocks, colour="white", density=1)


def dots(axes: Axes, along: Array, values: Array, label: str | None = None) -> None:
    """Reference data."""
    axes.plot(along, values, "o", color="black", fillstyle="none", markeredgewidth=0.6, label=label)


def convergence(axes: Axes, steps: Sequence[float], errors: dict[str, list[float]], slope: int, **labels: str) -> None:
    """Errors against a cell count or time step, with a line of the given slope under the first series."""
    for label, series in errors.items():
        axes.loglog(steps, np.abs(series), "o-", label=label)
    guide = 0.5 * abs(next(iter(errors.values()))[-1]) * (np.array(steps) / steps[-1]) ** slope
    axes.loglog(steps, guide, "k:", label=f"slope {slope}")
    axes.set_xticks(steps, [f"{step:g}" for step in steps])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set(**labels)
