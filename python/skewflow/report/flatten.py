"""Curved surfaces laid flat, where a view along a coordinate axis would hide a part of them."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.path import Path

from ..block import Block
from ..projection import area_vectors, coordinates_shown, outline

_STEEPEST = 0.2  # the least cosine between a cell's normal and the line of sight
_GAP = 0.15  # between pieces, of the largest


def is_in_full_view(blocks: Sequence[Block]) -> bool:
    """Whether no piece turns away from the eye or lies behind another."""
    shown = coordinates_shown(blocks)
    (sight,) = {0, 1, 2} - set(shown)
    middles = np.array([block.centres[tuple(n // 2 for n in block.centres.shape[:2])][shown] for block in blocks])
    for number, block in enumerate(blocks):
        areas = area_vectors(block)
        facing = areas[..., sight] * np.sign(areas[..., sight].sum())
        if (facing < _STEEPEST * np.linalg.norm(areas, axis=-1)).any():
            return False
        if np.delete(Path(outline(block)[:, shown]).contains_points(middles), number).any():
            return False
    return True


def unrolled(blocks: Sequence[Block]) -> list[Block]:
    """Each piece as a rectangle with the mean lengths of its cells, side by side in the plane of x and y."""
    lengths = [
        [
            np.append(0, np.linalg.norm(np.diff(block.nodes, axis=axis), axis=-1).mean(axis=1 - axis).cumsum())
            for axis in (1, 0)
        ]
        for block in blocks
    ]
    width, height = (max(piece[n][-1] for piece in lengths) for n in (0, 1))
    gap = _GAP * max(min(width, height), max(width, height) / 2)
    in_row = int(np.clip(round(math.sqrt(1.5 * len(blocks) * height / width)), 1, len(blocks)))
    flat = []
    for number, (block, (across, up)) in enumerate(zip(blocks, lengths)):
        x, y = np.meshgrid(across + number % in_row * (width + gap), up + number // in_row * (height + gap))
        flat.append(Block(np.stack([x, y, 0 * x], axis=-1), block.fields))
    return flat
