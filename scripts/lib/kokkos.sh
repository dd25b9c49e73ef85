# shellcheck shell=bash disable=SC2154
# Builds Kokkos and Kokkos Kernels into $cache/kokkos/BACKEND.

# Debian 12's binary Kokkos has the Serial backend only, but the source of its Trilinos holds both libraries (3.4.01).
trilinos_version=13.2.0
trilinos_sha256=0ddb47784ba7b8a6b9a07a4822b33be508feb4ccd54301b2a5d10c9e54524b90
debian_source=$cache/source/trilinos-$trilinos_version
debian_keyring=/usr/share/keyrings/debian-archive-keyring.gpg

# Runs apt-get with its source list and state in the current folder: it needs no root and leaves the system alone.
private_apt() {
  mkdir -p lists/partial archives/partial
  quietly apt-get -o Dir::Etc::sourcelist="$PWD/sources.list" -o Dir::Etc::sourceparts=- \
    -o Dir::State::lists="$PWD/lists" -o Dir::Cache="$PWD" -o APT::Sandbox::User="$(id -un)" "$@"
}

# The address from which this machine gets its distribution's main archive.
apt_mirror() {
  local codename
  # shellcheck disable=SC1091
  codename=$(source /etc/os-release && echo "${VERSION_CODENAME:-}")
  # shellcheck disable=SC2016
  apt-get indextargets --no-release-info --format '$(REPO_URI)' "Release: $codename" 'Component: main' | sed -n 1p
}

fetch_debian_source() (
  local cure="name source trees in KOKKOS_SOURCE and KOKKOS_KERNELS_SOURCE, or an installed pair in Kokkos_ROOT and \
KokkosKernels_ROOT (see docs/install.md)"
  if ! have apt-get || [ ! -f $debian_keyring ]; then fail "only Debian can fetch Kokkos by itself: $cure"; fi
  say "downloading Debian's source package trilinos (166 MB), which holds Kokkos and Kokkos Kernels"
  mkdir "$scratch/download" "$scratch/download/unpacked"
  cd "$scratch/download" || exit
  echo "deb-src [signed-by=$debian_keyring] $(apt_mirror) bookworm main" >sources.list
  if ! private_apt update || ! private_apt source --download-only trilinos; then fail "the download failed: $cure"; fi
  local tarball=(trilinos_"$trilinos_version"*.orig.tar.*)
  sha256sum --check --status <<<"$trilinos_sha256  ${tarball[0]}" || fail "${tarball[0]} has the wrong checksum: $cure"
  tar --extract --file "${tarball[0]}" --directory unpacked --strip-components 2 --no-same-owner \
    --wildcards --no-wildcards-match-slash '*/packages/kokkos' '*/packages/kokkos-kernels'
  adapt_to_cuda_13 unpacked/kokkos
  mkdir -p "$cache/source"
  mv unpacked "$debian_source"
)

# Kokkos 3.4 is older than CUDA 13, which dropped sm_35 and changed the half type and cudaMemPrefetchAsync.
adapt_to_cuda_13() {
  sed -i 's/^default_arch="sm_35"/default_arch="sm_80"/' "$1/bin/nvcc_wrapper"
  sed -i '0,/^#ifdef KOKKOS_ENABLE_CUDA$/s//#if 0/' "$1/core/src/Cuda/Kokkos_Cuda_Half.hpp"
  sed -i -z 's/\n\([^\n]*\)cudaMemPrefetchAsync(ptr, bytes, space.cuda_device(),\s*space.cuda_stream()));/\
#if CUDART_VERSION >= 13000\
\1cudaMemPrefetchAsync(ptr, bytes, cudaMemLocation{cudaMemLocationTypeDevice, space.cuda_device()}, 0, space.cuda_stream()));\
#else&\
#endif/' "$1/core/src/Cuda/Kokkos_CudaSpace.cpp"
}

build_and_install() {
  local source=$1 build=$2
  shift 2
  quietly cmake -S "$source" -B "$build" -G Ninja -DCMAKE_BUILD_TYPE=Release -DCMAKE_POSITION_INDEPENDENT_CODE=ON \
    -DCMAKE_CXX_EXTENSIONS=OFF "$@"
  quietly cmake --build "$build" --target install
}

# From version 5 on. Its releases keep the number in different files, and the snapshots before it still count as 4.
needs_cxx_20() {
  grep -rqiE --include=CMakeLists.txt --include='*.cmake' --exclude-dir=tpls \
    'set\(Kokkos_VERSION_MAJOR +[5-9]|project\(Kokkos +VERSION +[5-9]|set\(KOKKOS_CXX_STANDARD "20"' "$1"
}

build_kokkos() {
  local backend=$1 prefix=$2 arch=$3 standard=17
  local kokkos=${KOKKOS_SOURCE:-$debian_source/kokkos} kernels=${KOKKOS_KERNELS_SOURCE:-$debian_source/kokkos-kernels}
  if [ -z "${KOKKOS_SOURCE:-}" ] && [ ! -d "$debian_source" ]; then fetch_debian_source; fi
  kokkos=$(cd "$kokkos" && pwd)
  if needs_cxx_20 "$kokkos"; then standard=20; fi

  local both=(-DCMAKE_INSTALL_PREFIX="$prefix" -DCMAKE_CXX_STANDARD="$standard") core=()
  case $backend in
    openmp) core=(-DKokkos_ENABLE_OPENMP=ON) ;;
    cuda)
      have nvcc || fail "the cuda backend needs NVIDIA's CUDA toolkit, with nvcc on the PATH"
      both+=(-DCMAKE_CXX_COMPILER="$kokkos/bin/nvcc_wrapper")
      core=(-DKokkos_ENABLE_CUDA=ON -DKokkos_ENABLE_CUDA_LAMBDA=ON "-DKokkos_ARCH_$arch=ON")
      ;;
    hip)
      both+=(-DCMAKE_CXX_COMPILER="$(PATH=$PATH:/opt/rocm/bin command -v hipcc)")
      core=(-DKokkos_ENABLE_HIP=ON "-DKokkos_ARCH_$arch=ON")
      # Without a target hipcc asks the machine's GPU, and a login node has none. VEGA90A, AMD_GFX90A: gfx90a.
      HCC_AMDGPU_TARGET=gfx$(sed -E 's/^(VEGA|NAVI|AMD_GFX)//; s/_APU$//' <<<"$arch" | tr '[:upper:]' '[:lower:]')
      export HCC_AMDGPU_TARGET
      ;;
  esac
  rm -rf "$prefix"
  build_and_install "$kokkos" "$scratch/kokkos" "${both[@]}" "${core[@]}"
  build_and_install "$kernels" "$scratch/kernels" "${both[@]}" -DKokkos_ROOT="$prefix" \
    -DKokkosKernels_ADD_DEFAULT_ETI=OFF -DKokkosKernels_ENABLE_TPL_CUBLAS=OFF -DKokkosKernels_ENABLE_TPL_CUSPARSE=OFF \
    -DKokkosKernels_ENABLE_TPL_CUSOLVER=OFF
  cp "$kokkos/LICENSE" "$prefix/LICENSE.kokkos"  # packages of skewflow carry the pair
  cp "$kernels/LICENSE" "$prefix/LICENSE.kokkos-kernels"
}

# Prints the architecture to build for: the user's, that of this machine's GPU, that of the pair in the cache, or else
# a common one.
choose_arch() {
  local backend=$1 target cached=()
  [ "$backend" != openmp ] || return 0
  [ -z "${KOKKOS_ARCH:-}" ] || { echo "$KOKKOS_ARCH" && return 0; }
  [ ! -f "$cache/kokkos/$backend/stamp" ] || read -r -a cached <"$cache/kokkos/$backend/stamp"
  target=$(gpu_target "$backend")
  if [ -n "${Kokkos_ROOT:-}${Kokkos_DIR:-}" ]; then
    [ -z "$target" ] || check_installed_kokkos "$backend" "$target"
  elif [ -z "$target" ]; then
    [ -n "${cached[1]:-}" ] || say "no $backend GPU was found; to build for one elsewhere, name it in KOKKOS_ARCH"
    echo "${cached[1]:-$([ "$backend" = cuda ] && echo AMPERE80 || echo VEGA908)}"
  elif [[ -z ${KOKKOS_SOURCE:-} && ${cached[1]:-} =~ ^$(names_of_target "$backend" "$target")$ ]]; then
    echo "${cached[1]}"
  else
    kokkos_arch_for "$backend" "$target"
  fi
}

ensure_kokkos() (
  local backend=$1 prefix=$cache/kokkos/$1 arch=$2
  [ -z "${Kokkos_ROOT:-}${Kokkos_DIR:-}" ] || return 0
  if [ "${KOKKOS_SOURCE:+set}" != "${KOKKOS_KERNELS_SOURCE:+set}" ]; then
    fail "set both KOKKOS_SOURCE and KOKKOS_KERNELS_SOURCE, or neither"
  fi

  # The stamp is written last and tells how the pair was built. A pair stays until the user asks for another.
  local recipe="$backend${arch:+ $arch} from ${KOKKOS_SOURCE:-Debian source}"
  is_current() {
    [ -f "$prefix/stamp" ] || return 1
    [[ $(<"$prefix/stamp") == "$recipe" || (-z ${KOKKOS_SOURCE:-} && $(<"$prefix/stamp") == "${recipe%% from *} from "*) ]]
  }
  if is_current; then return 0; fi
  say "Kokkos and Kokkos Kernels to build into $prefix: $recipe (a minute or two)"
  if $dry_run; then return 0; fi

  mkdir -p "$cache"
  exec 9>"$cache/lock"
  if have flock; then flock 9; fi
  if is_current; then return 0; fi
  scratch=$(mktemp -d "$cache/scratch.XXXXXX")
  trap 'rm -rf "$scratch"' EXIT
  build_kokkos "$backend" "$prefix" "$arch"
  echo "$recipe" >"$prefix/stamp"
)
