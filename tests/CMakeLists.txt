find_package(Catch2 REQUIRED)

# Tests spend their time in the compiler and in kernels, and optimizing them would double the build.
add_compile_options(-O0)

# Catch2 2 is a header that one file must instantiate; version 3 brings a library.
if(Catch2_VERSION VERSION_LESS 3)
  file(CONFIGURE OUTPUT catch_main.cpp CONTENT "#define CATCH_CONFIG_MAIN\n#include <catch2/catch.hpp>\n")
  add_library(catch_main STATIC ${CMAKE_CURRENT_BINARY_DIR}/catch_main.cpp)
  target_link_libraries(catch_main PUBLIC Catch2::Catch2)
else()
  add_library(catch_main ALIAS Catch2::Catch2WithMain)
endif()

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC . ${PROJECT_SOURCE_DIR}/runtime)
target_compile_definitions(test_support PUBLIC CINCH_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                               CINCH_BUILD_DIR="${PROJECT_BINARY_DIR}")
target_link_libraries(test_support PUBLIC cinch_compiler catch_main ZLIB::ZLIB)

if(CINCH_BATCH)
  # Catch2 2 turns this warning off with a pragma, which GCC does not keep in a precompiled header.
  add_compile_options(-Wno-parentheses)
  file(CONFIGURE OUTPUT headers.cpp CONTENT "")
  add_library(test_headers OBJECT ${CMAKE_CURRENT_BINARY_DIR}/headers.cpp)
  target_link_libraries(test_headers PRIVATE test_support)
  target_precompile_headers(test_headers PRIVATE support/catch.hpp <filesystem> <variant> <fmt/format.h>)
endif()

# FOLDER/*.cpp make the program FOLDER_test. Each *_test.cpp is a test of its own, so that ctest runs them side by side.
file(GLOB test_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*_test.cpp)
foreach(source IN LISTS test_sources)
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET source STEM stem)
  if(NOT TARGET ${folder}_test)
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
    list(FILTER sources EXCLUDE REGEX "_fuzzer\\.cpp$")
    add_executable(${folder}_test ${sources})
    target_link_libraries(${folder}_test PRIVATE test_support)
    if(CINCH_BATCH)
      target_precompile_headers(${folder}_test REUSE_FROM test_headers)
    endif()
  endif()
  add_test(NAME ${folder}/${stem} COMMAND ${folder}_test --filenames-as-tags "[#${stem}]")
endforeach()

file(GLOB_RECURSE scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.sh)
foreach(script IN LISTS scripts)
  cmake_path(REMOVE_EXTENSION script OUTPUT_VARIABLE name)
  add_test(NAME ${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/${script} ${PROJECT_BINARY_DIR})
endforeach()

# These take as long as all the others together, so scripts/test leaves them to `scripts/test -L slow`, which CI runs.
set_tests_properties(packaging/fetch_content_test kernels/failures_test kernels/portability_test kernels/random_test
                     kernels/random_wide_test PROPERTIES LABELS slow)
# The longest must not be the last to start.
set_tests_properties(packaging/fetch_content_test kernels/features_test PROPERTIES COST 100)
