include(CMakeFindDependencyMacro)
# Kernels and libcinch are C, also in a project that is not.
enable_language(C)
find_dependency(OpenMP COMPONENTS C)
find_dependency(ZLIB)

include(${CMAKE_CURRENT_LIST_DIR}/cinchTargets.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/CinchAddKernel.cmake)
