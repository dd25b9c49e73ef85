"""scripts/setup on machines unlike this one, made up of a PATH with few tools and stand-ins for the system's."""

import shutil
import subprocess
from pathlib import Path

import pytest

SETUP = Path(__file__).resolve().parents[2] / "scripts" / "setup"
ONLY_FMT_IS_MISSING = 'case "$*" in *libfmt-dev) exit 1 ;; *) echo installed ;; esac'


@pytest.fixture
def setup(tmp_path):
    """Runs the script beside the given stand-in commands. Returns its outcome and the calls they got."""
    tools = tmp_path / "bin"
    tools.mkdir()
    for name in ("bash", "env", "cat", "dirname", "mkdir", "mktemp", "rm"):
        (tools / name).symlink_to(shutil.which(name))
    log = tmp_path / "calls"
    log.touch()

    def run(commands, *arguments, **environment):
        for name, body in commands.items():
            (tools / name).write_text(f'#!/bin/sh\necho {name} "$@" >>"{log}"\n{body}\n')
            (tools / name).chmod(0o755)
        environment = {"PATH": str(tools), "HOME": str(tmp_path), **environment}
        return subprocess.run([SETUP, *arguments], env=environment, capture_output=True, text=True), log.read_text()

    return run


def debian(user_id, **more):
    return {"id": f"echo {user_id}", "dpkg-query": ONLY_FMT_IS_MISSING, "apt-get": "", **more}


def test_root_installs_just_what_is_missing_and_says_so(setup):
    done, calls = setup(debian(0), Kokkos_ROOT="/opt/kokkos")
    assert done.returncode == 0, done.stderr
    assert "to install with apt: libfmt-dev\n" in done.stderr
    assert calls.endswith("--no-install-recommends libfmt-dev\n")


def test_a_user_goes_through_sudo(setup):
    done, calls = setup(debian(1000, sudo=""), Kokkos_ROOT="/opt/kokkos")
    assert done.returncode == 0, done.stderr
    assert calls.splitlines()[-1].startswith("sudo ") and calls.endswith(" libfmt-dev\n")


@pytest.mark.parametrize("sudo", [{}, {"sudo": "exit 1"}], ids=["no sudo", "sudo refuses"])
def test_a_user_without_rights_learns_what_to_ask_for(setup, sudo):
    done, calls = setup(debian(1000, **sudo))
    assert done.returncode == 2
    assert "apt-get install libfmt-dev" in done.stderr
    assert "apt-get" not in calls


def test_a_user_needs_no_rights_when_the_packages_are_there(setup):
    done, calls = setup(debian(1000, **{"dpkg-query": "echo installed", "sudo": "exit 1"}), Kokkos_ROOT="/opt/kokkos")
    assert (done.returncode, done.stderr) == (0, "")
    assert "sudo" not in calls


def test_a_dry_run_changes_nothing(setup, tmp_path):
    done, calls = setup(debian(0), "--dry-run")
    assert done.returncode == 0, done.stderr
    assert "libfmt-dev" in done.stderr and "Kokkos Kernels to build" in done.stderr
    assert "apt-get" not in calls
    assert not (tmp_path / ".cache").exists()


def test_without_apt_it_names_what_is_needed(setup):
    done, _ = setup({})
    assert done.returncode == 2
    for word in ("HDF5", "yaml-cpp", "muParser", "CGNS", "Kokkos Kernels", "SKEWFLOW_PACKAGES=skip"):
        assert word in done.stderr


def test_without_apt_it_asks_for_a_kokkos(setup):
    done, _ = setup({}, SKEWFLOW_PACKAGES="skip")
    assert done.returncode == 2
    assert "KOKKOS_SOURCE" in done.stderr and "Kokkos_ROOT" in done.stderr


def test_a_failed_build_of_kokkos_is_not_kept(setup, tmp_path):
    sources = {"SKEWFLOW_PACKAGES": "skip", "KOKKOS_SOURCE": str(tmp_path), "KOKKOS_KERNELS_SOURCE": str(tmp_path)}
    done, _ = setup({"cmake": "echo no compiler; exit 1", "grep": "exit 1"}, **sources)
    assert done.returncode != 0 and "no compiler" in done.stderr
    assert "to build" in setup({}, "--dry-run", **sources)[0].stderr
