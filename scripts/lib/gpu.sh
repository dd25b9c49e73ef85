# shellcheck shell=bash disable=SC2154
# Which GPU this machine has, and what Kokkos calls it. A target is 80 for compute capability 8.0, or 90A for gfx90a.

# Target, name, and the Kokkos release to bring (from its change log); 3.4 is the one that setup can fetch.
gpu_table() {
  cat <<'TABLE'
cuda 60 PASCAL60 3.4
cuda 61 PASCAL61 3.4
cuda 70 VOLTA70 3.4
cuda 72 VOLTA72 3.4
cuda 75 TURING75 3.4
cuda 80 AMPERE80 3.4
cuda 86 AMPERE86 3.4
cuda 89 ADA89 4.0.01
cuda 90 HOPPER90 4.0
cuda 100 BLACKWELL100 4.6.01
cuda 120 BLACKWELL120 4.6.01
hip 900 VEGA900 3.4
hip 906 VEGA906 3.4
hip 908 VEGA908 3.4
hip 90A AMD_GFX90A 4.2
hip 942 AMD_GFX942 4.2
hip 1030 AMD_GFX1030 4.2
hip 1100 AMD_GFX1100 4.2
TABLE
}

# Prints the target of the first GPU, or nothing.
gpu_target() {
  local PATH=$PATH:/opt/rocm/bin:/opt/rocm/llvm/bin tool found
  if [ "$1" = cuda ]; then
    found=$(nvidia-smi --query-gpu=compute_cap --format=csv,noheader 2>/dev/null) || return 0
    if [[ $found =~ ^([0-9]+)\.([0-9]) ]]; then echo "${BASH_REMATCH[1]}${BASH_REMATCH[2]}"; fi
    return 0
  fi
  for tool in rocm_agent_enumerator amdgpu-arch rocminfo; do
    found=$($tool 2>/dev/null) || continue
    if [[ $found =~ gfx([1-9][0-9a-f]+) ]]; then echo "${BASH_REMATCH[1]^^}" && return 0; fi
  done
}

# A pattern for all names of a target.
names_of_target() {
  if [ "$1" = cuda ]; then echo "(PASCAL|VOLTA|TURING|AMPERE|ADA|HOPPER|BLACKWELL)$2"; else echo "(AMD_GFX|VEGA|NAVI)$2(_APU)?"; fi
}

describe_gpu() {
  if [ "$1" = cuda ]; then echo "compute capability ${2%?}.${2: -1}"; else echo "gfx${2,,}"; fi
}

# Prints the name of a target in the Kokkos that setup would build, or fails with what to bring.
kokkos_arch_for() {
  local backend=$1 target=$2 row name release=
  read -r -a row <<<"$(gpu_table | grep "^$backend $target ")"
  if [ -n "${KOKKOS_SOURCE:-}" ]; then
    name=$(grep -ohwE "$(names_of_target "$backend" "$target")" "$KOKKOS_SOURCE/cmake/kokkos_arch.cmake" | grep -m 1 -v _APU) || true
    release="that in $KOKKOS_SOURCE"
  else
    [ "${row[3]:-}" != 3.4 ] || name=${row[2]}
    release="Debian's Kokkos 3.4"
  fi
  [ -n "${name:-}" ] || fail "this GPU is $(describe_gpu "$backend" "$target"), and $release is too old for it. Bring the \
source trees of Kokkos and Kokkos Kernels ${row[3]:+${row[3]} or later, }from github.com/kokkos, and name them in KOKKOS_SOURCE and KOKKOS_KERNELS_SOURCE"
  echo "$name"
}

# Fails if the installed Kokkos that the user has named is for another GPU.
check_installed_kokkos() {
  local backend=$1 target=$2 config
  for config in "${Kokkos_ROOT:-${Kokkos_DIR:-}/../../..}"/include{,/kokkos}/KokkosCore_config.h; do
    if [ ! -f "$config" ] || grep -qE "^#define KOKKOS_ARCH_$(names_of_target "$backend" "$target")\$" "$config"; then continue; fi
    fail "this GPU is $(describe_gpu "$backend" "$target"), but the Kokkos of $config was not built for it. Load one that \
was, or unset Kokkos_ROOT and name source trees in KOKKOS_SOURCE and KOKKOS_KERNELS_SOURCE"
  done
}
