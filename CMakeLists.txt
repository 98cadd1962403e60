cmake_minimum_required(VERSION 3.20)
project(cinch VERSION 0.1.0 LANGUAGES C CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)

find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(CLI11 REQUIRED)

file(GLOB_RECURSE compiler_sources CONFIGURE_DEPENDS compiler/*.cpp)
list(FILTER compiler_sources EXCLUDE REGEX "/compiler/cli/")
add_library(cinch_compiler STATIC ${compiler_sources})
target_include_directories(cinch_compiler PUBLIC compiler runtime/include)
target_link_libraries(cinch_compiler PUBLIC fmt::fmt nlohmann_json::nlohmann_json)
