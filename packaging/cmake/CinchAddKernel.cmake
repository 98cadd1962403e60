# One target makes each file of helpers, so that no two kernels start on it at once. Sets `target` to its name.
function(_cinch_add_helpers file target)
  string(SHA1 hash "${file}")
  string(SUBSTRING ${hash} 0 8 hash)
  set(${target} cinch_helpers_${hash} PARENT_SCOPE)
  if(TARGET cinch_helpers_${hash})
    return()
  endif()
  get_filename_component(folder "${file}" DIRECTORY)
  file(MAKE_DIRECTORY "${folder}")
  add_custom_command(
    OUTPUT "${file}"
    COMMAND cinch::cinch compile --helpers "${file}"
    COMMAND ${CMAKE_COMMAND} -E touch "${file}"
    DEPENDS cinch::cinch
    COMMENT "Emitting the kernels' helpers"
    VERBATIM)
  add_custom_target(cinch_helpers_${hash} DEPENDS "${file}")
endfunction()

# cinch_add_kernel(NAME [SCHEDULE file.json] [EXPRESSION text] [HELPERS file.h] [OPTIONS argument...] [NO_OPENMP])
#
# Adds the static library NAME, made of the NAME.c that `cinch compile` emits. Linking it makes NAME.h includable.
function(cinch_add_kernel name)
  cmake_parse_arguments(PARSE_ARGV 1 arg NO_OPENMP "SCHEDULE;EXPRESSION;HELPERS" OPTIONS)
  if(DEFINED arg_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR "cinch_add_kernel(${name}): unknown arguments: ${arg_UNPARSED_ARGUMENTS}")
  endif()
  if(NOT DEFINED arg_SCHEDULE AND NOT DEFINED arg_EXPRESSION)
    message(FATAL_ERROR "cinch_add_kernel(${name}): give a SCHEDULE, an EXPRESSION or both")
  endif()
  if(NOT CMAKE_C_COMPILER_LOADED)
    message(FATAL_ERROR "cinch_add_kernel(${name}): kernels are C; add C to the languages of project()")
  endif()

  set(arguments ${arg_OPTIONS})
  if(DEFINED arg_SCHEDULE)
    get_filename_component(arg_SCHEDULE "${arg_SCHEDULE}" ABSOLUTE)
    list(APPEND arguments -s "${arg_SCHEDULE}")
  endif()
  if(DEFINED arg_HELPERS)
    get_filename_component(arg_HELPERS "${arg_HELPERS}" ABSOLUTE BASE_DIR "${CMAKE_CURRENT_BINARY_DIR}")
    list(APPEND arguments --helpers "${arg_HELPERS}")
    _cinch_add_helpers("${arg_HELPERS}" helpers)
  endif()
  if(DEFINED arg_EXPRESSION)
    # Statements are separated by a semicolon, which must not split the argument.
    string(REPLACE ";" "$<SEMICOLON>" expression "${arg_EXPRESSION}")
    list(PREPEND arguments "${expression}")
  endif()

  set(folder "${CMAKE_CURRENT_BINARY_DIR}/cinch_kernels/${name}")
  file(MAKE_DIRECTORY "${folder}")
  add_custom_command(
    OUTPUT "${folder}/${name}.c" "${folder}/${name}.h"
    COMMAND cinch::cinch compile ${arguments} -o "${folder}/${name}.c"
    DEPENDS cinch::cinch ${arg_SCHEDULE}
    COMMENT "Emitting kernel ${name}"
    VERBATIM)

  add_library(${name} STATIC "${folder}/${name}.c" "${folder}/${name}.h")
  if(DEFINED arg_HELPERS)
    add_dependencies(${name} ${helpers})
  endif()
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${name} PUBLIC "$<BUILD_INTERFACE:${folder}>")
  target_compile_features(${name} PRIVATE c_std_99)
  target_link_libraries(${name} PRIVATE m)
  if(NOT arg_NO_OPENMP)
    find_package(OpenMP QUIET COMPONENTS C)
    if(OpenMP_C_FOUND)
      target_link_libraries(${name} PRIVATE OpenMP::OpenMP_C)
    endif()
  endif()
endfunction()
