"""How a 2D block, which may lie anywhere in space, is seen in a picture."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .block import Block
from .errors import ResultError
from .table import Array


def area_vectors(block: Block) -> Array:
    nodes = block.nodes
    return np.asarray(np.cross(nodes[1:, 1:] - nodes[:-1, :-1], nodes[1:, :-1] - nodes[:-1, 1:]) / 2)


def outline(block: Block) -> Array:
    nodes = block.nodes
    return np.concatenate([nodes[0], nodes[:, -1], nodes[-1, ::-1], nodes[::-1, 0]])


def coordinates_shown(blocks: Sequence[Block]) -> list[int]:
    """Which of x, y and z run across and up a picture of the blocks."""
    if any(block.dimensions != 2 for block in blocks):
        raise ResultError("a 3D block cannot be drawn: take a layer of it")
    area = np.sum([abs(area_vectors(block)).sum(axis=(0, 1)) for block in blocks], axis=0)
    return [[2, 1], [0, 2], [0, 1]][int(np.argmax(area))]
