# shellcheck shell=bash disable=SC2154
# System packages by their Debian names, and the few from PyPI.

packages_of() {
  case $1 in
    openmp | cuda)
      echo g++ cmake ninja-build ccache pkg-config xz-utils libhdf5-dev libhdf5-openmpi-dev libopenmpi-dev openmpi-bin \
        libyaml-cpp-dev libcli11-dev libfmt-dev libmuparser-dev nlohmann-json3-dev libeigen3-dev libcgns-dev zlib1g-dev \
        libgtest-dev libgmock-dev
      ;;
    hip) echo "$(packages_of openmp)" "$([ -x /opt/rocm/bin/hipcc ] || echo hipcc libamdhip64-dev rocm-device-libs)" ;;
    test)
      echo git file dpkg-dev hdf5-tools python3-pytest python3-numpy python3-h5py python3-matplotlib python3-yaml \
        python3-venv python3-pip python3-setuptools python3-wheel python3-dev python3-mpi4py python3-xarray gmsh openfoam
      ;;
    lint) echo git clang-format clang-tidy libomp-dev shellcheck python3-venv python3-dev python3-pip ;;
    perf) echo openfoam openfoam-examples openmpi-bin time python3-numpy python3-matplotlib ;;
  esac
}

is_installed() { [ "$(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null)" = installed ]; }

explain_without_apt() {
  cat >&2 <<'TEXT'
This system has no apt, so install these by its own means (modules, dnf, Spack, Homebrew):
  tools      a C++17 compiler with OpenMP, CMake 3.22 or later, Ninja
  libraries  HDF5, yaml-cpp, fmt, CLI11, muParser, nlohmann-json, Eigen, CGNS, zlib; optionally MPI
  Kokkos     Kokkos and Kokkos Kernels 3.4 or later: installed (Kokkos_ROOT, KokkosKernels_ROOT)
             or as source trees (KOKKOS_SOURCE, KOKKOS_KERNELS_SOURCE)
  tests      GoogleTest; Python 3 with pytest, numpy, h5py, matplotlib, PyYAML, VTK, xarray, mpi4py and nanobind
TEXT
  fail "then run this again with SKEWFLOW_PACKAGES=skip"
}

ensure_packages() {
  [ "${SKEWFLOW_PACKAGES:-}" != skip ] || return 0
  have apt-get || explain_without_apt

  local part package missing=() as_root=()
  for part in "$@"; do
    for package in $(packages_of "$part"); do
      [[ " ${missing[*]} " == *" $package "* ]] || is_installed "$package" || missing+=("$package")
    done
  done
  [ ${#missing[@]} -gt 0 ] || return 0

  say "system packages to install with apt: ${missing[*]}"
  if $dry_run; then return 0; fi
  if [ "$(id -u)" -ne 0 ]; then
    as_root=(sudo)
    if ! have sudo || ! sudo true; then
      say "that needs root. Ask an administrator to run: apt-get install ${missing[*]}"
      fail "if you have them by other means, run this again with SKEWFLOW_PACKAGES=skip"
    fi
  fi
  # One unreachable third-party source fails the update, yet does not stand in the way of the install.
  quietly "${as_root[@]}" apt-get update || say "apt-get update failed; trying with the lists at hand"
  quietly "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get -o DPkg::Lock::Timeout=300 install -y --no-install-recommends "${missing[@]}"
}

# Installs the PyPI packages of scripts/lib/NAME.txt into $cache/NAME. The versions are pinned, so that a new release
# cannot fail unchanged code. The second argument is a function that takes the folder and the list.
ensure_python_packages() {
  local folder=$cache/$1 wanted=$root/scripts/lib/$1.txt install=$2
  if cmp -s "$wanted" "$folder/installed.txt"; then return 0; fi
  say "Python packages to install into $folder: $(xargs <"$wanted")"
  if $dry_run; then return 0; fi
  rm -rf "$folder"
  "$install" "$folder" "$wanted"
  cp "$wanted" "$folder/installed.txt"
}

# Debian 12 has no ruff, and no types for matplotlib.
install_linters() {
  quietly python3 -m venv "$1"
  quietly "$1/bin/pip" install --requirement "$2"
}

# Debian's VTK lacks the XDMF reader with which the tests open the results. This one goes beside Debian's numpy.
install_vtk() {
  quietly /usr/bin/python3 -m pip install --no-deps --no-compile --only-binary :all: --target "$1" --requirement "$2"
}

# With these the tests install skewflow by pip without a network. Debian 12 has no nanobind, so that is unpacked too.
install_wheels() {
  quietly /usr/bin/python3 -m pip download --only-binary :all: --dest "$1" --requirement "$2"
  quietly /usr/bin/python3 -m pip install --no-index --find-links "$1" --no-compile --target "$1/unpacked" nanobind
}
