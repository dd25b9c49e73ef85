"""Writes small valid Plot3D files of many forms into a folder, for the fuzzer to start from."""

import itertools
import struct
import sys
from pathlib import Path


def records(coordinates, blocks, has_iblank):
    """Unit boxes side by side, as (is_real, values) arrays grouped into Fortran records."""
    nodes = [3] * coordinates
    indices = [index[::-1] for index in itertools.product(*map(range, nodes))]
    result = [[(False, [blocks])], [(False, nodes * blocks)]]
    for block in range(blocks):
        arrays = [(True, [index[c] / 2 + (block if c == 0 else 0) for index in indices]) for c in range(coordinates)]
        result.append(arrays + ([(False, [1] * len(indices))] if has_iblank else []))
    return result


def as_text(content):
    values = [value for record in content for _, array in record for value in array]
    runs = [(len(list(run)), value) for value, run in itertools.groupby(values)]
    return ", ".join(f"{count}*{value}" if count > 1 else f"{value}D+00" for count, value in runs).encode()


def as_binary(content, order, real, marker):
    result = b""
    for record in content:
        data = b"".join(struct.pack(f"{order}{len(a)}{real if is_real else 'i'}", *a) for is_real, a in record)
        mark = struct.pack(order + marker, len(data)) if marker else b""
        result += mark + data + mark
    return result


def main(folder):
    seeds = []
    for coordinates, blocks, has_iblank in itertools.product((2, 3), (1, 2), (False, True)):
        content = records(coordinates, blocks, has_iblank)[1 if blocks == 1 else 0 :]
        seeds.append(as_text(content))
        seeds += [as_binary(content, *form) for form in itertools.product("<>", "fd", ("", "i", "q"))]
    for number, seed in enumerate(seeds):
        (folder / f"seed-{number}").write_bytes(seed)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
