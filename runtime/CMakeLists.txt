# libcinch: the loaders, writers and conversions of <cinch/runtime.h>.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.c)
add_library(cinch_runtime STATIC ${sources})
add_library(cinch::runtime ALIAS cinch_runtime)
set_target_properties(
  cinch_runtime
  PROPERTIES OUTPUT_NAME cinch
             EXPORT_NAME runtime
             ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
             POSITION_INDEPENDENT_CODE ON)
target_include_directories(cinch_runtime PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(cinch_runtime PRIVATE OpenMP::OpenMP_C ZLIB::ZLIB m)
# Loading is often slower than the kernel, so it is optimized even where a parent project names no build type.
target_compile_options(cinch_runtime PRIVATE $<$<OR:$<CONFIG:>,$<CONFIG:None>>:-O3>)
