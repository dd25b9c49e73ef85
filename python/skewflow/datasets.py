"""Results as xarray datasets. Only `Result.dataset` imports this module, so xarray is optional."""

# Type checkers may lack xarray too.
# mypy: disable-error-code="import-not-found, misc"

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np
import xarray
from xarray.backends import BackendArray, BackendEntrypoint
from xarray.core import indexing

from .errors import ResultError
from .stored import Indices, StoredArray, block_arrays, checked_block, step_and_time, stored_blocks
from .table import Array, Table, by_time_and_point

_Read = Callable[[Sequence[Indices]], Array]


class _LazyArray(BackendArray):
    """Hands `read` the indices that xarray asks for: along each axis, rising and without repeats."""

    def __init__(self, shape: tuple[int, ...], dtype: np.dtype[Any], read: _Read) -> None:
        self.shape, self.dtype, self._read = shape, dtype, read

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, indexing.VectorizedIndexer):
            return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.OUTER, self._select)
        return self._select(key.tuple)  # the adapter of xarray 2023.1 misplaces slices that step backwards

    def _select(self, key: tuple[Any, ...]) -> Array:
        wanted = [np.arange(count)[part] for count, part in zip(self.shape, key)]
        shape = [len(along) for along in wanted if np.ndim(along)]
        if 0 in shape:
            return np.empty(shape, self.dtype)
        distinct, places = zip(*(np.unique(along, return_inverse=True) for along in map(np.atleast_1d, wanted)))
        values = self._read(distinct)
        for axis, place in enumerate(places):
            if not np.array_equal(place, np.arange(len(place))):
                values = values.take(place, axis)
        return values.reshape(shape)


def _variable(dimensions: Sequence[str], shape: tuple[int, ...], dtype: np.dtype[Any], read: _Read) -> Any:
    return xarray.Variable(dimensions, indexing.LazilyIndexedArray(_LazyArray(shape, dtype, read)))


def _read_centres(nodes: StoredArray, coordinate: int, cells: Sequence[Indices]) -> Array:
    corners = [np.union1d(along, along + 1) for along in cells]
    values = nodes.take([*corners, np.array([coordinate])])[..., 0]
    for axis, along in enumerate(cells):
        lower = np.searchsorted(corners[axis], along)
        values = (values.take(lower, axis) + values.take(lower + 1, axis)) / 2
    return values


def _read_in_time(arrays: Sequence[StoredArray | None], dtype: np.dtype[Any], indices: Sequence[Indices]) -> Array:
    """A restart may have changed the choice of fields: a time without the field gives NaN."""
    values = np.empty([len(along) for along in indices], dtype)
    for row, time in enumerate(indices[0]):
        array = arrays[time]
        values[row] = array.take(indices[1:]) if array else np.nan
    return values


def _with_free_names(variables: Mapping[str, Any], coordinates: Mapping[str, Any]) -> dict[str, Any]:
    """A user's scalar may be called `k` or `step`, like a coordinate. It then gets an underscore."""
    renamed: dict[str, Any] = {}
    for name, variable in variables.items():
        free = name
        while free in coordinates or free in renamed or (free != name and free in variables):
            free += "_"
        renamed[free] = variable
    return renamed


class _Backend(BackendEntrypoint):
    """Going through `xarray.open_dataset` brings its handling of chunks and of assignment."""

    open_dataset_parameters = ("filename_or_obj", "drop_variables", "files", "block", "in_time")

    def open_dataset(
        self, filename_or_obj: str, *, drop_variables: Any = None, files: Sequence[Path], block: int, in_time: bool
    ) -> Any:
        nodes = block_arrays(Path(filename_or_obj), block)["nodes"]
        snapshots = [checked_block(nodes, block_arrays(path, block)) for path in files]
        cells = snapshots[0].cells
        space = list("kji"[-len(cells) :])
        coordinates: dict[str, Any] = {name: np.arange(1, count + 1) for name, count in zip(space, cells)}
        for number, name in enumerate("xyz"):
            coordinates[name] = _variable(space, cells, nodes.dtype, partial(_read_centres, nodes, number))
        steps, times = zip(*map(step_and_time, files))
        if in_time:
            coordinates.update(time=list(times), step=("time", list(steps)))
        else:
            coordinates.update(time=times[0], step=steps[0])

        variables = {}
        for name, array in {name: array for each in snapshots for name, array in each.fields.items()}.items():
            dimensions = [*space, "component"][: len(array.shape)]
            if "component" in dimensions:
                coordinates["component"] = list("xyz")
            if in_time:
                arrays = [snapshot.fields.get(name) for snapshot in snapshots]
                dtype = np.result_type(*{each.dtype for each in arrays if each})
                read = partial(_read_in_time, arrays, dtype)
                variables[name] = _variable(["time", *dimensions], (len(files), *array.shape), dtype, read)
            else:
                variables[name] = _variable(dimensions, array.shape, array.dtype, array.take)
        return xarray.Dataset(_with_free_names(variables, coordinates), coordinates, {"block": block})


def block_dataset(grid: Path, files: Sequence[Path], block: int | None, *, in_time: bool, chunks: Any) -> Any:
    count = len(stored_blocks(grid))
    if block is None and count > 1:
        raise ResultError(f"a dataset holds one block, and {grid} has {count}: give block=1 to block={count}")
    if block is not None and not 1 <= block <= count:
        raise ResultError(f"block must be from 1 to {count}")
    options = {"files": [path.resolve() for path in files], "block": block or 1, "in_time": in_time}
    return xarray.open_dataset(str(grid.resolve()), engine=_Backend, chunks=chunks, cache=False, **options)


def table_dataset(table: Table) -> Any:
    """Rows lie along `time`, `point` or both. Columns that say where and when are coordinates."""
    columns = dict(table)
    places: list[str] = [name for name in ("block", "i", "j", "k") if "block" in columns and name in columns]
    places += [name for name in "xyz" if name in columns]

    def coordinate(name: str) -> Any:
        return columns.pop(name).astype(float if name in ("time", "x", "y", "z") else int)

    if list(columns)[:2] != ["step", "time"]:
        where = {name: ("point", coordinate(name)) for name in places}
        variables = {name: ("point", values) for name, values in columns.items()}
        return xarray.Dataset(_with_free_names(variables, {**where, "point": None}), where)
    if not places:
        when = {"step": ("time", coordinate("step")), "time": coordinate("time")}
        return xarray.Dataset({name: ("time", values) for name, values in columns.items()}, when)
    columns = by_time_and_point(table)
    both = {"step": ("time", coordinate("step")[:, 0]), "time": coordinate("time")[:, 0]}
    both.update({name: ("point", coordinate(name)[:1].ravel()) for name in places})
    variables_in_time = {name: (("time", "point"), values) for name, values in columns.items()}
    return xarray.Dataset(_with_free_names(variables_in_time, {**both, "point": None}), both)
