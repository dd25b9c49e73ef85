# On a GPU backend, Kokkos code goes to the compiler that built Kokkos while host code stays with CMAKE_CXX_COMPILER.

set(skewflow_compiler "${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")

if(NOT SKEWFLOW_BACKEND STREQUAL openmp AND Kokkos_CXX_COMPILER)
  set(skewflow_gpu_compiler "${Kokkos_CXX_COMPILER}")
  set(skewflow_gpu_environment env)
  if(Kokkos_CXX_COMPILER_ID STREQUAL NVIDIA)
    find_program(SKEWFLOW_NVCC_WRAPPER nvcc_wrapper HINTS "${Kokkos_DIR}/../../../bin" REQUIRED)
    set(skewflow_gpu_compiler "${SKEWFLOW_NVCC_WRAPPER}")
    if(NOT CMAKE_CXX_COMPILER MATCHES "nvcc_wrapper$")
      list(APPEND skewflow_gpu_environment "NVCC_WRAPPER_DEFAULT_COMPILER=${CMAKE_CXX_COMPILER}")
    endif()
    # nvcc only warns of a host function called from a kernel.
    set(skewflow_werror_kokkos "SHELL:-Xcudafe --promote_warnings")
  elseif(Kokkos_ARCH MATCHES "(VEGA|NAVI|AMD_GFX)([0-9A-F]+)")
    string(TOLOWER "gfx${CMAKE_MATCH_2}" skewflow_amd_target)  # or hipcc asks the machine for its GPU
    list(APPEND skewflow_gpu_environment HCC_AMDGPU_TARGET=${skewflow_amd_target})
  endif()

  execute_process(COMMAND ${skewflow_gpu_environment} ${skewflow_gpu_compiler} --version
                  OUTPUT_VARIABLE skewflow_banner ERROR_QUIET)
  if(skewflow_banner MATCHES "release [0-9.]+, V([0-9.]+)")
    set(skewflow_compiler "nvcc ${CMAKE_MATCH_1}")
  elseif(skewflow_banner MATCHES "HIP version: ([0-9.]+)")
    set(skewflow_compiler "hipcc ${CMAKE_MATCH_1}")
  endif()

  if(SKEWFLOW_QUICK_GPU AND skewflow_compiler MATCHES "^nvcc (.*)")
    set(skewflow_quick_flags -O0)
    if(CMAKE_MATCH_1 VERSION_GREATER_EQUAL 13)
      list(APPEND skewflow_gpu_environment NVCC_APPEND_FLAGS=--Ofast-compile=max)
    endif()
  elseif(SKEWFLOW_QUICK_GPU)
    set(skewflow_quick_flags -O1 "SHELL:-Xarch_host -O0")
  endif()
endif()

# A compiler wrapper, such as Cray's CC, links MPI and HDF5 unasked, so CMake has found no flags for them. hipcc does the
# linking in its place and has to be told.
function(skewflow_link_as_the_host_compiler target)
  foreach(folder IN LISTS CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES)
    if(NOT folder MATCHES "^(/usr)?/lib(64|/[^/]*-linux-gnu)?$|/gcc/")
      target_link_options(${target} PRIVATE "-L${folder}" "LINKER:-rpath,${folder}")
    endif()
  endforeach()
  set(libraries ${CMAKE_CXX_IMPLICIT_LINK_LIBRARIES})
  list(FILTER libraries EXCLUDE REGEX "^(c|m|gcc|gcc_s|stdc\\+\\+)$")
  target_link_libraries(${target} PRIVATE ${libraries})
endfunction()

function(skewflow_use_kokkos_compiler target)
  if(skewflow_gpu_compiler)
    set(swap "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/swap-compiler" ${skewflow_gpu_environment})
    set_property(TARGET ${target} PROPERTY CXX_COMPILER_LAUNCHER
                 ${swap} ${CMAKE_CXX_COMPILER_LAUNCHER} "${skewflow_gpu_compiler}" --)
    set_property(TARGET ${target} PROPERTY CXX_LINKER_LAUNCHER ${swap} "${skewflow_gpu_compiler}" --)
    get_target_property(type ${target} TYPE)
    if(NOT type STREQUAL OBJECT_LIBRARY AND SKEWFLOW_BACKEND STREQUAL hip)
      skewflow_link_as_the_host_compiler(${target})
    endif()
  endif()
endfunction()
