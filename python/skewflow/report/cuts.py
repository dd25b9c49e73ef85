"""Surfaces to draw, read from a grid of any size: at most a picture's worth of cells leaves the file."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..block import Block
from ..stored import Indices, StoredBlock
from ..table import Array

_MOST_CELLS = 160_000  # in a picture
_LINES = 5  # across a block, along which it is searched for a plane


class Layer(NamedTuple):
    block: int  # all three count from 0
    axis: int | None = None  # None for a block that is 2D itself
    position: int = 0


@dataclass(frozen=True)
class Cut:
    title: str
    layers: list[Layer]
    is_flat: bool = False  # known to be

    def labels(self, blocks: Sequence[StoredBlock]) -> list[str]:
        """The block and the side of each piece of a plane or a boundary."""
        origins = [blocks[layer.block].origin for layer in self.layers]
        return [f"{origin['block']}/{origin['across']}" for origin in origins if origin]

    def stride(self, blocks: Sequence[StoredBlock], most_cells: int = _MOST_CELLS) -> int:
        """Every n-th cell is drawn."""
        shapes = [[n for axis, n in enumerate(blocks[at.block].cells) if axis != at.axis] for at in self.layers]
        stride = 1
        while sum(math.prod(math.ceil(n / stride) for n in shape) for shape in shapes) > max(most_cells, len(shapes)):
            stride += 1
        return stride

    def read(self, blocks: Sequence[StoredBlock], most_cells: int = _MOST_CELLS) -> list[Block]:
        stride = self.stride(blocks, most_cells)
        return [_read_layer(blocks[layer.block], layer, stride) for layer in self.layers]


def _read_layer(block: StoredBlock, layer: Layer, stride: int) -> Block:
    """A group of stride x stride cells becomes one, with the values of the cell in its middle."""
    corners: list[Indices] = [np.append(np.arange(0, count, stride), count) for count in block.cells]
    if layer.axis is not None:
        corners[layer.axis] = np.array([layer.position, layer.position + 1])
    cells = [(along[:-1] + along[1:] - 1) // 2 for along in corners]
    part = Block(block.nodes.take(corners), {name: array.take(cells) for name, array in block.fields.items()})
    return part if layer.axis is None else part.layer("kji"[layer.axis], 1)


def _grid_lines(block: StoredBlock) -> list[Array]:
    """For each axis, the nodes of some lines along it, indexed [node, line, coordinate]."""
    spread = [np.unique(np.linspace(0, count, _LINES).round().astype(np.intp)) for count in block.cells]
    lines = []
    for axis, count in enumerate(block.cells):
        nodes = block.nodes.take([*spread[:axis], np.arange(count + 1), *spread[axis + 1 :]])
        lines.append(np.moveaxis(nodes, axis, 0).reshape(count + 1, -1, 3))
    return lines


def _layers_in_plane(lines: Sequence[list[Array]], coordinate: int, position: float, slack: float) -> list[Layer]:
    """The layers of cells that hold the plane. Empty if the plane crosses a block that has no such layer."""
    layers = []
    for block, of_block in enumerate(lines):
        found = []
        heights = [nodes[..., coordinate] - position for nodes in of_block]
        for axis, height in enumerate(heights):
            low, high = np.minimum(height[:-1], height[1:]), np.maximum(height[:-1], height[1:])
            holds = np.asarray(((low <= slack) & (high >= -slack)).all(axis=1))
            rise = np.diff(height, axis=0)
            holds &= (rise >= -slack).all(axis=1) | (rise <= slack).all(axis=1)  # not the ring of cells at an axis
            holds[1:] &= ~holds[:-1]  # a plane of nodes has a layer on each side
            found += [Layer(block, axis, int(at)) for at in np.flatnonzero(holds)]
        if not found and min(map(np.min, heights)) < -slack and max(map(np.max, heights)) > slack:
            return []
        layers += found
    return layers


def whole(blocks: Sequence[StoredBlock]) -> Cut:
    """All of a 2D grid, a plane or a boundary."""
    return Cut("", [Layer(number) for number in range(len(blocks))], is_flat=not blocks[0].origin)


def choose_cuts(blocks: Sequence[StoredBlock]) -> list[Cut]:
    """In 3D, the middle planes of constant z, y and x that the grid follows; else the largest block's middle layers."""
    if len(blocks[0].cells) == 2:
        return [whole(blocks)]
    lines = [_grid_lines(block) for block in blocks]
    points = np.concatenate([nodes.reshape(-1, 3) for of_block in lines for nodes in of_block])
    cuts = []
    for coordinate in (2, 1, 0):
        low, high = points[:, coordinate].min(), points[:, coordinate].max()
        slack = 1e-9 * (high - low)
        # A body or an axis usually lies at 0, wherever the far boundaries are.
        for position in [0.0] * bool(low < -slack and high > slack) + [(low + high) / 2]:
            if layers := _layers_in_plane(lines, coordinate, position, slack):
                cuts.append(Cut(f"cells at {'xyz'[coordinate]} = {position:.4g}", layers, is_flat=True))
                break
    if cuts:
        return cuts
    largest = max(range(len(blocks)), key=lambda number: math.prod(blocks[number].cells))
    return [
        Cut(f"block {largest + 1}, {'kji'[axis]} = {count // 2 + 1}", [Layer(largest, axis, count // 2)])
        for axis, count in enumerate(blocks[largest].cells)
    ]
