# shellcheck shell=bash disable=SC2034
# What the scripts share. Their messages go to standard error, which leaves standard output to the program.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cache=${SKEWFLOW_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/skewflow}  # cmake/Kokkos.cmake looks in the same place
[[ $cache == /* ]] || cache=$PWD/$cache
export SKEWFLOW_CACHE=$cache

say() { printf '%s: %s\n' "${0##*/}" "$*" >&2; }

fail() {
  say "$@"
  exit 2
}

# The user's choice of openmp, cuda or hip.
chosen_backend() {
  case ${SKEWFLOW_BACKEND:=openmp} in
    openmp | cuda | hip) echo "$SKEWFLOW_BACKEND" ;;
    *) fail "SKEWFLOW_BACKEND is '$SKEWFLOW_BACKEND'; choose openmp, cuda or hip" ;;
  esac
}

have() { command -v "$1" >/dev/null; }

cores() { env -u OMP_NUM_THREADS nproc 2>/dev/null || getconf _NPROCESSORS_ONLN; }

# Runs a command and shows its output only if it fails.
quietly() {
  local output status=0
  output=$("$@" 2>&1) || status=$?
  [ "$status" -eq 0 ] || printf '%s\n' "$output" >&2
  return "$status"
}

# Configures a preset, with any further arguments, unless it is configured already.
configure() {
  local preset=$1
  shift
  if [ $# -gt 0 ] || [ ! -f "$root/build/$preset/build.ninja" ]; then
    quietly cmake -S "$root" --preset "$preset" "$@"
  fi
}

# Brings a target of a preset up to date. It is silent if there is nothing to do; two callers take turns.
build() (
  local preset=$1 target=$2
  mkdir -p "$root/build/$preset"
  exec 9>"$root/build/$preset/lock"
  if have flock; then flock 9; fi
  [ -f "$root/build/$preset/build.ninja" ] || say "building the $preset preset; the first time takes some minutes"
  configure "$preset"
  quietly cmake --build "$root/build/$preset" --target "$target" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(cores)}"
)

# Pins threads to cores if the run has them all. Runs that each took a part would be pinned to the same ones.
pin_threads() {
  if [ -z "${OMP_NUM_THREADS:-}${OMP_PROC_BIND:-}${OMP_PLACES:-}" ]; then
    export OMP_PROC_BIND=spread OMP_PLACES=threads
  fi
}
