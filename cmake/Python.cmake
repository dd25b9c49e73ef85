# The module skewflow._core. Outside pip, PYTHONPATH=build/PRESET/python gives the whole package.

if(NOT SKBUILD)
  include(${CMAKE_CURRENT_LIST_DIR}/Interpreter.cmake)
  set(Python_EXECUTABLE ${SKEWFLOW_PYTHON})
endif()
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE skewflow_nanobind
                OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(nanobind CONFIG QUIET HINTS "${skewflow_nanobind}" "${skewflow_cache}/wheels/unpacked/nanobind/cmake")
if(NOT nanobind_FOUND)
  message(FATAL_ERROR "SKEWFLOW_BINDINGS needs nanobind. Run scripts/setup test, or install it for ${Python_EXECUTABLE}.")
endif()

set(skewflow_package ${PROJECT_BINARY_DIR}/python/skewflow)
nanobind_add_module(skewflow_module NOMINSIZE NB_SUPPRESS_WARNINGS ${PROJECT_SOURCE_DIR}/src/python/module.cpp)
set_target_properties(skewflow_module PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${skewflow_package})
skewflow_compile_as(kokkos skewflow_module)
target_link_libraries(skewflow_module PRIVATE skewflow)
# Another module in the same Python may bring a Kokkos of its own.
target_link_options(skewflow_module PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--exclude-libs,ALL>)
if(SKEWFLOW_WERROR)
  target_compile_options(skewflow_module PRIVATE -Werror)
endif()

file(GLOB skewflow_python_files CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/python/skewflow
     ${PROJECT_SOURCE_DIR}/python/skewflow/[a-z]* ${PROJECT_SOURCE_DIR}/python/skewflow/_*.py*)
file(MAKE_DIRECTORY ${skewflow_package})
foreach(name IN LISTS skewflow_python_files)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/python/skewflow/${name} ${skewflow_package}/${name} SYMBOLIC)
endforeach()
