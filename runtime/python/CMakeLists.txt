# What a wheel holds beside the Python sources: the extension module, and the compiler.
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)

python_add_library(cinch_native MODULE native/module.c native/tensors.c)
set_target_properties(
  cinch_native
  PROPERTIES OUTPUT_NAME _native
             SUFFIX .abi3.so
             C_VISIBILITY_PRESET hidden)
target_compile_definitions(cinch_native PRIVATE Py_LIMITED_API=0x030B0000)
target_link_libraries(cinch_native PRIVATE cinch::runtime)

if(NOT SKBUILD)
  # Without pip, the package can be imported from the build's python/ folder.
  set(package ${PROJECT_BINARY_DIR}/python/cinch)
  set_target_properties(cinch_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})
  file(MAKE_DIRECTORY ${package}/bin)
  file(CREATE_LINK ${PROJECT_BINARY_DIR}/cinch ${package}/bin/cinch SYMBOLIC)
  file(GLOB sources CONFIGURE_DEPENDS cinch/*.py cinch/entry.*)
  foreach(source IN LISTS sources)
    cmake_path(GET source FILENAME name)
    file(CREATE_LINK ${source} ${package}/${name} SYMBOLIC)
  endforeach()
  return()
endif()

if(TARGET cinch_compiler)
  # A wheel cannot ask for the system's libfmt.
  target_compile_definitions(cinch_compiler PUBLIC FMT_HEADER_ONLY)
  target_link_options(cinch_compiler INTERFACE $<$<PLATFORM_ID:Linux>:LINKER:--as-needed>)
endif()

install(TARGETS cinch_native DESTINATION cinch)
# The package has a compiler that it can always find, and the command starts without Python.
install(PROGRAMS $<TARGET_FILE:cinch::cinch> DESTINATION cinch/bin)
install(PROGRAMS $<TARGET_FILE:cinch::cinch> DESTINATION ${SKBUILD_SCRIPTS_DIR})
