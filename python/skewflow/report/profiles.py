"""Tables of points, faces and cells as curves: samples, surfaces and probes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Callable

import numpy as np

from ..table import Array, Table, by_time_and_point
from .charts import chart, columns
from .markup import Content, Html, counted, gallery, note, number, table, tag
from .run import MOST_ITEMS, Run

CELL_COLUMNS = ("block", "i", "j", "k", "x", "y", "z")
MOST_CURVES = 7  # in a chart that has one for each point or line

_FAMILIES = {"Velocity": ("u", "v", "w"), "Reynolds stresses": ("uu", "vv", "ww", "uv", "uw", "vw")}
_MOST_LISTED = 8  # points that a table shows better than a curve
_MOST_DOTS = 20_000

_Families = Mapping[str, Sequence[str]]


def quantities(data: Table) -> list[str]:
    """The columns after those that say when and where. Their place tells them apart, as a scalar may have any name."""
    names = list(data)
    names = names[names.index("z") + 1 :]
    for further in (["area", "normal_x", "normal_y", "normal_z"], ["mode", "wavenumber"]):
        if names[: len(further)] == further:
            return names[len(further) :]
    return names


def spread(count: int) -> list[int]:
    return sorted({round(at) for at in np.linspace(0, count - 1, MOST_CURVES).tolist()})


def _families(names: Sequence[str]) -> _Families:
    """Columns that share a chart: the components of a vector or a tensor. Any other has its own."""
    families: dict[str, list[str]] = {}
    for name in names:
        title = next((title for title, members in _FAMILIES.items() if name in members), name)
        if name[-2:] in ("_x", "_y", "_z") and name[:-1] + "x" in names:
            title = name[:-2]
        elif title == name and name[0] in "uvw" and all(first + name[1:] in names for first in ("", "u", "v", "w")):
            title = f"Turbulent flux of {name[1:]}"
        families.setdefault(title, []).append(name)
    return families


def _charts(data: Table, label: str, along: Array, families: _Families | None = None, **options: Any) -> Html | None:
    members = (families or _families(quantities(data))).items()
    return gallery(chart(title, label, columns(data, along, names), **options) for title, names in members)


def _positions(data: Table) -> Array:
    return np.column_stack([data[name] for name in "xyz"])


def _widest_coordinate(data: Table) -> str:
    """Round a body, x wins a near tie."""
    positions = _positions(data)
    return "xyz"[int(((np.nanmax(positions, axis=0) - np.nanmin(positions, axis=0)) * [1.2, 1.1, 1]).argmax())]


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


def _point(run: Run, position: Array) -> str:
    return number(position[: run.dimensions].tolist(), 4)


def _listed(run: Run, data: Table) -> Html:
    names = quantities(data)
    rows = [
        (_point(run, at), *(number(float(data[name][n])) for name in names)) for n, at in enumerate(_positions(data))
    ]
    return table(("Point", *names), rows)


def lines(data: Table, starts: Sequence[int], families: _Families | None = None) -> Html | None:
    """Rows that form several lines, each after the first beginning at one of `starts`."""
    broken = {name: np.insert(values, list(starts), np.nan) for name, values in data.items()}
    label = _widest_coordinate(data)
    return _charts(broken, label, broken[label], families)


def cell_rows(run: Run, data: Table, families: _Families | None = None) -> Iterator[Content]:
    """Rows of cells or faces: as curves if they lie along grid lines, and as dots if they cover an area."""
    cells = np.column_stack([2 * data["block"], *(data[name] for name in "ijk")])

    def are_neighbours(rows: Array) -> Any:
        return abs(np.diff(rows, axis=0)).sum(axis=1) == 1

    starts = np.flatnonzero(~are_neighbours(cells)) + 1
    if len(cells) <= _MOST_LISTED and len(starts) == len(cells) - 1:
        yield _listed(run, data)
    elif 2 * are_neighbours(cells[np.append(0, starts)]).sum() <= len(starts):
        yield lines(data, starts.tolist(), families)
    else:
        rows = np.random.default_rng(0).permutation(len(cells))[:_MOST_DOTS]  # a stride would follow the grid
        some = {name: values[rows] for name, values in data.items()}
        yield note(f"A dot for each of {len(rows):,} rows", f", of {len(cells):,}." if len(cells) > len(rows) else ".")
        label = _telling_coordinate(some, some[quantities(data)[0]])
        yield _charts(some, label, some[label], families, dots=True)


def surface_table(data: Table) -> Html:
    def figures(values: Array) -> list[str]:
        mean = values @ data["area"] / data["area"].sum()
        return [number(float(figure)) for figure in (mean, values.min(), values.max())]

    rows = [(name, *figures(data[name])) for name in quantities(data) if data[name].any()]
    return table(("Quantity", "Mean over the area", "Least", "Most"), rows)


def _surface(run: Run, _: str, data: Table) -> Iterator[Content]:
    yield surface_table(data)
    yield from cell_rows(run, data)


def _sample(run: Run, _: str, data: Table) -> Iterator[Content]:
    positions = _positions(data)
    if len(positions) <= _MOST_LISTED:
        yield _listed(run, data)
    else:
        yield note(f"From {_point(run, positions[0])} to {_point(run, positions[-1])}.")
        yield _charts(data, *_along_points(data))


def _probe(run: Run, _: str, data: Table) -> Iterator[Content]:
    series = by_time_and_point(data)
    count = series["step"].shape[1]
    places = {n: _point(run, _positions(data)[n]) for n in spread(count)}
    clock = series[run.clock][:, 0]
    if count > MOST_CURVES:
        yield note(f"{MOST_CURVES} of {counted(count, 'point')} are drawn.")
    yield gallery(
        chart(name, run.clock, {at: (clock, series[name][:, n]) for n, at in places.items()}, skips_start=True)
        for name in quantities(data)
        if series[name].any()
    )


def each_table(
    run: Run, folder: str, kind: str, draw: Callable[[Run, str, Table], Iterable[Content]], needs: tuple[str, ...]
) -> Iterator[Content]:
    """A heading and a drawing for each table in a folder. `needs` are the columns that it must have."""
    names = run.names(folder)
    for name in names[:MOST_ITEMS]:
        if data := run.table(f"{folder}/{name}", needs):
            with run.reading(f"{folder}/{name}.csv"):
                yield [tag("h3", f"{kind} {name}"), *draw(run, name, data)]
    if names[MOST_ITEMS:]:
        yield note(f"Not drawn, of the {folder}: {', '.join(names[MOST_ITEMS:])}.")


def profiles(run: Run) -> Iterator[Content]:
    yield from each_table(run, "samples", "Sample", _sample, ("x", "y", "z"))
    yield from each_table(run, "surfaces", "Surface", _surface, (*CELL_COLUMNS, "area"))
    yield from each_table(run, "probes", "Probe", _probe, ("step", "time", "x", "y", "z"))
