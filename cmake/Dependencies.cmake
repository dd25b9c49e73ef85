# Finds every library but Kokkos, and lists the ones to link in skewflow_libraries.

if(NOT DEFINED SKEWFLOW_MPI OR SKEWFLOW_MPI)
  find_package(MPI COMPONENTS C)
endif()
option(SKEWFLOW_MPI "Run across ranks; needs MPI" ${MPI_C_FOUND})

# Only one rank writes through HDF5, so a serial one serves too. Debian's CGNS brings that in beside the parallel one;
# their symbols carry different versions and do not mix.
set(HDF5_PREFER_PARALLEL ${SKEWFLOW_MPI})
find_package(HDF5 REQUIRED COMPONENTS C)
if(SKEWFLOW_MPI AND NOT MPI_C_FOUND)
  message(FATAL_ERROR "SKEWFLOW_MPI needs an MPI library: load one, or set -DSKEWFLOW_MPI=OFF")
endif()

find_package(OpenMP COMPONENTS CXX)  # the grid is made by host threads on every backend
find_package(ZLIB REQUIRED)
find_package(fmt REQUIRED)
find_package(yaml-cpp REQUIRED)
find_package(muparser REQUIRED)
find_package(Eigen3 3.3 REQUIRED NO_MODULE)
find_package(nlohmann_json REQUIRED)
find_package(CLI11 REQUIRED)
find_path(CGNS_INCLUDE_DIR cgnslib.h REQUIRED)
find_library(CGNS_LIBRARY cgns REQUIRED)

set(skewflow_libraries hdf5::hdf5 ZLIB::ZLIB fmt::fmt muparser::muparser ${CGNS_LIBRARY}
                       $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>)
if(SKEWFLOW_MPI)
  list(APPEND skewflow_libraries MPI::MPI_C)
endif()
list(APPEND skewflow_libraries ${OpenMP_CXX_LIBRARIES})
