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

have() { command -v "$1" >/dev/null; }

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
