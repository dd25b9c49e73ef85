"""Signals, the wall-time limit, kills and full disks: none may lose a run."""

import os
import random
import resource
import signal
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
from flows import arrays, assert_identical, contents, heated_box, series, vortex

ENDLESS = {"end": 1e6, "dt": 0.02}


def rows(folder):
    history = folder / "history.csv"
    return history.read_bytes().count(b"\n") - 1 if history.exists() else 0


def wait_until(condition, process):
    deadline = time.monotonic() + 120
    while not condition():
        assert process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.002)


@pytest.fixture
def running(skewflow):
    """Starts a run and waits for a new row of its history."""
    processes = []

    def start(case, *flags, beyond=1, **options):
        processes.append(skewflow.start("run", skewflow.write(case), "--output", "out", *flags, **options))
        wait_until(lambda: rows(skewflow.folder / "out") > beyond, processes[-1])
        return processes[-1]

    yield start
    for process in processes:
        if process.poll() is None:
            process.terminate()
            process.communicate()


def assert_continues_exactly(skewflow, case, ranks=1):
    settings = {"time.max_steps": rows(skewflow.folder / "out") + 2}
    resumed = skewflow.run(case, "--restart", settings=settings, ranks=ranks)
    assert_identical(resumed, skewflow.run(case, output="whole", settings=settings, ranks=ranks))


@pytest.mark.parametrize("name, ranks", [("SIGTERM", 1), ("SIGINT", 1), ("SIGUSR1", 1), ("SIGUSR1", 2)])
def test_a_signal_stops_with_a_checkpoint(skewflow, running, name, ranks):
    case = vortex(time=ENDLESS, output={"fields_every": 0.5})
    process = running(case, ranks=ranks)
    process.send_signal(getattr(signal, name))
    assert skewflow.finish(process, 75).stderr.count(f"stopped by {name}") == 1
    results = skewflow.results()
    with h5py.File(results.folder / "checkpoint.h5") as checkpoint:
        assert checkpoint.attrs["step"] == results.history["step"][-1] == results.summary["steps"]
    assert results.summary["status"] == "stopped"
    assert_continues_exactly(skewflow, case, ranks)


def test_a_signal_to_one_rank_stops_all(skewflow, running):
    process = running(vortex(time=ENDLESS), ranks=3)
    children = [
        pid for path in Path(f"/proc/{process.pid}/task").glob("*/children") for pid in path.read_text().split()
    ]
    os.kill(int(children[-1]), signal.SIGTERM)
    assert skewflow.finish(process, 75).stderr.count("stopped by SIGTERM") == 1


def test_every_start_under_a_wall_limit_makes_progress(skewflow):
    case = vortex(time={"end": 0.06, "dt": 0.02, "wall_limit": 1e-6})
    assert "wall-time limit" in skewflow.run(case, status=75).process.stderr
    assert skewflow.run(case, "--restart", status=75).summary["steps"] == 2
    assert_identical(
        skewflow.run(case, "--restart"), skewflow.run(vortex(), output="whole", settings={"time.end": 0.06})
    )


def test_a_folder_in_use_is_refused(skewflow, running):
    case = vortex(time=ENDLESS, output={"checkpoint_every": 1})
    process = running(case)
    for flags in ([], ["--overwrite"], ["--restart"]):
        assert "in use by another run" in skewflow.run(case, *flags, status=2).process.stderr
    process.terminate()
    skewflow.finish(process, 75)
    steps = skewflow.results().history["step"]
    assert list(steps) == list(range(len(steps)))


def assert_readable(results):
    assert series(results)
    for path in [*results.snapshots, *results.folder.glob("checkpoint*.h5")]:
        assert all(np.isfinite(values).all() for values in arrays(path).values())


def test_kills_at_any_moment_lose_nothing(skewflow, running):
    case = heated_box((5, 4, 3), time={"end": 1e6, "cfl": 0.2}, statistics={"start": 0.2})
    case["output"].update(fields_every=0.1, checkpoint_every=0.15)  # so that most of the time goes into writing
    generator = random.Random(7)
    for kill in range(25):
        process = running(case, *(["--restart"] if kill else []), beyond=max(1, rows(skewflow.folder / "out")))
        time.sleep(generator.uniform(0, 0.02))
        process.kill()
        skewflow.finish(process, -signal.SIGKILL)
        assert_readable(skewflow.results())
    assert_continues_exactly(skewflow, case)


@pytest.mark.parametrize("largest", [0, 300, 5000, 20_000, 50_000])
def test_a_file_size_limit_leaves_a_usable_checkpoint(skewflow, largest):
    case = heated_box(output={"fields_every": 0.04, "checkpoint_every": 0.04})
    results = skewflow.run(case, settings={"time.end": 0.2})
    checkpoint = contents(results.folder)["checkpoint.h5"]

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (largest, largest))

    assert "cannot write out/" in skewflow.run(case, "--restart", status=4, preexec_fn=limit).process.stderr
    assert contents(results.folder)["checkpoint.h5"] == checkpoint
    assert not list(results.folder.rglob("*.tmp"))
    assert_readable(results)
    assert_identical(skewflow.run(case, "--restart"), skewflow.run(case, output="whole"))


def test_a_history_that_cannot_grow_keeps_whole_rows(skewflow):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (120_000, 120_000))

    case = vortex(time=ENDLESS, output={"checkpoint_every": 1})
    results = skewflow.run(case, status=4, preexec_fn=limit)
    assert "history.csv" in results.process.stderr
    assert len(results.history["step"]) == rows(results.folder)
    assert_continues_exactly(skewflow, case)


@pytest.fixture
def small_disk(skewflow):
    folder = skewflow.folder / "out"
    folder.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=600k", "tmpfs", folder], check=False).returncode != 0:
        pytest.skip("needs the right to mount a file system")
    yield folder
    subprocess.run(["umount", folder], check=True)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_full_disk_leaves_a_usable_checkpoint(skewflow, small_disk, ranks):
    case = heated_box(time=ENDLESS, output={"fields_every": 0.02, "checkpoint_every": 0.04})
    for flags in ([], ["--restart"]):
        results = skewflow.run(case, *flags, status=4, ranks=ranks)
        assert results.process.stderr.count("No space left") == 1
        assert not list(small_disk.rglob("*.tmp"))
        assert_readable(results)
    subprocess.run(["mount", "-o", "remount,size=10m", small_disk], check=True)
    assert_continues_exactly(skewflow, case, ranks)
