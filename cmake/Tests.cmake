# One CTest entry per folder of tests/.

find_package(GTest REQUIRED)

# Tests start more ranks than there are cores, and CI runs them as root.
set(skewflow_test_environment
    "SKEWFLOW=${PROJECT_BINARY_DIR}/skewflow" "SKEWFLOW_MPI=$<BOOL:${SKEWFLOW_MPI}>"
    "SKEWFLOW_REFERENCE=${PROJECT_SOURCE_DIR}/build/openmp/skewflow"
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe OMPI_MCA_hwloc_base_binding_policy=none
    OMPI_MCA_mpi_yield_when_idle=1 OMP_PROC_BIND=false OMP_WAIT_POLICY=passive)

# Makes the GoogleTest program AREA_tests. It links only the folders of src/ named after `kind`, or else all.
function(skewflow_gtest area kind)
  set(folder ${PROJECT_SOURCE_DIR}/tests/${area})
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  set(library skewflow)
  if(ARGN)
    set(library skewflow_for_${area}_tests)
    skewflow_archive(${library} ${ARGN})
  endif()
  add_executable(${area}_tests ${sources})
  skewflow_compile_as(${kind} ${area}_tests)
  if(kind STREQUAL host)
    target_compile_options(${area}_tests PRIVATE -O0)  # halves the time to compile assertions
  endif()
  target_compile_definitions(${area}_tests PRIVATE "SKEWFLOW_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\"")
  target_link_libraries(${area}_tests PRIVATE ${library} GTest::gmock GTest::gtest)
  if(NOT ${folder}/main.cpp IN_LIST sources)
    target_link_libraries(${area}_tests PRIVATE GTest::gtest_main)
  endif()
  add_test(NAME ${area} COMMAND ${area}_tests --gtest_brief=1)
  set_tests_properties(${area} PROPERTIES ENVIRONMENT "${skewflow_test_environment}")
endfunction()

skewflow_gtest(case host case)
skewflow_gtest(grid host case grid sampling parallel)
skewflow_gtest(output host case grid sampling parallel output run)
if(NOT SKEWFLOW_SINGLE)  # these tests ask for twelve digits
  skewflow_gtest(solver kokkos)
endif()

include(${CMAKE_CURRENT_LIST_DIR}/Interpreter.cmake)
set(skewflow_python_path "PYTHONPATH=path_list_prepend:${PROJECT_SOURCE_DIR}/python")
if(SKEWFLOW_PYTHON STREQUAL /usr/bin/python3)
  list(APPEND skewflow_python_path "PYTHONPATH=path_list_prepend:${skewflow_cache}/vtk")  # from scripts/setup test
endif()

set(skewflow_python_areas system python builds install)
if(SKEWFLOW_SINGLE)
  set(skewflow_python_areas single)
elseif(SKEWFLOW_BACKEND STREQUAL cuda)
  list(APPEND skewflow_python_areas cuda_on_cpu)
endif()
if(SKEWFLOW_BINDINGS AND SKEWFLOW_BACKEND STREQUAL openmp AND NOT SKEWFLOW_SINGLE)
  list(APPEND skewflow_python_areas bindings)
endif()
foreach(area IN LISTS skewflow_python_areas)
  add_test(NAME ${area} COMMAND ${SKEWFLOW_PYTHON} -m pytest -q tests/${area} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${area} PROPERTIES ENVIRONMENT "${skewflow_test_environment}"
                                          ENVIRONMENT_MODIFICATION "${skewflow_python_path}" TIMEOUT 3600)
endforeach()
