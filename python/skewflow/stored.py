"""Arrays that stay in their HDF5 files until a part of them is asked for."""

from __future__ import annotations

import itertools
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from .block import Block
from .errors import ResultError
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


def _arrays_of(path: Path, group: Any) -> dict[str, StoredArray]:
    return {name: StoredArray(path, data.name, data.shape, data.dtype) for name, data in group.items()}


def block_arrays(path: Path, block: int) -> dict[str, StoredArray]:
    with open_file(path) as file:
        return _arrays_of(path, file[f"block_{block}"])


def _all_arrays(path: Path) -> list[dict[str, StoredArray]]:
    with open_file(path) as file:
        return [_arrays_of(path, file[f"block_{n + 1}"]) for n in range(int(file.attrs["blocks"]))]


@dataclass(frozen=True)
class StoredBlock:
    nodes: StoredArray
    fields: dict[str, StoredArray]

    @property
    def cells(self) -> tuple[int, ...]:
        return tuple(count - 1 for count in self.nodes.shape[:-1])

    def read(self) -> Block:
        return Block(self.nodes.take(), {name: array.take() for name, array in self.fields.items()})


def stored_blocks(grid: Path, values: Path | None = None) -> list[StoredBlock]:
    """The blocks of a grid file, with the fields of a file of values."""
    nodes = [arrays["nodes"] for arrays in _all_arrays(grid)]
    if values is None:
        return [StoredBlock(positions, {}) for positions in nodes]
    fields = _all_arrays(values)
    if len(fields) != len(nodes):
        raise ResultError(f"{values} does not belong to the grid in {grid}")
    return [checked_block(*pair) for pair in zip(nodes, fields)]


def checked_block(nodes: StoredArray, fields: dict[str, StoredArray]) -> StoredBlock:
    block = StoredBlock(nodes, fields)
    for array in fields.values():
        if array.shape[: len(block.cells)] != block.cells:
            raise ResultError(f"{array.path} does not belong to the grid in {nodes.path}")
    return block


def series_files(folder: Path) -> list[Path]:
    """The complete files of a time series, in the order of their steps."""
    return sorted(folder.glob("step_*.h5"), key=lambda path: (len(path.name), path.name))
