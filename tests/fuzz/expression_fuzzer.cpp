#include "fuzz/pipeline_targets.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char *data, std::size_t size) {
  cinch::fuzz::expression({data, size});
  return 0;
}
