"""The energy budget and the iterations, from history.csv."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .charts import chart, columns
from .markup import Content, Html, facts, gallery, note, number, table
from .run import Run

_MOST_COUNTS = 300


def _chart(run: Run, title: str, names: Sequence[str], **options: Any) -> Html | None:
    steps = {name: run.steps(name) for name in names}
    return chart(title, run.clock, columns(steps, run.steps(run.clock), names), **options)


def _gains(run: Run) -> dict[str, Any]:
    """The terms that are ever at work, each with the sign that it has in d(kinetic_energy)/dt."""
    signs = {name: 1 for name in run.history if name.endswith("_work")}
    signs.update({name: -1 for name in run.history if name.endswith("_dissipation")})
    sizes = {name: abs(run.steps(name)).max(initial=0) for name in signs}
    rounding = 1e-15 * max(sizes.values(), default=0)
    return {name: sign * run.steps(name) for name, sign in signs.items() if not sizes[name] <= rounding}


def _budget_table(run: Run) -> Iterator[Content]:
    gains = _gains(run)
    if not gains or not {"dt", "kinetic_energy"} <= set(run.history):
        return
    rates = {name: float(values[-1]) for name, values in gains.items()}
    totals = rates if run.is_steady else {name: float(values @ run.steps("dt")) for name, values in gains.items()}
    largest = max(map(abs, totals.values()))
    rows = [
        [name, number(rates[name]), number(total), f"{100 * abs(total) / largest:.3g}%" if largest > 0 else ""]
        for name, total in totals.items()
    ]
    headings = ["Term", "Rate in the last step", "Integral over the run", "Size, of the largest"]
    if run.is_steady:
        yield table(headings[:2] + headings[3:], [row[:2] + row[3:] for row in rows])
    else:
        yield table(headings, [*rows, ["change of kinetic_energy", number(sum(rates.values())), _change(run), ""]])
    yield note(
        "Per volume, and positive where the flow gains energy. numerical_dissipation is what the other terms leave "
        "unexplained; where it is not small beside viscous_dissipation, the grid or the step shapes the result."
    )


def _change(run: Run) -> str:
    return number(float(run.history["kinetic_energy"][-1] - run.history["kinetic_energy"][0]))


def energy(run: Run) -> Iterator[Content]:
    if not run.history:
        return
    clock = run.history[run.clock]
    gains = {name: (run.steps(run.clock), values) for name, values in _gains(run).items()}
    yield gallery(
        [
            chart("kinetic_energy", run.clock, columns(run.history, clock, ["kinetic_energy"])),
            chart("Gains and losses of energy", run.clock, gains, skips_start=True),
            chart("enstrophy", run.clock, columns(run.history, clock, ["enstrophy"]), skips_start=True),
            _chart(run, "driving_force", ["driving_force"], skips_start=True),
        ]
    )
    yield from _budget_table(run)


def _work_chart(run: Run, name: str) -> Html | None:
    """Small whole numbers over many steps would fill the chart, so they are averaged."""
    steps = len(run.steps(name))
    width = 1 + steps // _MOST_COUNTS
    clock, counts = (run.steps(key)[steps % width :].reshape(-1, width).mean(axis=1) for key in (run.clock, name))
    title = f"{name}, mean of {width:,} steps" if width > 1 else name
    return chart(title, run.clock, {title: (clock, counts)})


def iterations(run: Run) -> Iterator[Content]:
    if len(run.steps("step")) == 0:
        return
    work = [name for name in ("outer_iterations", "pressure_iterations") if name in run.history]
    figures: list[tuple[str, str]] = [
        (name, f"mean {np.mean(run.steps(name)):.3g}, most {np.max(run.steps(name)):.0f}") for name in work
    ]
    figures += [
        (key, number(run.summary[key])) for key in ("unconverged_steps", "repeated_steps") if key in run.summary
    ]
    yield facts(figures)
    charts = [
        *(_work_chart(run, name) for name in work),
        _chart(run, "Largest divergence", ["divergence_faces", "divergence_cells"], log="y"),
    ]
    if run.is_steady:
        charts.insert(0, _chart(run, "residual", ["residual"], log="y", level=run.number("time", "tolerance")))
    else:
        charts += [_chart(run, "dt", ["dt"]), _chart(run, "cfl", ["cfl"])]
    yield gallery(charts)
