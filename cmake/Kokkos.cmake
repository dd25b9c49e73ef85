# Finds Kokkos and Kokkos Kernels: a parent project's, then the user's (Kokkos_ROOT, CMAKE_PREFIX_PATH), then the pair
# that scripts/setup built, then the system's.

if(NOT "$ENV{SKEWFLOW_CACHE}" STREQUAL "")
  set(skewflow_cache "$ENV{SKEWFLOW_CACHE}")
elseif(NOT "$ENV{XDG_CACHE_HOME}" STREQUAL "")
  set(skewflow_cache "$ENV{XDG_CACHE_HOME}/skewflow")
else()
  set(skewflow_cache "$ENV{HOME}/.cache/skewflow")
endif()
set(skewflow_cached_kokkos "${skewflow_cache}/kokkos/${SKEWFLOW_BACKEND}")

set(CMAKE_CXX_EXTENSIONS OFF)
if(NOT TARGET Kokkos::kokkos)
  find_package(Kokkos QUIET HINTS "${skewflow_cached_kokkos}")
endif()
if(TARGET Kokkos::kokkos AND NOT TARGET Kokkos::kokkoskernels)
  find_package(KokkosKernels QUIET HINTS "${Kokkos_DIR}/../../.." "${skewflow_cached_kokkos}")
endif()

string(TOUPPER "${SKEWFLOW_BACKEND}" skewflow_device)
if(NOT TARGET Kokkos::kokkoskernels OR NOT (Kokkos_ENABLE_${skewflow_device} OR skewflow_device IN_LIST Kokkos_DEVICES))
  set(skewflow_found "${Kokkos_DIR}")
  unset(Kokkos_DIR CACHE)  # so that the next attempt searches afresh
  unset(KokkosKernels_DIR CACHE)
  message(FATAL_ERROR "No Kokkos with the ${SKEWFLOW_BACKEND} backend and Kokkos Kernels (found: ${skewflow_found}). "
                      "Run scripts/setup ${SKEWFLOW_BACKEND}, or name yours in Kokkos_ROOT and KokkosKernels_ROOT.")
endif()
message(STATUS "Kokkos ${Kokkos_VERSION} (${Kokkos_DEVICES}): ${Kokkos_DIR}")
