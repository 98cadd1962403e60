// The passes over the IR, which take it from what lowering writes to what C can say. Each has a file of its own.
#pragma once

#include "lower/ir/module.hpp"

#include <span>
#include <string_view>

namespace cinch {

/// Moves notes and switches out of the code, into the module's lists.
void collectRemarks(ir::Module &module);

/// Puts each resource's set-up at the start of its region, and its tear-down at the end.
void placeResources(ir::Module &module);

/// Turns a domain's arithmetic into calls to helpers, where C's own operators mean something else.
void spellArithmetic(ir::Module &module);

/// Lowering declares whatever might be needed. This removes variables that nothing reads, with their assignments, and
/// the loops and branches left empty, which also keeps the C free of warnings.
void removeDeadCode(ir::Module &module);

/// Removes the parameters that a static function no longer reads, and the arguments for them.
void removeUnusedParameters(ir::Module &module);

/// Lowering puts each nest in braces, so that nests can use the same names. This removes those that are not needed.
void flattenBraces(ir::Module &module);

/// Lists the domains whose helpers are used, and gives those of any but the first their suffix.
void separateDomains(ir::Module &module);

/// Gives each variable a C identifier of its own, as near to the user's name as can be.
void nameVariables(ir::Module &module);

struct IrPass {
  std::string_view name;
  void (*run)(ir::Module &module);
};

/// In the order that they run.
std::span<const IrPass> irPasses();

/// Runs the passes up to and including `last`, or all of them.
void runPasses(ir::Module &module, std::string_view last = {});

} // namespace cinch
