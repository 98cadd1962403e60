# The timing harness, with each peer that can be found. It loads kernels at run time, so a change to the compiler does
# not rebuild it. scripts/bench builds and starts it.
file(GLOB sources CONFIGURE_DEPENDS harness/*.cpp experiments/*.cpp)
add_executable(cinch_bench ${sources})
target_include_directories(cinch_bench PRIVATE .)
find_package(OpenMP REQUIRED COMPONENTS C CXX)
target_link_libraries(cinch_bench PRIVATE cinch_runtime fmt::fmt nlohmann_json::nlohmann_json OpenMP::OpenMP_CXX
                                          ${CMAKE_DL_LIBS})

# What is timed gets the same options as the kernels. The rest only has to build quickly.
target_compile_options(cinch_bench PRIVATE -O1)
target_compile_definitions(cinch_bench PRIVATE NDEBUG)
set_source_files_properties(harness/paper_mttkrp.cpp harness/read_values.cpp peers/eigen.cpp
                            PROPERTIES COMPILE_OPTIONS "-O3;-march=native")

# add_peer(NAME HEADER LIBRARY...) adds peers/NAME.cpp if the header and every library are there.
function(add_peer name header)
  find_path(${name}_include ${header} HINTS ${CINCH_BENCH_PREFIX}/include PATH_SUFFIXES eigen3 suitesparse)
  set(libraries "")
  foreach(library IN LISTS ARGN)
    # Wheels have no unversioned names for their libraries.
    file(GLOB versioned RELATIVE ${CINCH_BENCH_PREFIX}/lib ${CINCH_BENCH_PREFIX}/lib/lib${library}.so.*)
    find_library(${library}_library NAMES ${versioned} ${library} HINTS ${CINCH_BENCH_PREFIX}/lib)
    list(APPEND libraries ${${library}_library})
  endforeach()
  if(${name}_include AND NOT libraries MATCHES "-NOTFOUND")
    target_sources(cinch_bench PRIVATE peers/${name}.cpp)
    target_include_directories(cinch_bench SYSTEM PRIVATE ${${name}_include})
    target_link_libraries(cinch_bench PRIVATE ${libraries})
  endif()
endfunction()

set(CINCH_BENCH_PREFIX ${PROJECT_BINARY_DIR}/venv CACHE PATH "Where pip put MKL and GraphBLAS")
# MKL's layers call each other without saying so.
target_link_options(cinch_bench PRIVATE LINKER:--no-as-needed)
add_peer(eigen Eigen/SparseCore)
add_peer(cxsparse cs.h cxsparse)
add_peer(mkl mkl_spblas.h mkl_intel_lp64 mkl_gnu_thread mkl_core)

# GraphBLAS is opened at run time, in the system's release and in the current one from PyPI.
find_library(graphblas_library graphblas)
if(graphblas_library)
  add_peer(graphblas GraphBLAS.h)
  file(GLOB current ${CINCH_BENCH_PREFIX}/graphblas/suitesparse_graphblas.libs/libgraphblas*)
  set_property(SOURCE peers/graphblas.cpp PROPERTY COMPILE_DEFINITIONS SYSTEM_GRAPHBLAS="${graphblas_library}"
                                                   $<$<BOOL:${current}>:CURRENT_GRAPHBLAS="${current}">)
endif()
