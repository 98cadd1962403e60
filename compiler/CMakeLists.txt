file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
list(FILTER sources EXCLUDE REGEX "/compiler/cli/[^/]*$")

set(runtime ${PROJECT_SOURCE_DIR}/runtime)
file(GLOB embedded CONFIGURE_DEPENDS ${runtime}/include/cinch/*.h ${runtime}/kernel/* ${runtime}/runner/*)
set(table ${CMAKE_CURRENT_BINARY_DIR}/generated/embedded_files.inc)
add_custom_command(
  OUTPUT ${table}
  COMMAND ${CMAKE_COMMAND} -DROOT=${runtime} "-DFILES=${embedded}" -DOUTPUT=${table} -P
          ${CMAKE_CURRENT_SOURCE_DIR}/support/embed.cmake
  DEPENDS ${embedded} support/embed.cmake
  COMMENT "Embedding the runtime's sources"
  VERBATIM)
add_custom_target(cinch_embedded DEPENDS ${table})

add_library(cinch_compiler STATIC ${sources})
add_dependencies(cinch_compiler cinch_embedded)
target_include_directories(cinch_compiler PUBLIC . ${runtime} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
target_link_libraries(cinch_compiler PUBLIC cinch_runtime fmt::fmt nlohmann_json::nlohmann_json OpenMP::OpenMP_C
                                            ${CMAKE_DL_LIBS})

# Compiling a kernel takes milliseconds at any level, and -O1 builds much faster than -O3. Only the interpreter, which
# runs on real data, and the reader of the helpers' text repay more.
add_library(cinch_light_optimization INTERFACE)
target_compile_options(cinch_light_optimization INTERFACE $<$<CONFIG:Release>:-O1>)
target_link_libraries(cinch_compiler PRIVATE cinch_light_optimization)
set(hot_sources ${sources})
list(FILTER hot_sources INCLUDE REGEX "/notation/interpret|/emit/helpers/")
set_source_files_properties(${hot_sources} PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O2>)

add_executable(cinch ${cli_sources})
add_executable(cinch::cinch ALIAS cinch)
set_target_properties(cinch PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_compile_definitions(cinch PRIVATE CINCH_VERSION="${PROJECT_VERSION}")
target_link_libraries(cinch PRIVATE cinch_compiler cinch_light_optimization CLI11::CLI11)

# A source with options of its own, as the interpreter's have, stays out of its folder's batch.
set_target_properties(cinch_compiler cinch PROPERTIES UNITY_BUILD ${CINCH_BATCH} UNITY_BUILD_MODE GROUP)
foreach(source IN LISTS sources cli_sources)
  file(RELATIVE_PATH path ${CMAKE_CURRENT_SOURCE_DIR} ${source})
  string(REGEX REPLACE "/.*" "" folder ${path})
  # The largest folder would hold up the end of the build.
  if(path MATCHES "^lower/(kernels|prepare|vectors)/")
    set(folder lower_passes)
  endif()
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
endforeach()
