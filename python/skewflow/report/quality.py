"""The worst cells of a grid file, by the measures of `skewflow check`."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..stored import Indices, StoredBlock
from ..table import Array

_MOST_CELLS = 2_000_000  # that are measured
_SLAB_CELLS = 200_000  # that are in memory at once
_MOST_LINES = 12  # across a block that is only sampled


@dataclass(frozen=True)
class WorstCell:
    value: float
    block: int
    cell: tuple[int, ...]  # i, j, k, counted from 1 like the block
    centre: list[float]


class _Part:
    """The cells of a block at all combinations of some indices."""

    def __init__(self, number: int, block: StoredBlock, indices: Sequence[Indices]) -> None:
        self.number, self.counts, self.indices = number, block.cells, indices
        corners = [np.union1d(along, along + 1) for along in indices]
        self._lower = [np.searchsorted(*pair) for pair in zip(corners, indices)]
        nodes = block.nodes.take(corners)
        self.centres = self._at_cells(nodes, None)
        self.edges = [self._at_cells(nodes, axis) for axis in range(len(indices))]
        self.lengths = [np.sqrt(np.einsum("...a,...a", edge, edge)) for edge in self.edges]

    def _at_cells(self, values: Array, across: int | None) -> Array:
        """The mean over a cell's nodes; along the axis `across`, their difference."""
        for axis, lower in enumerate(self._lower):
            low, high = values.take(lower, axis), values.take(lower + 1, axis)
            values = high - low if axis == across else (low + high) / 2
        return values

    def skewness(self) -> Array:
        cosines = [
            abs(np.einsum("...a,...a", self.edges[a], self.edges[b])) / (self.lengths[a] * self.lengths[b])
            for a, b in itertools.combinations(range(len(self.edges)), 2)
        ]
        return np.asarray(np.degrees(np.arcsin(np.minimum(np.max(cosines, axis=0), 1))))

    def aspect_ratio(self) -> Array:
        return np.asarray(np.max(self.lengths, axis=0) / np.min(self.lengths, axis=0))

    def stretching(self) -> Array:
        """Against the next cell along each grid line, where that is in the part."""
        worst = np.ones_like(self.lengths[0])
        for axis, along in enumerate(self.indices):
            lower = np.flatnonzero(np.diff(along) == 1)
            lengths, target = np.moveaxis(self.lengths[axis], axis, 0), np.moveaxis(worst, axis, 0)
            target[lower] = np.maximum(target[lower], _ratio(lengths[lower], lengths[lower + 1]))
        return np.asarray(worst)

    def worst(self, values: Array) -> WorstCell:
        at = np.unravel_index(np.argmax(values), values.shape)
        cell = tuple(int(along[n]) + 1 for along, n in zip(self.indices, at))[::-1]
        return WorstCell(float(values[at]), self.number, cell, self.centres[at].tolist())

    def outer_faces(self) -> Iterator[Array]:
        """Rows of the face's centre (3), the cell's length across it, the block, and the cell's centre (3) and ijk."""
        cells = np.stack(np.meshgrid(*self.indices, indexing="ij")[::-1], axis=-1) + 1
        for axis, along in enumerate(self.indices):
            for end, index, sign in ((0, 0, -1), (-1, self.counts[axis] - 1, 1)):
                if along[end] == index:
                    centre, length = self.centres.take(end, axis), self.lengths[axis].take(end, axis)[..., None]
                    face = centre + sign * self.edges[axis].take(end, axis) / 2
                    rows = [face, length, np.full_like(length, self.number), centre, cells.take(end, axis)]
                    yield np.concatenate(rows, axis=-1, dtype=float).reshape(length.size, -1)


def _ratio(a: Array, b: Array) -> Array:
    return np.asarray(np.maximum(a, b) / np.minimum(a, b))


def _stretching_at_joins(faces: Array) -> list[WorstCell]:
    """Two outer faces at one place are taken as joined. More than two lie on an axis."""
    faces = np.unique(faces, axis=0)
    grain = faces[:, 3].min() / 100
    places = np.floor(faces[:, :3] / grain + 1 / math.pi)  # the offset keeps round numbers off the borders of a grain
    _, place, counts = np.unique(places, axis=0, return_inverse=True, return_counts=True)
    order = np.argsort(place.ravel(), kind="stable")
    paired = faces[order[counts[place.ravel()[order]] == 2]]
    if len(paired) == 0:
        return []
    ratios = _ratio(paired[::2, 3], paired[1::2, 3])
    row = paired[2 * ratios.argmax()]
    return [WorstCell(float(ratios.max()), int(row[4]), tuple(map(int, row[8:])), row[5:8].tolist())]


def _slabs(cells: tuple[int, ...]) -> Iterator[list[Indices]]:
    """They overlap by a layer, so that all neighbours meet."""
    layers = max(_SLAB_CELLS // math.prod(cells[1:]), 1)
    for first in range(0, max(cells[0] - 1, 1), layers):
        yield [np.arange(first, min(first + layers + 1, cells[0])), *map(np.arange, cells[1:])]


def _grid_lines(cells: tuple[int, ...], across: int) -> Iterator[list[Indices]]:
    """Whole lines of cells in each direction, evenly spread and including those along the block's edges."""
    spread = [np.unique(np.linspace(0, count - 1, across).round().astype(np.intp)) for count in cells]
    for axis, count in enumerate(cells):
        yield [*spread[:axis], np.arange(count), *spread[axis + 1 :]]


def worst_cells(blocks: Sequence[StoredBlock]) -> tuple[dict[str, WorstCell], bool]:
    """The worst cell by each measure, and whether all cells were measured."""
    is_whole = sum(math.prod(block.cells) for block in blocks) <= _MOST_CELLS
    lines = _MOST_CELLS / sum(sum(block.cells) for block in blocks)
    across = int(np.clip(lines ** (1 / (len(blocks[0].cells) - 1)), 2, _MOST_LINES))
    found: dict[str, list[WorstCell]] = {"skewness": [], "aspect ratio": [], "stretching": []}
    faces: list[Array] = []
    for number, block in enumerate(blocks, 1):
        for indices in _slabs(block.cells) if is_whole else _grid_lines(block.cells, across):
            part = _Part(number, block, indices)
            for cells, values in zip(found.values(), (part.skewness(), part.aspect_ratio(), part.stretching())):
                cells.append(part.worst(values))
            faces += part.outer_faces()
    found["stretching"] += _stretching_at_joins(np.concatenate(faces))
    return {measure: max(cells, key=lambda cell: cell.value) for measure, cells in found.items()}, is_whole
