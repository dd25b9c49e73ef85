"""Averages over time: profiles, walls, the budget of turbulent kinetic energy, and spectra."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..stored import files_of, stored_blocks
from ..table import Table, by_line_and_mode
from .charts import chart
from .cuts import whole
from .markup import Content, counted, gallery, note, number, tag
from .pictures import cut_pictures
from .profiles import CELL_COLUMNS, MOST_CURVES, cell_rows, each_table, quantities, spread, surface_table
from .run import Run


def _averaged(run: Run) -> list[str]:
    return list(run.setting("statistics", "average") or [])


def _pictures(run: Run, name: str, title: str) -> Content:
    """On the cut that lies across an averaged direction, if there is one."""
    if not run.cuts or not (run.folder / f"{name}.h5").exists():
        return None
    axes = ["kji".index(direction) for direction in _averaged(run)]
    cut = max(run.cuts, key=lambda cut: all(layer.axis in axes for layer in cut.layers))
    grid, (values,) = files_of(run.folder, name)
    return cut_pictures(title, cut, stored_blocks(grid, values))


def _closure(budget: Table) -> Content:
    peak = abs(budget["production"]).max()
    if not peak > 0:
        return None
    return note(
        f"Each term has the sign with which it changes the energy. Their sum is at most "
        f"{100 * abs(budget['sum']).max() / peak:.3g}% of the peak production, and falls as the averaging goes on."
    )


def _in_cells(run: Run, name: str, title: str) -> Iterator[Content]:
    """Curves if the averaging leaves one direction, and pictures if it leaves more."""
    is_budget = name == "budget"
    is_profile = len(_averaged(run)) >= run.dimensions - 1
    needs = (*CELL_COLUMNS, "production", "sum") if is_budget else CELL_COLUMNS
    data = run.table(name, needs) if is_profile or is_budget else {}
    if data and is_profile:
        terms = [column for column in quantities(data) if column not in ("energy", "change")]
        yield tag("h3", title)
        yield from cell_rows(run, data, {"Terms": terms, "energy": ["energy"]} if is_budget else None)
    else:
        with run.reading(f"{name}.h5"):
            yield _pictures(run, name, title)
    if data and is_budget:
        yield _closure(data)


def _wall(run: Run, name: str, data: Table) -> Iterator[Content]:
    yield surface_table(data)
    if run.dimensions == 2 or _averaged(run):
        yield from cell_rows(run, data)
    else:
        grid, (values,) = files_of(run.folder, f"surface_statistics/{name}")
        pieces = stored_blocks(grid, values)
        yield cut_pictures("", whole(pieces), pieces)


def _spectra(run: Run, _: str, data: Table) -> Iterator[Content]:
    lines = by_line_and_mode(data)
    count = len(lines["mode"])
    places = {n: number([float(lines[name][n, 0]) for name in "xyz"[: run.dimensions]], 3) for n in spread(count)}
    some = f"{MOST_CURVES} of {counted(count, 'line')} are drawn. " if count > MOST_CURVES else ""
    yield note(some, "Each mode's share of the variance. A line is named by its first cell.")
    yield gallery(
        chart(
            name,
            "wavenumber",
            {at: (lines["wavenumber"][n], lines[name][n]) for n, at in places.items()},
            log="x" if np.any(data[name][data["mode"] > 0] < 0) else "xy",  # a cospectrum has both signs
        )
        for name in quantities(data)
    )


def statistics(run: Run) -> Iterator[Content]:
    if run.setting("statistics") is not None and not (run.folder / "statistics.h5").exists():
        yield note("There are none yet: a run writes them when it ends or stops after statistics.start.")
    if "statistics_start" in run.summary:
        yield note(f"Averages from time {number(run.summary['statistics_start'])} to {number(run.summary['time'])}.")
    yield from _in_cells(run, "statistics", "Means and second moments")
    yield from each_table(run, "surface_statistics", "Means on", _wall, (*CELL_COLUMNS, "area"))
    yield from _in_cells(run, "budget", "Budget of turbulent kinetic energy")
    yield from each_table(run, "spectra", "Spectra", _spectra, (*CELL_COLUMNS, "mode", "wavenumber"))
