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
list(FILTER support_sources EXCLUDE REGEX "_test\\.cpp$")
set(scope PUBLIC)
if(support_sources)
  add_library(test_support STATIC ${support_sources})
else()
  add_library(test_support INTERFACE)
  set(scope INTERFACE)
endif()
target_include_directories(test_support ${scope} . ${PROJECT_SOURCE_DIR}/runtime)
target_compile_definitions(test_support ${scope} CINCH_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                                 CINCH_BUILD_DIR="${PROJECT_BINARY_DIR}")
target_link_libraries(test_support ${scope} cinch_compiler catch_main ZLIB::ZLIB)

# FOLDER/*.cpp make the program FOLDER_test. Each *_test.cpp is a test of its own, so that ctest runs them side by side.
file(GLOB test_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*_test.cpp)
foreach(source IN LISTS test_sources)
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET source STEM stem)
  if(NOT TARGET ${folder}_test)
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
    list(FILTER sources EXCLUDE REGEX "_fuzzer\\.cpp$")
    list(REMOVE_ITEM sources "" ${support_sources})
    add_executable(${folder}_test ${sources})
    target_link_libraries(${folder}_test PRIVATE test_support)
  endif()
  add_test(NAME ${folder}/${stem} COMMAND ${folder}_test --filenames-as-tags "[#${stem}]")
endforeach()

file(GLOB_RECURSE scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.sh)
foreach(script IN LISTS scripts)
  cmake_path(REMOVE_EXTENSION script OUTPUT_VARIABLE name)
  add_test(NAME ${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/${script} ${PROJECT_BINARY_DIR})
endforeach()
