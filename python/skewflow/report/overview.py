"""The outcome, the warnings and the case."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from .markup import Content, Html, counted, facts, folded, note, number, table, tag
from .run import Run

_OUTCOMES = {
    "finished": ("good", "Finished"),
    "stopped": ("open", "Stopped"),
    "not_converged": ("bad", "Not converged"),
    "diverged": ("bad", "Diverged"),
    "bad_input": ("bad", "Ended by bad input"),
}
_WARNING_MARK = "skewflow: warning: "


def local_time(seconds: float) -> str:
    return datetime.fromtimestamp(seconds).astimezone().strftime("%Y-%m-%d %H:%M:%S %Z")


def status(run: Run) -> Html:
    if not run.summary:
        # Asking for the run's lock would tell the two apart, but could turn away a run that starts just then.
        written = local_time((run.folder / "history.csv").stat().st_mtime)
        text = f"It is still going, or it was killed. Its history was last written at {written}."
        return tag("p", tag("strong", "This run has not ended. "), text, class_="status open")
    outcome = str(run.summary.get("status"))
    mood, word = _OUTCOMES.get(outcome, ("open", outcome))
    if outcome == "finished" and run.is_steady:
        word = "Converged"
    doubts = len(run.summary.get("warnings", ()))
    mood = "doubtful" if doubts and mood == "good" else mood
    text = f", with {counted(doubts, 'warning')}" if doubts else ""
    message = run.summary.get("message")
    return tag("p", tag("strong", word, text), f": {message}" if message else None, class_=f"status {mood}")


def figures(run: Run) -> Html:
    return facts(_figures(run))


def _figures(run: Run) -> Iterator[tuple[str, str]]:
    summary = run.summary
    last = {name: float(values[-1]) for name, values in run.history.items()}
    if run.grid:
        cells = sum(math.prod(block.cells) for block in run.grid)
        yield "Cells", number(cells)
        yield "Grid", f"{run.dimensions}D, {counted(len(run.grid), 'block')}"
    if last:
        yield "Steps", f"{last['step']:,.0f}"
    if last and not run.is_steady:
        yield "Time", f"{number(last['time'])} of {run.setting('time', 'end') or 'an unknown end'}"
    if run.is_steady and last.get("step") and "residual" in last:
        yield "Residual", number(last["residual"], 3)
    if "kinetic_energy" in last:
        yield "Kinetic energy", number(last["kinetic_energy"], 6)
    for group in ("errors", "stream_function"):
        for name, value in summary.get(group, {}).items():
            yield f"{group}.{name}", number(value)
    if summary.get("wall_time") is not None:
        seconds = summary["wall_time"]
        yield "Wall time of this start", f"{seconds:.3g} s" if seconds < 100 else str(timedelta(seconds=round(seconds)))
    if summary.get("ns_per_cell_step"):
        yield "Cost", f"{summary['ns_per_cell_step']:,.{0 if summary['ns_per_cell_step'] > 99 else 2}f} ns/cell/step"
    if "ranks" in summary:
        yield "Ran on", f"{counted(summary['ranks'], 'rank')} of {counted(summary.get('threads', 1), 'thread')}"
    if "version" in summary:
        yield "Program", ", ".join(str(summary[key]) for key in ("version", "backend", "precision") if key in summary)


def _logged_warnings(run: Run, logs: Sequence[Path]) -> dict[str, str]:
    """Each text, and the name of the file in which it stands."""
    found: dict[str, str] = {}
    for path in [*logs, *sorted(run.folder.glob("*.log"))]:
        with run.reading(path.name), open(path, encoding="utf-8", errors="replace") as lines:
            for line in lines:
                if _WARNING_MARK in line and line.endswith("\n"):
                    found.setdefault(line.partition(_WARNING_MARK)[2].strip(), path.name)
    return found


def _steps_at_limit(run: Run) -> list[str]:
    limit = run.number("scheme", "max_outer")
    if run.is_steady or not limit or run.number("scheme", "outer_tolerance") == 0:
        return []
    count = int((run.steps("outer_iterations") >= limit).sum())
    return [f"{counted(count, 'step')} took all {limit:.0f} iterations of scheme.max_outer"] if count else []


def warnings(run: Run, logs: Sequence[Path]) -> Content:
    """Made last, when the problems of all other sections are known."""
    is_final = "warnings" in run.summary
    sources = dict.fromkeys(map(str, run.summary.get("warnings", ())), "")
    for text, log in _logged_warnings(run, logs).items():
        sources.setdefault(text, f"from {log}")
    if not is_final:
        sources.update(dict.fromkeys(_steps_at_limit(run), "from history.csv"))
    sources.update(dict.fromkeys(run.problems, "missing from this page"))
    items = [
        tag("li", text, tag("span", f" ({source})", class_="note") if source else None)
        for text, source in sources.items()
    ]
    listed = tag("ul", items, class_="warnings") if items else None
    if is_final:
        return listed or tag("p", "The run gave no warning.")
    if run.summary:
        return listed, note("The version that made this result did not record its warnings.")
    return listed or tag("p", "None so far."), note("Some doubts are judged only when the run ends.")


def _inline(entry: Any) -> str:
    if isinstance(entry, dict):
        return ", ".join(
            f"{key}: {{{_inline(value)}}}" if isinstance(value, dict) else f"{key}: {_inline(value)}"
            for key, value in entry.items()
        )
    return f"[{', '.join(map(_inline, entry))}]" if isinstance(entry, list) else str(entry)


def case(run: Run) -> Iterator[Content]:
    settings = [
        (f"{section}.{key}", _inline(value))
        for section in ("constants", "physics", "time", "statistics")
        if isinstance(run.setting(section), dict)
        for key, value in run.setting(section).items()
    ]
    if settings:
        yield facts(settings)
    boundaries = run.setting("boundaries")
    if isinstance(boundaries, dict) and boundaries:
        rows = []
        for name, entry in boundaries.items():
            rest = dict(entry) if isinstance(entry, dict) else {}
            rows.append((name, _inline(rest.pop("type", "")), _inline(rest.pop("faces", "")), _inline(rest)))
        yield table(("Boundary", "Type", "Faces", "Conditions"), rows)
    if run.case_text:
        yield folded("The whole case as it ran, case.yaml", tag("pre", run.case_text))
