"""What a user gets from a fresh checkout: installed, packaged, as a library, and through pip."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
TESTED_BUILD = (Path(os.environ["SKEWFLOW"]).parent / "CMakeCache.txt").read_text()
SMALL = ["--set", "grid.cells=[8, 8, 8]", "--set", "time.end=0.1"]


def setting(name):
    return re.search(rf"^{name}:\w+=(.*)$", TESTED_BUILD, re.MULTILINE)[1]


# With the options of the build under test, and at the same place in a checkout, every object comes from ccache.
SAME_OPTIONS = [f"-DSKEWFLOW_{name}={setting(f'SKEWFLOW_{name}')}" for name in ("NATIVE", "WERROR", "MPI")]
KOKKOS_PREFIX = Path(setting("Kokkos_DIR")).parents[2]


def run(*command, cwd=None, **environment):
    environment = {**os.environ, "PYTHONPATH": "", **environment}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-4000:] + done.stderr[-4000:]
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A git URL of the work tree as it is now, committed or not."""
    folder = tmp_path_factory.mktemp("repository")
    names = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT).split("\0")
    for name in names:
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    run("git", "init", "--initial-branch=main", cwd=folder)
    run("git", "add", "--all", cwd=folder)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    run("git", *identity, "commit", "--message=Snapshot", cwd=folder)
    return folder.as_uri()


@pytest.fixture(scope="module")
def prefixes(repository, tmp_path_factory):
    """Installs and packages a clone, then deletes the clone and moves the installation."""
    folder = tmp_path_factory.mktemp("prefixes")
    clone, build = folder / "clone", folder / "clone" / "build" / "package"
    run("git", "clone", repository, clone)
    run("cmake", "--preset", "package", *SAME_OPTIONS, cwd=clone)
    run("cmake", "--build", "--preset", "package", cwd=clone)
    run("cmake", "--install", build, "--prefix", folder / "first place")
    shutil.unpack_archive(next(build.glob("skewflow-*.tar.gz")), folder / "tar")
    found = {"installed": folder / "moved here", "tar": next((folder / "tar").iterdir())}
    if shutil.which("dpkg-shlibdeps"):
        package = next(build.glob("skewflow-*.deb"))
        assert "libyaml-cpp" in run("dpkg-deb", "--field", package, "Depends")
        run("dpkg-deb", "--extract", package, folder / "deb")
        found["deb"] = folder / "deb" / "usr"
    (folder / "first place").rename(found["installed"])
    shutil.rmtree(clone)
    return found


def run_shipped_case(prefix, folder):
    case = prefix / "share" / "skewflow" / "cases" / "taylor_green_3d.yaml"
    run(prefix / "bin" / "skewflow", "run", case, *SMALL, "--output", "out", cwd=folder, HOME=str(folder))
    return folder / "out"


@pytest.mark.parametrize("kind", ["installed", "tar", "deb"])
def test_the_program_runs_a_shipped_case_without_checkout_or_cache(prefixes, kind, tmp_path):
    if kind not in prefixes:
        pytest.skip("not a Debian system")
    summary = json.loads((run_shipped_case(prefixes[kind], tmp_path) / "summary.json").read_text())
    assert summary["time"] == pytest.approx(0.1)
    assert summary["kinetic_energy"] == pytest.approx(1 / 8, rel=0.05)
    assert "skewflow/kokkos" not in run("ldd", prefixes[kind] / "bin" / "skewflow")


def check_example(build, folder):
    """The example's own kernel finds the largest speed of a uniform flow (3, 4)."""
    (folder / "uniform.yaml").write_text(
        "grid: {cells: [6, 5], periodic: [i, j]}\n"
        "physics: {reynolds: 100}\n"
        "initial: {velocity: [3, 4]}\n"
        "time: {end: 0.03, dt: 0.01}\n"
    )
    run("cmake", "--build", build, "--target", "largest_speed")
    lines = run(build / "largest_speed", folder / "uniform.yaml").splitlines()
    rows = [[float(word) for word in line.split()] for line in lines]
    assert rows == [pytest.approx([time, 5]) for time in (0.01, 0.02, 0.03)]


def test_find_package(prefixes, tmp_path):
    build = tmp_path / "build"
    run("cmake", "-S", ROOT / "examples", "-B", build, "-GNinja", f"-DCMAKE_PREFIX_PATH={prefixes['installed']}")
    if (KOKKOS_PREFIX / "stamp").exists():  # scripts/setup built it, so the installation carries a copy
        assert str(KOKKOS_PREFIX) not in (build / "build.ninja").read_text()
    check_example(build, tmp_path)


def test_fetch_content(repository, tmp_path):
    configure = ["cmake", "-S", ROOT / "examples", "-GNinja", f"-DSKEWFLOW_GIT={repository}", *SAME_OPTIONS]
    configure += ["-DCMAKE_BUILD_TYPE=Release", f"-DKokkos_ROOT={KOKKOS_PREFIX}"]
    run(*configure, "-B", tmp_path / "first")
    fetched = tmp_path / "first" / "_deps" / "skewflow-src"
    build = fetched / "build" / "example"
    run(*configure, "-B", build, f"-DFETCHCONTENT_SOURCE_DIR_SKEWFLOW={fetched}")
    check_example(build, tmp_path)


@pytest.mark.parametrize("source", ["checkout", "git"])
def test_pip_installs_the_reader_without_a_compiler(source, repository, prefixes, tmp_path):
    run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", tmp_path / "venv")
    python = tmp_path / "venv" / "bin" / "python"
    if source == "checkout":
        run("git", "clone", repository, tmp_path / "clone")
    what = tmp_path / "clone" / "python" if source == "checkout" else f"git+{repository}#subdirectory=python"
    # The dependencies are the system's: pip does not know Debian's h5py by its name.
    run(
        python, "-m", "pip", "install", "--no-index", "--no-deps", "--no-build-isolation", what, CC="false", CXX="false"
    )
    shutil.rmtree(tmp_path / "clone", ignore_errors=True)

    results = run_shipped_case(prefixes["installed"], tmp_path)
    run(python.with_name("skewflow-plot"), "history", results, "--output", "history.png", cwd=tmp_path)
    assert (tmp_path / "history.png").read_bytes().startswith(b"\x89PNG")
    tried = subprocess.run([python, "-Ic", "import skewflow; skewflow.Simulation({})"], capture_output=True, text=True)
    assert "ImportError: this skewflow package only reads results" in tried.stderr


DRIVE = """
import pathlib, sys, skewflow
flow = skewflow.Simulation({
    "constants": {"push": 0},
    "grid": {"cells": [6, 5], "periodic": ["i", "j"]},
    "physics": {"reynolds": 100, "force": ["push", 0]},
    "time": {"end": 0.5},
})
flow.set_constants(push=3)
flow.run()
package = pathlib.Path(skewflow.__file__).parent
assert package.is_relative_to(sys.prefix) and (package / "_core.pyi").exists() and (package / "py.typed").exists()
assert skewflow.Result("results/first").summary["steps"] > 0  # h5py brings an HDF5 of its own
print(flow.field("u").mean())
"""


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_pip_installs_the_solver(source, repository, tmp_path):
    """In an empty environment, with the packages that scripts/setup has downloaded in place of an index."""
    wheels = Path(os.environ.get("SKEWFLOW_CACHE", KOKKOS_PREFIX.parents[1])) / "wheels"
    index = ["--no-index", "--find-links", wheels] if wheels.is_dir() else []
    options = {"CMAKE_ARGS": " ".join(SAME_OPTIONS), "Kokkos_ROOT": str(KOKKOS_PREFIX)}
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "venv")
    python = tmp_path / "venv" / "bin" / "python"
    pip = [sys.executable, "-m", "pip", "--python", python]
    what = f"git+{repository}"
    if source == "wheel":
        run("git", "clone", repository, tmp_path / "clone")
        run(*pip, "wheel", *index, "--no-deps", "--wheel-dir", tmp_path, tmp_path / "clone", **options)
        shutil.rmtree(tmp_path / "clone")
        what = next(tmp_path.glob("skewflow-*.whl"))
    run(*pip, "install", *index, "--no-compile", what, **options)

    elsewhere = {"cwd": tmp_path, "HOME": str(tmp_path), "OMP_NUM_THREADS": "1"}
    run(python.with_name("skewflow"), "init", "first", **elsewhere)
    run(python.with_name("skewflow"), "run", "first.yaml", "--set", "grid.cells=[8, 8]", **elsewhere)
    assert float(run(python, "-c", DRIVE, **elsewhere)) == pytest.approx(1.5)
