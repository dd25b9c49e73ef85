cmake_minimum_required(VERSION 3.22...3.25)
project(skewflow VERSION 0.1.0 LANGUAGES C CXX  # C: FindHDF5 and FindMPI need it
        DESCRIPTION "Incompressible flow with heat transfer on body-fitted grids")

option(SKEWFLOW_NATIVE "Use every instruction of this machine's CPU" ON)
option(SKEWFLOW_SINGLE "Fields and metrics in single precision" OFF)
option(SKEWFLOW_FLAT_LOOPS "Use the GPU's loop shape on a CPU, to test it" OFF)
option(SKEWFLOW_CHECKS "Bounds checks, AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(SKEWFLOW_QUICK_GPU "Barely optimise GPU code: only to see that it compiles" OFF)
option(SKEWFLOW_WERROR "Make warnings in the source errors" OFF)
set(SKEWFLOW_FILES_PER_UNIT 8 CACHE STRING "Kokkos sources compiled as one; 1 is quickest after a small edit")
option(SKEWFLOW_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
set(SKEWFLOW_BACKEND openmp CACHE STRING "The Kokkos backend: openmp, cuda or hip")
set_property(CACHE SKEWFLOW_BACKEND PROPERTY STRINGS openmp cuda hip)
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/Kokkos.cmake)
include(cmake/Compile.cmake)

# Each folder of src/ is compiled once, as host code or as Kokkos code. A new file needs no entry here.
skewflow_folders(host case grid layout sampling parallel output run cli)
skewflow_folders(kokkos flow linear halo bench library)
target_link_libraries(skewflow_layout PRIVATE Eigen3::Eigen)
target_link_libraries(skewflow_output PRIVATE Eigen3::Eigen)
target_link_libraries(skewflow_grid PRIVATE $<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_CXX>)

skewflow_archive(skewflow case grid layout sampling parallel output run flow linear halo bench library)
add_library(skewflow::skewflow ALIAS skewflow)
target_link_libraries(skewflow PUBLIC Kokkos::kokkos PRIVATE Kokkos::kokkoskernels)
target_include_directories(skewflow INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                              $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(skewflow INTERFACE cxx_std_17)

add_executable(skewflow_program $<TARGET_OBJECTS:skewflow_cli>)
set_target_properties(skewflow_program PROPERTIES OUTPUT_NAME skewflow)
target_link_libraries(skewflow_program PRIVATE skewflow)
skewflow_use_kokkos_compiler(skewflow_program)
if(PROJECT_IS_TOP_LEVEL)
  include(cmake/Install.cmake)
endif()

if(SKEWFLOW_TESTS)
  enable_testing()
  include(cmake/Tests.cmake)
endif()
