#include "emit/passes.hpp"

#include "lower/vectors/passes.hpp"

namespace cinch {
namespace {

void tidy(ir::Module &module) {
  removeDeadCode(module);
  removeUnusedParameters(module);
  removeDeadCode(module);
  flattenBraces(module);
}

} // namespace

std::span<const IrPass> irPasses() {
  static constexpr std::array passes{IrPass{"remarks", collectRemarks},       IrPass{"resources", placeResources},
                                     IrPass{"dead-code", removeDeadCode},     IrPass{"braces", flattenBraces},
                                     IrPass{"flat-loops", flattenLoops},      IrPass{"shortcuts", shortenSums},
                                     IrPass{"products", blockProducts},       IrPass{"transposes", tileTransposes},
                                     IrPass{"row-blocks", blockRows},         IrPass{"batches", batchCalls},
                                     IrPass{"value-tests", removeValueTests}, IrPass{"vectors", widenLoops},
                                     IrPass{"invariants", hoistInvariants},   IrPass{"long-sums", widenLongSums},
                                     IrPass{"arithmetic", spellArithmetic},   IrPass{"tidy", tidy},
                                     IrPass{"domains", separateDomains},      IrPass{"names", nameVariables}};
  return passes;
}

void runPasses(ir::Module &module, std::string_view last) {
  for (const IrPass &pass : irPasses()) {
    pass.run(module);
    if (pass.name == last) return;
  }
}

} // namespace cinch
