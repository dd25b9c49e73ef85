"""Arrays that stay in their HDF5 files until a part of them is asked for."""

from __future__ import annotations

import itertools
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from .block import Block
from .errors import ResultError, not_among
from .table import Array

Indices = NDArray[np.intp]

_FORMAT = 1
_LEAST_READ = 1024  # bytes; with HDF5's default of 64 KiB, a plane of constant i would read the whole array


@contextmanager
def open_file(path: Path) -> Iterator[Any]:
    access = h5py.h5p.create(h5py.h5p.FILE_ACCESS)
    access.set_sieve_buf_size(_LEAST_READ)
    access.set_file_locking(False, False)  # results never change in place, and many cluster file systems have no locks
    try:
        with h5py.File(h5py.h5f.open(os.fsencode(path), h5py.h5f.ACC_RDONLY, access)) as file:
            if file.attrs["format"] > _FORMAT:
                raise ResultError(f"{path} has format {file.attrs['format']}: update this package to read it")
            yield file
    except (OSError, KeyError, RuntimeError) as error:
        raise ResultError(f"cannot read {path}: {error}") from error


def step_and_time(path: Path) -> tuple[int, float]:
    with open_file(path) as file:
        return int(file.attrs["step"]), float(file.attrs["time"])


@dataclass(frozen=True)
class StoredArray:
    """It keeps no file open, so it can be pickled, and a series may have any number of files."""

    path: Path
    name: str
    shape: tuple[int, ...]
    dtype: np.dtype[Any]

    def take(self, indices: Sequence[Indices] = ()) -> Array:
        """The values at all combinations of rising indices along the first axes. Further axes are read whole."""
        with open_file(self.path) as file:
            data = file[self.name]
            if data.shape != self.shape:
                raise ResultError(f"{self.path} has been replaced by another run; open the result again")
            values = np.empty((*map(len, indices), *self.shape[len(indices) :]), self.dtype)
            for runs in itertools.product(*map(_even_runs, indices)):
                values[tuple(into for into, _ in runs)] = data[tuple(source for _, source in runs)]
        return values


def _even_runs(indices: Indices) -> list[tuple[slice, slice]]:
    """Cuts rising indices into evenly spaced runs: for each, its place in the list and the slice that it equals."""
    runs = []
    first = 0
    while first < len(indices):
        end = min(first + 2, len(indices))
        step = max(int(indices[end - 1] - indices[first]), 1)
        while end < len(indices) and indices[end] - indices[end - 1] == step:
            end += 1
        runs.append((slice(first, end), slice(int(indices[first]), int(indices[end - 1]) + 1, step)))
        first = end
    return runs


@dataclass(frozen=True)
class StoredBlock:
    """A block of a grid, or a piece of a plane or a boundary."""

    nodes: StoredArray
    origin: dict[str, Any]  # of a piece: `block`, its first cell `i`, `j`, `k`, and the direction or side `across`
    fields: dict[str, StoredArray]

    @property
    def cells(self) -> tuple[int, ...]:
        return tuple(count - 1 for count in self.nodes.shape[:-1])

    @property
    def directions(self) -> list[str]:
        """The grid direction of each axis."""
        if self.origin:
            return [name for name in "kji" if name != self.origin["across"][0]]
        return list("kji"[-len(self.cells) :])

    def with_fields(self, file: Any, path: Path) -> StoredBlock:
        """With its arrays in an open file of values."""
        group = self.nodes.name.rpartition("/")[0]
        fields = {name: _stored(path, data) for name, data in file[group].items()}
        if path == self.nodes.path:
            del fields["nodes"]
        if any(array.shape[: len(self.cells)] != self.cells for array in fields.values()):
            raise ResultError(f"{path} does not belong to the grid in {self.nodes.path}")
        return replace(self, fields=fields)

    def read(self) -> Block:
        return Block(self.nodes.take(), {name: array.take() for name, array in self.fields.items()})


def _stored(path: Path, data: Any) -> StoredArray:
    return StoredArray(path, data.name, data.shape, data.dtype)


def _origin(attributes: Any) -> dict[str, Any]:
    if "across" not in attributes:
        return {}
    across = attributes["across"]
    first = {name: int(attributes[name]) for name in ("block", "i", "j", "k")}
    return {**first, "across": across.decode() if isinstance(across, bytes) else across}


def stored_blocks(grid: Path, values: Path | None = None) -> list[StoredBlock]:
    """The blocks of a grid file, with the fields of a file of values."""
    with open_file(grid) as file:
        groups = [file[f"block_{n + 1}"] for n in range(int(file.attrs["blocks"]))]
        blocks = [StoredBlock(_stored(grid, group["nodes"]), _origin(group.attrs), {}) for group in groups]
    if values is None:
        return blocks
    with open_file(values) as file:
        return [block.with_fields(file, values) for block in blocks]


def series_files(folder: Path) -> list[Path]:
    """The complete files of a time series, in the order of their steps."""
    return sorted(folder.glob("step_*.h5"), key=lambda path: (len(path.name), path.name))


def plane_names(folder: Path) -> list[str]:
    return sorted(grid.parent.name for grid in folder.glob("planes/*/grid.h5"))


def is_series(name: str) -> bool:
    return name == "fields" or name.startswith("planes/")


def is_average(name: str) -> bool:
    return name in ("statistics", "budget") or name.startswith("surface_statistics/")


def files_of(folder: Path, name: str) -> tuple[Path, list[Path]]:
    """The grid file of a series or an average in a result folder, and its files of values in order of time."""
    kind, _, chosen = name.partition("/")
    if kind == "planes" and chosen not in plane_names(folder):
        raise not_among("plane", chosen, plane_names(folder))
    if is_series(name):
        if not (files := series_files(folder / name)):
            raise ResultError(f"{folder / name if chosen else folder} holds no snapshot")
        return folder / name / "grid.h5", files
    path = folder / (f"{name.replace(':', '_')}.hdf5" if ":" in name else f"{name}.h5")  # XDMF cannot name a colon
    if not is_average(name) or not path.is_file():
        raise ResultError(f"{folder} holds no {name}")
    return path if chosen else folder / "fields/grid.h5", [path]
