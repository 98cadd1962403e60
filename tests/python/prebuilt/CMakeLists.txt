# Takes the place of the top CMakeLists.txt, to make a wheel around a compiler that is already built and installed.
cmake_minimum_required(VERSION 3.21...3.31)
project(prebuilt LANGUAGES C)

set(CMAKE_C_STANDARD 99)
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Werror)
find_package(cinch 0.2 REQUIRED)
add_subdirectory(../../../runtime/python python)
