# `cmake --install` and CPack: the program, the library with its CMake package, the cases and the manual.

include(CMakePackageConfigHelpers)
set(skewflow_config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/skewflow)

# Libraries from a cluster's modules are found again without loading the modules.
set_target_properties(skewflow_program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS skewflow_program)
install(TARGETS skewflow EXPORT skewflow)
install(DIRECTORY include/ TYPE INCLUDE)
install(DIRECTORY cases DESTINATION ${CMAKE_INSTALL_DATADIR}/skewflow USE_SOURCE_PERMISSIONS
        PATTERN results EXCLUDE PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md LICENSE CITATION.cff TYPE DOC)

# The library works only with the Kokkos it was built with. One from the cache goes along, as the cache may be cleared.
cmake_path(IS_PREFIX skewflow_cached_kokkos "${Kokkos_DIR}" NORMALIZE skewflow_kokkos_is_cached)
if(skewflow_kokkos_is_cached)
  set(skewflow_kokkos_dir ${CMAKE_INSTALL_LIBDIR}/skewflow/kokkos)
  install(DIRECTORY "${skewflow_cached_kokkos}/" DESTINATION ${skewflow_kokkos_dir} USE_SOURCE_PERMISSIONS
          PATTERN stamp EXCLUDE)
  set(skewflow_kernels_dir ${skewflow_kokkos_dir})
else()
  set(skewflow_kokkos_dir "${Kokkos_DIR}")
  set(skewflow_kernels_dir "${KokkosKernels_DIR}")
endif()

install(EXPORT skewflow NAMESPACE skewflow:: FILE skewflowTargets.cmake DESTINATION ${skewflow_config_dir})
configure_package_config_file(cmake/skewflowConfig.cmake.in package/skewflowConfig.cmake
                              INSTALL_DESTINATION ${skewflow_config_dir} PATH_VARS skewflow_kokkos_dir skewflow_kernels_dir)
write_basic_package_version_file(package/skewflowConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(DIRECTORY ${PROJECT_BINARY_DIR}/package/ DESTINATION ${skewflow_config_dir})

set(CPACK_PACKAGE_FILE_NAME skewflow-${PROJECT_VERSION}-${SKEWFLOW_BACKEND}-${CMAKE_SYSTEM_PROCESSOR})
if(SKEWFLOW_NATIVE AND SKEWFLOW_BACKEND STREQUAL openmp)
  string(APPEND CPACK_PACKAGE_FILE_NAME -native)  # it may not run on another CPU
endif()
set(CPACK_PACKAGE_CONTACT "The skewflow developers")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_GENERATOR TGZ)
find_program(SKEWFLOW_DPKG_SHLIBDEPS dpkg-shlibdeps)
if(SKEWFLOW_DPKG_SHLIBDEPS AND SKEWFLOW_BACKEND STREQUAL openmp)
  list(APPEND CPACK_GENERATOR DEB)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  if(SKEWFLOW_MPI)
    set(CPACK_DEBIAN_PACKAGE_DEPENDS mpi-default-bin)
  endif()
endif()
include(CPack)
