# How the two kinds of code are compiled. Host code has no Kokkos header and gets the same command in every optimised
# preset, so that ccache shares its objects. Kokkos code gets the backend's compiler and the flags for speed.

find_program(SKEWFLOW_CCACHE ccache)
if(SKEWFLOW_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # Paths relative to the checkout let different checkouts share objects too.
  set(CMAKE_CXX_COMPILER_LAUNCHER env "CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}" CCACHE_NOHASHDIR=1 CCACHE_DEPEND=1
                                  "${SKEWFLOW_CCACHE}")
endif()

include(${CMAKE_CURRENT_LIST_DIR}/GpuCompiler.cmake)

set(skewflow_generated ${CMAKE_BINARY_DIR}/skewflow_generated)
configure_file(${CMAKE_CURRENT_LIST_DIR}/version.hpp.in ${skewflow_generated}/base/version.hpp)
file(READ ${PROJECT_SOURCE_DIR}/cases/periodic_hill.yaml skewflow_hill_case)  # for `skewflow bench`
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/cases/periodic_hill.yaml)
configure_file(${CMAKE_CURRENT_LIST_DIR}/hill_case.hpp.in ${skewflow_generated}/base/hill_case.hpp @ONLY)

add_library(skewflow_host_code INTERFACE)
target_compile_features(skewflow_host_code INTERFACE cxx_std_17)
target_include_directories(skewflow_host_code INTERFACE ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/include
                                                        ${PROJECT_SOURCE_DIR} ${skewflow_generated})
target_include_directories(skewflow_host_code SYSTEM INTERFACE ${CGNS_INCLUDE_DIR})
target_link_libraries(skewflow_host_code INTERFACE ${skewflow_libraries} nlohmann_json::nlohmann_json CLI11::CLI11)
target_compile_options(skewflow_host_code INTERFACE -Wall -Wextra)
if(SKEWFLOW_MPI)
  target_compile_definitions(skewflow_host_code INTERFACE SKEWFLOW_MPI OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
endif()

add_library(skewflow_kokkos_code INTERFACE)
target_link_libraries(skewflow_kokkos_code INTERFACE skewflow_host_code Kokkos::kokkos Kokkos::kokkoskernels)
target_compile_options(skewflow_kokkos_code INTERFACE ${skewflow_quick_flags})
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND NOT SKEWFLOW_BACKEND STREQUAL hip)
  # GCC takes a source file that a unit includes for a header, where a member of a file-local type would be a fault.
  target_compile_options(skewflow_kokkos_code INTERFACE -Wno-subobject-linkage)
endif()
if(SKEWFLOW_BACKEND STREQUAL cuda AND fmt_VERSION VERSION_LESS 11)
  # As C++20, which Kokkos 5 asks for, nvcc cannot evaluate this fmt's check of format strings.
  target_compile_definitions(skewflow_kokkos_code INTERFACE FMT_CONSTEVAL=)
endif()
if(SKEWFLOW_SINGLE)
  target_compile_definitions(skewflow_kokkos_code INTERFACE SKEWFLOW_SINGLE)
endif()
if(SKEWFLOW_FLAT_LOOPS)
  target_compile_definitions(skewflow_kokkos_code INTERFACE SKEWFLOW_FLAT_LOOPS)
endif()
if(SKEWFLOW_BACKEND STREQUAL openmp)
  # These let loops with roots and selections vectorise. Unlike -ffast-math they keep NaNs and the order of sums.
  target_compile_options(skewflow_kokkos_code INTERFACE -fopenmp-simd -fno-math-errno -fno-trapping-math)
  # GCC vectorises the same loops with these as with -O3, in a third less time. Its PRE pass can carry a value from one
  # cell to the next, which keeps a loop scalar.
  set(skewflow_gcc_flags -O2 -fno-tree-pre -ftree-vectorize -fvect-cost-model=dynamic --param=vect-epilogues-nomask=0)
  target_compile_options(skewflow_kokkos_code INTERFACE
                         "$<$<AND:$<CXX_COMPILER_ID:GNU>,$<CONFIG:Release>>:${skewflow_gcc_flags}>")
  if(SKEWFLOW_NATIVE)
    include(CheckCXXCompilerFlag)
    foreach(flag -march=native -mprefer-vector-width=512)
      string(MAKE_C_IDENTIFIER "SKEWFLOW_HAS${flag}" supported)
      check_cxx_compiler_flag(${flag} ${supported})
      if(${supported})
        target_compile_options(skewflow_kokkos_code INTERFACE ${flag})
      endif()
    endforeach()
  endif()
endif()

if(SKEWFLOW_CHECKS)
  set(skewflow_sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_options(skewflow_host_code INTERFACE ${skewflow_sanitizers} -fno-omit-frame-pointer)
  target_compile_definitions(skewflow_host_code INTERFACE _GLIBCXX_ASSERTIONS)
  target_compile_definitions(skewflow_kokkos_code INTERFACE KOKKOS_ENABLE_DEBUG_BOUNDS_CHECK=)
  # The same checks in far less code, which compiles sooner: as calls, and in functions that are not inlined.
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND SKEWFLOW_BACKEND STREQUAL openmp)
    target_compile_options(skewflow_host_code INTERFACE --param=asan-instrumentation-with-call-threshold=0)
    target_compile_definitions(skewflow_kokkos_code INTERFACE KOKKOS_IMPL_FORCEINLINE_FUNCTION=inline)
  endif()
endif()

# Compiles a target as `host` or `kokkos` code.
function(skewflow_compile_as kind target)
  target_link_libraries(${target} PRIVATE skewflow_${kind}_code)
  if(kind STREQUAL kokkos)
    skewflow_use_kokkos_compiler(${target})
  else()
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O2>)
  endif()
endfunction()

# Kokkos's headers take seconds to parse, so a list of sources is replaced by units that include several each.
# CMake's own UNITY_BUILD writes absolute paths into them, which keeps checkouts from sharing objects.
function(skewflow_join_sources name list)
  set(units "")
  set(index 0)
  foreach(source IN LISTS ${list})
    math(EXPR unit "${index} / ${SKEWFLOW_FILES_PER_UNIT}")
    math(EXPR index "${index} + 1")
    cmake_path(RELATIVE_PATH source BASE_DIRECTORY ${PROJECT_SOURCE_DIR}/src)
    string(APPEND text_${unit} "#include \"${source}\"\n")
  endforeach()
  foreach(each RANGE ${unit})
    file(CONFIGURE OUTPUT ${skewflow_generated}/${name}_${each}.cpp CONTENT "${text_${each}}")
    list(APPEND units ${skewflow_generated}/${name}_${each}.cpp)
  endforeach()
  set(${list} ${units} PARENT_SCOPE)
endfunction()

# Makes the object library skewflow_NAME of each src/NAME.
function(skewflow_folders kind)
  foreach(name IN LISTS ARGN)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/${name}/*.cpp)
    if(kind STREQUAL kokkos)
      skewflow_join_sources(${name} sources)
    endif()
    add_library(skewflow_${name} OBJECT ${sources})
    skewflow_compile_as(${kind} skewflow_${name})
    # The same objects go into the program and the Python module. The flag keeps functions as inlinable as they would
    # be in a program alone.
    set_target_properties(skewflow_${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
    if(kind STREQUAL host OR SKEWFLOW_BACKEND STREQUAL openmp)
      target_compile_options(skewflow_${name} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>)
    endif()
    if(SKEWFLOW_WERROR)
      target_compile_options(skewflow_${name} PRIVATE -Werror ${skewflow_werror_${kind}})
    endif()
  endforeach()
endfunction()

# Makes a static library of the named folders.
function(skewflow_archive target)
  list(TRANSFORM ARGN REPLACE ".+" "$<TARGET_OBJECTS:skewflow_\\0>" OUTPUT_VARIABLE objects)
  add_library(${target} STATIC ${objects})
  target_link_libraries(${target} PRIVATE ${skewflow_libraries})
  target_link_options(${target} INTERFACE ${skewflow_sanitizers})
endfunction()
