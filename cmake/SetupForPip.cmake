# pip may build from a URL, where the user cannot have run scripts/setup. System packages need root, so the missing ones
# are only named. Kokkos is built into the user's cache, unless it is there or the user has named one.

execute_process(COMMAND ${PROJECT_SOURCE_DIR}/scripts/setup --dry-run ${SKEWFLOW_BACKEND})
if(NOT Kokkos_ROOT AND NOT Kokkos_DIR)
  execute_process(COMMAND ${CMAKE_COMMAND} -E env SKEWFLOW_PACKAGES=skip ${PROJECT_SOURCE_DIR}/scripts/setup
                          ${SKEWFLOW_BACKEND})
endif()
