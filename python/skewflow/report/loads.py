"""Forces, moments and flows on the boundaries."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..table import Table
from .charts import chart, columns
from .markup import Content, folded, gallery, note, number, table, tag
from .run import MOST_ITEMS, Run

_ROUNDING = 1e-13  # of the largest load on any boundary
_CHANCE_CORRELATION = 0.4  # what 16 independent batches may show
_MOST_UNFOLDED = 6


def _charts(run: Run, data: Table, floor: float) -> Content:
    families: dict[str, list[str]] = {}
    for name in (name for name in list(data)[2:] if not np.ptp(data[name]) <= floor):
        families.setdefault(name[:-2] if name.startswith(("force_", "moment_")) else name, []).append(name)
    return gallery(
        chart(title, run.clock, columns(data, data[run.clock], names), skips_start=True)
        for title, names in families.items()
    )


def _components(figures: Mapping[str, Any]) -> dict[str, float | None]:
    """The numbers of a boundary in summary.json, under the names of its table."""
    values: dict[str, float | None] = {}
    for key, entry in figures.items():
        if isinstance(entry, list):
            values.update({f"{key}_{axis}": component for axis, component in zip("xyz", entry)})
        elif not isinstance(entry, dict):
            values[key] = entry
    return values


def _last_values(run: Run, name: str, data: Table) -> Mapping[str, float | None]:
    """The summary has the final state, which the table lacks if its last row is of an earlier step."""
    final = run.summary.get("boundaries", {}).get(name)
    return _components(final) if final else {column: float(values[-1]) for column, values in list(data.items())[2:]}


def _means(run: Run, floor: float) -> Iterator[Content]:
    rows = []
    for name, figures in run.summary.get("boundaries", {}).items():
        means, errors, correlations = (
            _components(figures.get(key, {})) for key in ("mean", "sampling_error", "batch_correlation")
        )
        for load, mean in means.items():
            error, correlation = errors.get(load), correlations.get(load)
            if mean is None or abs(mean) <= floor:
                continue
            if error is None or correlation is None:
                rows.append((name, load, number(mean), "too few rows", ""))
            elif error <= floor:
                rows.append((name, load, number(mean), "0", ""))
            else:
                doubt = ", so the error is larger" if correlation > _CHANCE_CORRELATION else ""
                rows.append((name, load, number(mean), number(error, 2), f"{correlation:.2f}{doubt}"))
    if rows:
        yield tag("h3", f"Means since time {number(run.summary.get('statistics_start'))}")
        yield table(("Boundary", "Load", "Mean", "Sampling error", "Correlation of batches"), rows)
        yield note("The error is a standard error from batch means. Four times the averaging time halves it.")


def loads(run: Run) -> Iterator[Content]:
    in_case = list(run.setting("boundaries") or ())
    names = sorted(run.names("boundaries"), key=lambda name: in_case.index(name) if name in in_case else len(in_case))
    tables = {name: data for name in names if (data := run.table(f"boundaries/{name}", ("step", "time")))}
    if not tables:
        return
    sizes = [abs(values[np.isfinite(values)]) for data in tables.values() for values in list(data.values())[2:]]
    floor = _ROUNDING * max((float(size.max(initial=0)) for size in sizes), default=0)

    last = {name: _last_values(run, name, data) for name, data in tables.items()}
    shown = list(
        {key: None for values in last.values() for key, value in values.items() if value is None or abs(value) > floor}
    )
    order = [key for values in last.values() for key in values]
    shown.sort(key=order.index)
    rows = [(name, *(number(values[key]) if key in values else "" for key in shown)) for name, values in last.items()]
    yield table(("Boundary", *shown), rows)
    when = "In the final state" if "boundaries" in run.summary else "In the last row written"
    yield note(f"{when}. Forces are the fluid's on the boundary. Zero loads are left out, and constant ones not drawn.")
    yield from _means(run, floor)

    for count, name in enumerate(list(tables)[:MOST_ITEMS]):
        if charts := _charts(run, tables[name], floor):
            yield [tag("h3", name), charts] if count < _MOST_UNFOLDED else folded(name, charts)
    if len(tables) > MOST_ITEMS:
        yield note(f"Only the first {MOST_ITEMS} boundaries are drawn.")
