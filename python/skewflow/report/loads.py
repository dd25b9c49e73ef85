"""Forces, moments and flows on the boundaries."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..table import Table
from .charts import chart, columns
from .markup import Content, folded, gallery, note, number, table, tag
from .run import MOST_ITEMS, Run

_ROUNDING = 1e-13  # of the largest load on any boundary
_MOST_UNFOLDED = 6


def _charts(run: Run, data: Table, floor: float) -> Content:
    families: dict[str, list[str]] = {}
    for name in (name for name in list(data)[2:] if not np.ptp(data[name]) <= floor):
        families.setdefault(name[:-2] if name.startswith(("force_", "moment_")) else name, []).append(name)
    return gallery(
        chart(title, run.clock, columns(data, data[run.clock], names), skips_start=True)
        for title, names in families.items()
    )


def _last_values(run: Run, name: str, data: Table) -> dict[str, float | None]:
    """The summary has the final state, which the table lacks if its last row is of an earlier step."""
    final = run.summary.get("boundaries", {}).get(name)
    if not final:
        return {column: float(values[-1]) for column, values in list(data.items())[2:]}
    values = {}
    for key, entry in final.items():
        if isinstance(entry, list):
            values.update({f"{key}_{axis}": component for axis, component in zip("xyz", entry)})
        elif not isinstance(entry, dict):
            values[key] = entry
    return values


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

    for count, name in enumerate(list(tables)[:MOST_ITEMS]):
        if charts := _charts(run, tables[name], floor):
            yield [tag("h3", name), charts] if count < _MOST_UNFOLDED else folded(name, charts)
    if len(tables) > MOST_ITEMS:
        yield note(f"Only the first {MOST_ITEMS} boundaries are drawn.")
