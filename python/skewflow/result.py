"""A result folder."""

from __future__ import annotations

import json
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .block import Block
from .errors import ResultError, not_among
from .stored import files_of, is_average, is_series, plane_names, series_files, step_and_time, stored_blocks
from .table import Array, Table, read_table

if TYPE_CHECKING:
    import xarray  # type: ignore[import-not-found, unused-ignore]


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
        except (OSError, ValueError, TypeError) as error:
            raise ResultError(f"cannot read {path}: {error}") from error

    @property
    def history(self) -> Table:
        return self.table("history")

    @property
    def tables(self) -> list[str]:
        """The names that `table` takes."""
        paths = sorted([*self.folder.glob("*.csv"), *self.folder.glob("*/*.csv")])
        return [path.relative_to(self.folder).as_posix().removesuffix(".csv") for path in paths]

    def table(self, name: str) -> Table:
        """A CSV file of the result: `history`, `statistics`, `samples/NAME`, `boundaries/NAME`, and so on."""
        if name not in self.tables:
            raise not_among("table", name, self.tables)
        return read_table(self.folder / f"{name}.csv", growing=True)

    @property
    def times(self) -> Array:
        """The times of the snapshots, in order."""
        return _times(series_files(self.folder / "fields"))

    def fields(self, time: float | None = None) -> list[Block]:
        """The blocks of the last snapshot, or of the one nearest to `time`."""
        return _nearest(*files_of(self.folder, "fields"), time)

    def statistics(self, name: str = "statistics") -> list[Block]:
        """The blocks with means and second moments as their fields; or `budget`, or `surface_statistics/NAME`."""
        return _nearest(*files_of(self.folder, name), None)

    @property
    def planes(self) -> list[str]:
        """The names of `output.planes`."""
        return plane_names(self.folder)

    def plane(self, name: str, time: float | None = None) -> list[Block]:
        """The pieces of one of `planes`, at the last time written or the one nearest to `time`."""
        return _nearest(*files_of(self.folder, f"planes/{name}"), time)

    def dataset(self, name: str = "fields", *, block: int | None = None, chunks: Any = None) -> xarray.Dataset:
        """One block of `fields`, `planes/NAME` or any `statistics` for xarray, which reads only what is used.

        Any other name is that of a table, and so is one with .csv added, such as `statistics.csv`. `block` counts from
        1 and may be left out if there is only one. `chunks` is that of `xarray.open_dataset`, and needs dask.
        """
        try:
            from . import datasets
        except ModuleNotFoundError as error:
            raise ImportError(f"Result.dataset needs xarray ({error}): pip install xarray") from error
        has_ending = name.endswith(".csv") and name not in self.tables
        if is_series(name) or (is_average(name) and not has_ending):
            return datasets.block_dataset(*files_of(self.folder, name), block, in_time=is_series(name), chunks=chunks)
        return datasets.table_dataset(self.table(name.removesuffix(".csv") if has_ending else name))


def _times(files: list[Path]) -> Array:
    return np.array([step_and_time(path)[1] for path in files], dtype=float)


def _nearest(grid: Path, files: list[Path], time: float | None) -> list[Block]:
    path = files[-1 if time is None else int(np.argmin(abs(_times(files) - time)))]
    return [block.read() for block in stored_blocks(grid, path)]
