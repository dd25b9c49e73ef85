# A project of its own that uses skewflow as a library: an installed one, or with -DSKEWFLOW_GIT=URL a fetched one.
cmake_minimum_required(VERSION 3.22...3.25)
project(largest_speed LANGUAGES CXX)
set(CMAKE_CXX_EXTENSIONS OFF)

if(SKEWFLOW_GIT)
  include(FetchContent)
  FetchContent_Declare(skewflow GIT_REPOSITORY ${SKEWFLOW_GIT} GIT_TAG main)
  FetchContent_MakeAvailable(skewflow)
else()
  find_package(skewflow 0.1 REQUIRED)
endif()

add_executable(largest_speed largest_speed.cpp)
target_link_libraries(largest_speed PRIVATE skewflow::skewflow)
