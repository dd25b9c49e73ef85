"""Samples, probes, surfaces and averaged profiles."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..table import Array, Table, by_time_and_point
from .charts import chart, columns
from .markup import Content, Html, counted, gallery, note, number, table, tag
from .run import MOST_ITEMS, Run

_FAMILIES = {
    "Velocity": ("u", "v", "w"),
    "Reynolds stresses": ("uu", "vv", "ww", "uv", "uw", "vw"),
}
_MOST_LISTED = 8  # points that a table shows better than a curve
_MOST_PROBES = 7
_MOST_DOTS = 20_000


def _quantities(data: Table) -> list[str]:
    """The columns after those that say when and where. A scalar may be called `k`, or `area`."""
    names = list(data)
    last = "normal_z" if "normal_z" in names else "z"
    return names[names.index(last) + 1 :]


def _families(names: Sequence[str]) -> dict[str, list[str]]:
    """Columns that share a chart: the components of a vector or a tensor. Any other has its own."""
    families: dict[str, list[str]] = {}
    for name in names:
        title = next((title for title, members in _FAMILIES.items() if name in members), name)
        if name[-2:] in ("_x", "_y", "_z") and name[:-1] + "x" in names:
            title = name[:-2]
        elif title == name and name[1:] in names and all(first + name[1:] in names for first in "uvw"):
            title = f"Turbulent flux of {name[1:]}"
        families.setdefault(title, []).append(name)
    return families


def _charts(data: Table, label: str, along: Array, names: Sequence[str], **options: Any) -> Html | None:
    families = _families(names).items()
    return gallery(chart(title, label, columns(data, along, members), **options) for title, members in families)


def _positions(data: Table) -> Array:
    return np.column_stack([data[name] for name in "xyz"])


def _widest_coordinate(data: Table) -> str:
    """Round a body, x wins a near tie."""
    return "xyz"[int((np.ptp(_positions(data), axis=0) * [1.2, 1.1, 1]).argmax())]


def _telling_coordinate(data: Table, values: Array) -> str:
    """The one that explains most of the values' variance."""

    def explained(name: str) -> float:
        bins = np.digitize(data[name], np.linspace(data[name].min(), data[name].max(), 20))
        sums = np.bincount(bins, values - values.mean())
        return float((sums**2 / np.maximum(np.bincount(bins), 1)).sum())

    return max("xyz", key=explained)


def _along_points(data: Table) -> tuple[str, Array]:
    """The coordinate in which the points advance, or else the length of the path through them."""
    name = _widest_coordinate(data)
    if (np.diff(data[name]) > 0).all() or (np.diff(data[name]) < 0).all():
        return name, data[name]
    lengths = np.linalg.norm(np.diff(_positions(data), axis=0), axis=1)
    return "distance along the points", np.concatenate([[0], np.cumsum(lengths)])


def _sample(run: Run, data: Table) -> Iterator[Content]:
    places = [number(point[: run.dimensions].tolist(), 4) for point in _positions(data)[: _MOST_LISTED + 1]]
    names = _quantities(data)
    if len(places) <= _MOST_LISTED:
        rows = [(place, *(number(float(data[name][n])) for name in names)) for n, place in enumerate(places)]
        yield table(("Point", *names), rows)
        return
    yield note(f"From {places[0]} to {number(_positions(data)[-1, : run.dimensions].tolist(), 4)}.")
    yield _charts(data, *_along_points(data), names)


def _probe(run: Run, data: Table) -> Iterator[Content]:
    series = by_time_and_point(data)
    count = series["step"].shape[1]
    chosen = np.unique(np.linspace(0, count - 1, _MOST_PROBES).round().astype(int))
    places = {n: number([float(series[name][0, n]) for name in "xyz"[: run.dimensions]], 4) for n in chosen}
    clock = series[run.clock][:, 0]
    if count > len(chosen):
        yield note(f"{len(chosen)} of {counted(count, 'point')} are drawn.")
    yield gallery(
        chart(name, run.clock, {at: (clock, series[name][:, n]) for n, at in places.items()}, skips_start=True)
        for name in _quantities(data)
        if series[name].any()
    )


def _cell_rows(data: Table, names: Sequence[str]) -> Iterator[Content]:
    """Rows of cells or faces: as curves if they lie along grid lines, and as dots if they cover an area."""
    cells = np.column_stack([data[name] for name in "ijk"])
    follows = (abs(np.diff(cells, axis=0)).sum(axis=1) == 1) & (np.diff(data["block"]) == 0)
    breaks = np.flatnonzero(~follows) + 1
    if len(breaks) < max(2 * len(np.unique(data["block"])), 4):
        label = _widest_coordinate(data)
        broken = {name: np.insert(values, breaks, np.nan) for name, values in data.items()}
        yield _charts(broken, label, broken[label], names)
        return
    count = len(cells)
    rows = np.random.default_rng(0).permutation(count)[:_MOST_DOTS]  # a stride would fall into step with the grid
    some = {name: values[rows] for name, values in data.items()}
    yield note(f"A dot for each of {len(rows):,} rows" + (f", of {count:,}." if count > len(rows) else "."))
    label = _telling_coordinate(some, some[names[0]])
    yield _charts(some, label, some[label], names, dots=True)


def _surface(run: Run, data: Table) -> Iterator[Content]:
    names = [name for name in _quantities(data) if data[name].any()]
    means = {name: float(data[name] @ data["area"] / data["area"].sum()) for name in names}
    rows = [(name, *map(number, (means[name], float(data[name].min()), float(data[name].max())))) for name in names]
    yield table(("Quantity", "Mean over the area", "Least", "Most"), rows)
    if names:
        yield from _cell_rows(data, names)


def profiles(run: Run) -> Iterator[Content]:
    cells = ("block", "i", "j", "k", "x", "y", "z")
    if len(run.setting("statistics", "average") or []) >= run.dimensions - 1 and (
        data := run.table("statistics", cells)
    ):
        yield tag("h3", "Statistics")
        names = _quantities(data)
        yield from _sample(run, data) if len(data["x"]) == 1 else _cell_rows(data, names)
    kinds = (
        ("samples", "Sample", _sample, ("x", "y", "z")),
        ("surfaces", "Surface", _surface, (*cells, "area")),
        ("probes", "Probe", _probe, ("step", "time", "x", "y", "z")),
    )
    for folder, kind, draw, needs in kinds:
        names = run.names(folder)
        for name in names[:MOST_ITEMS]:
            if data := run.table(f"{folder}/{name}", needs):
                with run.reading(f"{folder}/{name}.csv"):
                    yield [tag("h3", f"{kind} {name}"), *draw(run, data)]
        if names[MOST_ITEMS:]:
            yield note(f"Not drawn, of the {folder}: {', '.join(names[MOST_ITEMS:])}.")
