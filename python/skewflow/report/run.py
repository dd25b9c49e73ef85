"""What the sections need to know of a run, from files that may be missing, damaged or still growing."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import yaml

from ..errors import ResultError
from ..result import Result
from ..stored import StoredBlock, stored_blocks
from ..table import Array, Table
from .cuts import Cut, choose_cuts

_LARGEST_TABLE = 2**30  # bytes
MOST_ITEMS = 24  # of one kind that get charts or pictures


class Run:
    """A file that cannot be read costs the report only its own part, and is listed in `problems`."""

    def __init__(self, result: Result) -> None:
        self.result = result
        self.folder = result.folder
        self.problems: list[str] = []
        self.summary: dict[str, Any] = {}
        self.case_text = ""
        self.grid: list[StoredBlock] = []
        self.cuts: list[Cut] = []
        self._case: Any = None

        # The summary comes first: if it is there, all other files are complete.
        with self.reading("summary.json"):
            if (self.folder / "summary.json").exists():
                self.summary = result.summary
        self._tables = result.tables
        with self.reading("case.yaml"):
            self.case_text = (self.folder / "case.yaml").read_text(encoding="utf-8", errors="replace")
            self._case = yaml.load(self.case_text, yaml.BaseLoader)  # all is text: a boundary may be called `no`
        with self.reading("fields/grid.h5"):
            if self.summary or (self.folder / "fields/grid.h5").exists():
                self.grid = stored_blocks(self.folder / "fields/grid.h5")
                self.cuts = choose_cuts(self.grid)
        self.history = self.table("history", needs=("step", "time"))
        self.is_steady = str(self.setting("time", "steady")).lower() in ("true", "yes", "on")
        self.clock = "step" if self.is_steady else "time"

    @contextmanager
    def reading(self, what: str) -> Iterator[None]:
        try:
            yield
        except ResultError as error:
            self.problems.append(str(error))
        except (OSError, yaml.YAMLError) as error:
            self.problems.append(f"cannot read {what}: {error}")

    def setting(self, *keys: str) -> Any:
        """An entry of case.yaml as text, a list or a map; None if it is absent."""
        entry = self._case
        for key in keys:
            entry = entry.get(key) if isinstance(entry, dict) else None
        return entry

    def number(self, *keys: str) -> float | None:
        """None also if the entry is a formula."""
        try:
            return float(self.setting(*keys))
        except (TypeError, ValueError):
            return None

    def names(self, folder: str) -> list[str]:
        """Those of the tables in a folder such as `samples`."""
        return [name.partition("/")[2] for name in self._tables if name.startswith(f"{folder}/")]

    def table(self, name: str, needs: tuple[str, ...] = ()) -> Table:
        """Empty if the table is absent, has no rows yet, or is unreadable."""
        path = self.folder / f"{name}.csv"
        with self.reading(path.name):
            size = path.stat().st_size if name in self._tables else 0
            if size > _LARGEST_TABLE and name != "history":
                raise ResultError(f"{path} is left out, as it is larger than 1 GiB")
            table = self.result.table(name) if size else {}
            if table and not set(needs) <= set(table):
                raise ResultError(f"{path} lacks one of the columns {', '.join(needs)}")
            if any(map(len, table.values())):
                return table
        return {}

    def steps(self, column: str) -> Array:
        """A column of the history without step 0, for which most have no value."""
        return self.history[column][self.history["step"] > 0] if column in self.history else np.empty(0)

    @property
    def dimensions(self) -> int:
        return len(self.grid[0].cells) if self.grid else int(self.summary.get("dimensions", 3))
