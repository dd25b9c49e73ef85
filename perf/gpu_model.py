#!/usr/bin/env python3
"""A MODEL, not a measurement, of a step on GPUs, from the counts in a file of `skewflow bench --json`.

The GPU's own time:  bytes / (share * peak bandwidth) + launches * launch time + waits * wait time.

With P GPUs, each with the file's grid (weak scaling), the counts are those of a rank with neighbours all round. They
include the launches that pack and unpack messages, and the waits for them. To that come
  for each halo exchange, messages * latency + bytes / link bandwidth, less the memory time of the kernels that the
  code has queued to run meanwhile,
  global sums * 2 log2(P) * latency,
  and for each multigrid cycle an all-gather of the coarse level, at log2(P) * latency + P * bytes / link bandwidth,
  and log8(P) more levels of launches.
Iteration counts are taken not to change from that rank's. The file must come from one rank: `bench` then takes further
steps in which the periodic sides stand for borders with other ranks.
"""

import argparse
from math import log2
from pathlib import Path

import common
from common import Bench

# The makers' peak memory bandwidths in GB/s. An MI250X is two devices, each run by a rank of its own.
PEAK = {"A100 80 GB SXM": 2039, "H100 SXM": 3350, "MI250X, one die": 1600}
MICRO = 1e-6
ASSUMPTIONS = {
    "share": (0.7, "share of peak bandwidth that kernels reach"),
    "launch": (5, "microseconds per launch"),
    "wait": (10, "microseconds for the host to wait for the device"),
    "latency": (2, "microseconds per message"),
    "link": (12.5, "GB/s of network per GPU"),
    "messages": (18, "messages per halo exchange; 0 takes each exchange's own count"),
    "gathered": (0, "bytes per rank in a coarse gather; 0 takes the count"),
    "level-launches": (6, "launches per multigrid level"),
}


def one_gpu(step: Bench, peak: float, assumed: argparse.Namespace) -> list[float]:
    """Seconds for memory traffic, launches and waits."""
    return [
        step["bytes"] / (assumed.share * peak * 1e9),
        step["launches"] * assumed.launch * MICRO,
        step["waits"] * assumed.wait * MICRO,
    ]


def communication(step: Bench, gpus: int, assumed: argparse.Namespace) -> list[float]:
    """Seconds for the halos that are not hidden, global sums and coarse levels."""
    latency, link = assumed.latency * MICRO, assumed.link * 1e9
    halos = 0.0
    for exchange in step["exchanges"]:
        messages = min(assumed.messages or exchange["messages"], gpus - 1)
        hidden = exchange["overlapped_bytes"] / (assumed.share * PEAK[assumed.gpu] * 1e9)
        halos += exchange["count"] * max(messages * latency + exchange["bytes"] / link - hidden, 0)
    gather = log2(gpus) * latency + gpus * (assumed.gathered or step["gathered_bytes"]) / link
    levels = log2(gpus) / 3 * assumed.level_launches * assumed.launch * MICRO
    return [halos, step["global_sums"] * 2 * log2(gpus) * latency, step["gathers"] * (gather + levels)]


def milliseconds(parts: list[float]) -> list[str]:
    return [f"{1e3 * seconds:.2f}" for seconds in (*parts, sum(parts))]


def print_counts(title: str, step: Bench, cells: int, keys: list[str]) -> None:
    counts = ", ".join(f"{step[key]:.1f} {key.replace('_', ' ')}" for key in keys)
    print(f"  {title}: {step['bytes'] / cells:.0f} bytes per cell, {counts}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file", type=Path)
    parser.add_argument("--gpu", choices=PEAK, default=next(iter(PEAK)), help="the GPU of the scaling model")
    for name, (default, meaning) in ASSUMPTIONS.items():
        parser.add_argument(f"--{name}", type=float, default=default, help=f"{meaning} ({default})")
    assumed = parser.parse_args()
    bench = common.read_bench(assumed.file)
    if "counts" not in bench:
        parser.error("the file must come from this release, run on one rank")
    step, split, cells = bench["counts"]["alone"], bench["counts"]["among_many"], bench["cells"] ** 3
    split["halo_exchanges"] = sum(exchange["count"] for exchange in split["exchanges"])

    print(f"A MODEL, not a measurement. Counted per step at {bench['cells']}^3, warp {bench['warp']:g}:")
    keys = ["launches", "waits", "pressure_iterations"]
    print_counts("alone", step, cells, keys)
    print_counts("among many", split, cells, [*keys, "halo_exchanges", "global_sums", "gathers"])
    print("Assumed:")
    for name, (_, meaning) in ASSUMPTIONS.items():
        print(f"  {getattr(assumed, name.replace('-', '_')):g} {meaning}")

    print("\nOne GPU, ms per step\n")
    rows = []
    for name, peak in PEAK.items():
        parts = one_gpu(step, peak, assumed)
        total = sum(parts)
        rows.append([name, *milliseconds(parts), f"{total / cells * 1e9:.2f}", f"{1 - parts[0] / total:.0%}"])
    common.print_table(["GPU", "memory", "launches", "waits", "step", "ns per cell", "overhead"], rows)

    print(f"\n{assumed.gpu}, {bench['cells']}^3 cells on each, ms per step\n")
    alone, among_many = (sum(one_gpu(counts, PEAK[assumed.gpu], assumed)) for counts in (step, split))
    rows = []
    for gpus in (1, 8, 64, 512, 1024):
        parts = [alone, 0, 0, 0] if gpus == 1 else [among_many, *communication(split, gpus, assumed)]
        rows.append([str(gpus), *milliseconds(parts), f"{alone / sum(parts):.0%}"])
    common.print_table(["GPUs", "on the GPU", "halos", "global sums", "coarse levels", "step", "efficiency"], rows)


if __name__ == "__main__":
    main()
