"""Results as xarray datasets. Only `Result.dataset` imports this module, so xarray is optional."""

# Type checkers may lack xarray too.
# mypy: disable-error-code="import-not-found, misc"

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np
import xarray
from xarray.backends import BackendArray, BackendEntrypoint
from xarray.core import indexing

from .errors import ResultError
from .stored import Indices, StoredArray, StoredBlock, open_file, stored_blocks
from .table import Array, Table, by_line_and_mode, by_time_and_point, free_names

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


def _with_free_names(variables: Mapping[str, Any], coordinates: Container[str]) -> dict[str, Any]:
    return dict(zip(free_names(list(variables), coordinates), variables.values()))


class _Backend(BackendEntrypoint):
    """Going through `xarray.open_dataset` brings its handling of chunks and of assignment."""

    open_dataset_parameters = ("filename_or_obj", "drop_variables", "files", "block", "in_time")

    def open_dataset(
        self, filename_or_obj: str, *, drop_variables: Any = None, files: list[Path], block: StoredBlock, in_time: bool
    ) -> Any:
        snapshots, steps, times = [], [], []
        for path in files:
            with open_file(path) as file:
                snapshots.append(block.with_fields(file, path))
                steps.append(int(file.attrs["step"]))
                times.append(float(file.attrs["time"]))
        space = block.directions
        coordinates: dict[str, Any] = {name: block.origin[name] for name in "ijk" if block.origin}
        for name, count in zip(space, block.cells):
            coordinates[name] = block.origin.get(name, 1) + np.arange(count)
        for number, name in enumerate("xyz"):
            centres = partial(_read_centres, block.nodes, number)
            coordinates[name] = _variable(space, block.cells, block.nodes.dtype, centres)
        if in_time:
            coordinates.update(time=times, step=("time", steps))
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
        return xarray.Dataset(_with_free_names(variables, coordinates), coordinates)


def block_dataset(grid: Path, files: Sequence[Path], block: int | None, *, in_time: bool, chunks: Any) -> Any:
    blocks = stored_blocks(grid.resolve())
    count = len(blocks)
    if block is None and count > 1:
        raise ResultError(f"a dataset holds one block, and {grid} has {count}: give block=1 to block={count}")
    if block is not None and not 1 <= block <= count:
        raise ResultError(f"block must be from 1 to {count}")
    chosen = blocks[(block or 1) - 1]
    options = {"files": [path.resolve() for path in files], "block": chosen, "in_time": in_time}
    dataset = xarray.open_dataset(str(chosen.nodes.path), engine=_Backend, chunks=chunks, cache=False, **options)
    dataset.attrs.update({key: chosen.origin[key] for key in ("block", "across")} if chosen.origin else {})
    dataset.attrs.setdefault("block", block or 1)
    return dataset


def table_dataset(table: Table) -> Any:
    """The leading columns, which say when and where, are coordinates."""
    names = list(table)
    places = names[: names.index("z") + 1] if "z" in names else []
    whole = {"step", "block", "i", "j", "k", "mode"}
    if names[:2] == ["step", "time"] and places:
        dimensions, columns = ["time", "point"], by_time_and_point(table)
        coordinates = {name: ("time", columns[name][:, 0]) for name in places[:2]}
        coordinates.update({name: ("point", columns[name][:1].ravel()) for name in places[2:]})
    elif names[len(places) : len(places) + 2] == ["mode", "wavenumber"]:
        dimensions, columns = ["point", "mode"], by_line_and_mode(table)
        coordinates = {name: ("point", columns[name][:, 0]) for name in places}
        coordinates["mode"] = ("mode", np.arange(columns["mode"].shape[1], dtype=float))
    else:
        is_in_time = names[:2] == ["step", "time"]
        dimensions, columns = ["time" if is_in_time else "point"], table
        coordinates = {name: (dimensions[0], table[name]) for name in (names[:2] if is_in_time else places)}
    variables = {name: (dimensions, values) for name, values in columns.items() if name not in coordinates}
    typed = {name: (along, at.astype(int) if name in whole else at) for name, (along, at) in coordinates.items()}
    dataset = xarray.Dataset(_with_free_names(variables, [*coordinates, *dimensions]), typed)
    return dataset.set_coords("wavenumber") if "mode" in dimensions else dataset
