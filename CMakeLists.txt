cmake_minimum_required(VERSION 3.21...3.31)
project(
  cinch
  VERSION 0.2.0
  DESCRIPTION "Ahead-of-time compiler for sparse tensor algebra"
  LANGUAGES C CXX)

option(CINCH_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(CINCH_INSTALL "Add the install rules" ${PROJECT_IS_TOP_LEVEL})
option(CINCH_PYTHON "Build the Python package, as pip does" OFF)
option(CINCH_FUZZERS "Build the fuzzers, as scripts/fuzz does" OFF)
option(CINCH_BENCH "Define the benchmark harness, as scripts/bench does" OFF)
# Most of a file's build time goes into the same standard headers. A compiler cache does better file by file.
string(COMPARE EQUAL "${CMAKE_CXX_COMPILER_LAUNCHER}" "" uncached)
option(CINCH_BATCH "Compile each folder of the compiler as one file, and precompile the tests' headers" ${uncached})
option(CINCH_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_C_STANDARD 99)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow $<$<BOOL:${CINCH_WERROR}>:-Werror>)
# Designated initializers leave the other members at their defaults on purpose.
add_compile_options($<$<COMPILE_LANGUAGE:CXX>:-Wno-missing-field-initializers>)

find_package(CLI11 REQUIRED)
find_package(fmt 9 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS C)
find_package(ZLIB REQUIRED)

add_subdirectory(runtime)
add_subdirectory(compiler)
include(packaging/cmake/CinchAddKernel.cmake)
if(CINCH_INSTALL)
  add_subdirectory(packaging)
endif()
if(CINCH_PYTHON)
  add_subdirectory(runtime/python)
endif()
if(CINCH_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(CINCH_FUZZERS)
  add_subdirectory(tests/fuzz fuzzers)
endif()
if(CINCH_BENCH)
  add_subdirectory(bench EXCLUDE_FROM_ALL)
endif()
