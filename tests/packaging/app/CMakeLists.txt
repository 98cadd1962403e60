cmake_minimum_required(VERSION 3.21)

if(CINCH_URL)
  project(app LANGUAGES C CXX)
  include(FetchContent)
  FetchContent_Declare(cinch GIT_REPOSITORY ${CINCH_URL} GIT_TAG main)
  FetchContent_MakeAvailable(cinch)
else()
  project(app LANGUAGES CXX)
  find_package(cinch 0.1 REQUIRED)
endif()

cinch_add_kernel(spgemm SCHEDULE spgemm.json)
cinch_add_kernel(trace EXPRESSION "t = A(i,i)" OPTIONS -f A:csr NO_OPENMP)

add_executable(main main.c)
set_source_files_properties(main.c PROPERTIES LANGUAGE CXX)
target_link_libraries(main PRIVATE spgemm trace cinch::runtime)
