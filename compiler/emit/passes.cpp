#include "emit/passes.hpp"

namespace cinch {

std::span<const IrPass> irPasses() {
  static constexpr std::array passes{IrPass{"remarks", collectRemarks},     IrPass{"resources", placeResources},
                                     IrPass{"arithmetic", spellArithmetic}, IrPass{"dead-code", removeDeadCode},
                                     IrPass{"braces", flattenBraces},       IrPass{"domains", separateDomains},
                                     IrPass{"names", nameVariables}};
  return passes;
}

void runPasses(ir::Module &module, std::string_view last) {
  for (const IrPass &pass : irPasses()) {
    pass.run(module);
    if (pass.name == last) return;
  }
}

} // namespace cinch
