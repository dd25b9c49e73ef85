"""One structured block with its cell values."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .errors import ResultError, not_among
from .table import Array

_SHORT_NAMES = {"u": "velocity_x", "v": "velocity_y", "w": "velocity_z", "p": "pressure", "T": "temperature"}


def _midpoints(values: Array, axes: Iterable[int]) -> Array:
    for axis in axes:
        values = (np.delete(values, 0, axis) + np.delete(values, -1, axis)) / 2
    return values


@dataclass(frozen=True, eq=False)
class Block:
    """Arrays are indexed [k, j, i], in 2D [j, i]. Positions and vectors have a last dimension of 3."""

    nodes: Array
    fields: dict[str, Array]

    @property
    def dimensions(self) -> int:
        return self.nodes.ndim - 1

    @property
    def centres(self) -> Array:
        return _midpoints(self.nodes, range(self.dimensions))

    def __getitem__(self, name: str) -> Array:
        """A stored field, a component such as `vorticity_z`, `speed`, or one of `u`, `v`, `w`, `p`, `T`."""
        full_name = _SHORT_NAMES.get(name, name)
        if full_name in self.fields:
            return self.fields[full_name]
        if name == "speed":
            return np.asarray(np.linalg.norm(self["velocity"], axis=-1))
        vector, _, axis = full_name.rpartition("_")
        if axis in ("x", "y", "z") and vector in self.fields and self.fields[vector].ndim > self.dimensions:
            return self.fields[vector][..., "xyz".index(axis)]
        raise not_among("field", name, self.fields)

    def layer(self, direction: str = "k", index: int | None = None) -> Block:
        """A layer of cells of a 3D block, as a 2D block. `index` counts from 1; the default is the middle."""
        if self.dimensions != 3:
            raise ResultError("only a 3D result can be sliced")
        if direction not in ("i", "j", "k"):
            raise not_among("grid direction", direction, "ijk")
        axis = "kji".index(direction)
        count = self.nodes.shape[axis] - 1
        at = count // 2 if index is None else index - 1
        if not 0 <= at < count:
            raise ResultError(f"{direction} = {index} is outside the block, whose cells run from 1 to {count}")
        nodes = self.nodes.take([at, at + 1], axis).mean(axis)
        return Block(nodes, {name: np.asarray(values.take(at, axis)) for name, values in self.fields.items()})
