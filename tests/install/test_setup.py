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
    for name in ("bash", "env", "cat", "dirname", "mkdir", "mktemp", "rm", "grep"):
        (tools / name).symlink_to(shutil.which(name))
    log = tmp_path / "calls"
    log.touch()

    def run(commands, *arguments, **environment):
        for name, body in commands.items():
            (tools / name).unlink(missing_ok=True)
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


@pytest.mark.parametrize(
    "backend, tool, answer, arch",
    [("cuda", "nvidia-smi", "8.6", "AMPERE86"), ("hip", "rocm_agent_enumerator", "gfx000 gfx906", "VEGA906")],
)
def test_the_gpu_decides_the_architecture(setup, backend, tool, answer, arch):
    done, _ = setup({tool: f"echo {answer}"}, "--dry-run", backend, SKEWFLOW_PACKAGES="skip")
    assert done.returncode == 0 and f"{backend} {arch} from Debian" in done.stderr, done.stderr


def test_a_gpu_too_new_for_the_kokkos_is_refused_before_anything_is_installed(setup, tmp_path):
    done, calls = setup(debian(0, **{"nvidia-smi": "echo 9.0"}), "cuda")
    assert done.returncode == 2 and "apt-get" not in calls
    assert "capability 9.0" in done.stderr and "4.0 or later" in done.stderr and "KOKKOS_SOURCE" in done.stderr

    (tmp_path / "cmake").mkdir()
    sources = {"SKEWFLOW_PACKAGES": "skip", "KOKKOS_SOURCE": str(tmp_path), "KOKKOS_KERNELS_SOURCE": str(tmp_path)}
    for known, expected in (("AMPERE80", "too old"), ("HOPPER90", "cuda HOPPER90 from")):
        (tmp_path / "cmake/kokkos_arch.cmake").write_text(f"kokkos_arch_option({known} GPU)\n")
        assert expected in setup({}, "--dry-run", "cuda", **sources)[0].stderr


def test_an_installed_kokkos_must_fit_the_gpu(setup, tmp_path):
    (tmp_path / "include").mkdir()
    (tmp_path / "include/KokkosCore_config.h").write_text("#define KOKKOS_ARCH_AMPERE80\n")
    for capability, status in (("8.0", 0), ("9.0", 2)):
        done, _ = setup(
            {"nvidia-smi": f"echo {capability}"}, "cuda", SKEWFLOW_PACKAGES="skip", Kokkos_ROOT=str(tmp_path)
        )
        assert done.returncode == status, done.stderr


@pytest.mark.parametrize(
    "file, major, standard", [("CMakeLists.txt", 4, 17), ("CMakeLists.txt", 5, 20), ("cmake/v.cmake", 5, 20)]
)
def test_the_version_of_kokkos_sets_the_standard(setup, tmp_path, file, major, standard):
    source = tmp_path / "kokkos"
    (source / "cmake").mkdir(parents=True)
    (source / file).write_text(f"set(Kokkos_VERSION_MAJOR {major})\n")
    sources = {"SKEWFLOW_PACKAGES": "skip", "KOKKOS_SOURCE": str(source), "KOKKOS_KERNELS_SOURCE": str(source)}
    assert f"-DCMAKE_CXX_STANDARD={standard}" in setup({"cmake": "exit 1"}, **sources)[1]
