"""A result folder."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from .block import Block
from .errors import ResultError, not_among
from .table import Array, Table, read_table

_FORMAT = 1


@contextmanager
def _open(path: Path) -> Iterator[Any]:
    try:
        # Results never change in place, and many cluster file systems have no locks.
        with h5py.File(path, "r", locking=False) as file:
            if file.attrs["format"] > _FORMAT:
                raise ResultError(f"{path} has format {file.attrs['format']}: update this package to read it")
            yield file
    except (OSError, KeyError) as error:
        raise ResultError(f"cannot read {path}: {error}") from error


class Result:
    """What a run wrote. Files are read when they are asked for."""

    def __init__(self, folder: str | Path) -> None:
        self.folder = Path(folder)
        if not (self.folder / "history.csv").is_file():
            raise ResultError(f"{folder} is not a result folder: it has no history.csv")

    @cached_property
    def summary(self) -> dict[str, Any]:
        path = self.folder / "summary.json"
        try:
            return dict(json.loads(path.read_bytes()))
        except (OSError, ValueError) as error:
            raise ResultError(f"cannot read {path}: {error}") from error

    @property
    def history(self) -> Table:
        return self.table("history")

    def table(self, name: str) -> Table:
        """A CSV file of the result: `history`, `statistics`, `samples/NAME`, `boundaries/NAME`, and so on."""
        paths = {
            path.relative_to(self.folder).as_posix().removesuffix(".csv"): path
            for path in sorted([*self.folder.glob("*.csv"), *self.folder.glob("*/*.csv")])
        }
        if name not in paths:
            raise not_among("table", name, paths)
        return read_table(paths[name], growing=True)

    @property
    def times(self) -> Array:
        """The times of the snapshots, in order."""
        return np.array([time for time, _ in self._snapshots()], dtype=float)

    def fields(self, time: float | None = None) -> list[Block]:
        """The blocks of the last snapshot, or of the one nearest to `time`."""
        snapshots = self._snapshots()
        if not snapshots:
            raise ResultError(f"{self.folder} holds no snapshot")
        distances = [-at if time is None else abs(at - time) for at, _ in snapshots]
        return self._blocks(snapshots[int(np.argmin(distances))][1])

    def statistics(self) -> list[Block]:
        """The blocks with means and second moments as their fields."""
        path = self.folder / "statistics.h5"
        if not path.is_file():
            raise ResultError(f"{self.folder} holds no statistics")
        return self._blocks(path)

    def _snapshots(self) -> list[tuple[float, Path]]:
        snapshots = []
        for path in (self.folder / "fields").glob("step_*.h5"):
            with _open(path) as file:
                snapshots.append((float(file.attrs["time"]), path))
        return sorted(snapshots)

    def _blocks(self, path: Path) -> list[Block]:
        with _open(self.folder / "fields" / "grid.h5") as grid:
            nodes = [grid[f"block_{n + 1}/nodes"][...] for n in range(int(grid.attrs["blocks"]))]
        with _open(path) as file:
            return [
                Block(positions, {name: data[...] for name, data in file[f"block_{n}"].items()})
                for n, positions in enumerate(nodes, 1)
            ]
