// The passes over the IR that make loops fast. They come after dead code is gone, and have a file each.
#pragma once

#include "lower/ir/module.hpp"

namespace cinch {

/// Makes one loop of two, where the inner one's ranges follow each other and the body cannot tell them apart: the
/// rows of a compressed level, or of dense values.
void flattenLoops(ir::Module &module);

/// Spares a sum the terms that cannot change it: one of ones is counted, and one of truths ends when it is true.
void shortenSums(ir::Module &module);

/// Cuts each product of dense matrices into blocks that stay in registers, and packs what they read.
void blockProducts(ir::Module &module);

/// Cuts into square tiles each pair of loops that runs along one matrix and across another.
void tileTransposes(ir::Module &module);

/// Moves each vector loop that has loops inside it out over a block of the rows around it. Over a narrow range,
/// choosing its steps again for each row would take as long as running them.
void blockRows(ir::Module &module);

/// Takes a function that is called once beside each inner loop out into a loop of its own, which can be widened.
void batchCalls(ir::Module &module);

/// In an innermost loop, computes a real whatever the values that it is tested on, and then chooses. The processor
/// cannot foresee such a test, and a loop with a branch has no vector form.
void removeValueTests(ir::Module &module);

/// Decides which loops run in vector registers and widens them, so that nothing before it knows of lanes.
void widenLoops(ir::Module &module);

/// Reads once what a scalar loop would read again after each of its stores: C cannot tell that operands stay as they
/// are.
void hoistInvariants(ir::Module &module);

/// Keeps in double precision each single-precision variable that a loop adds to, where it would stop growing.
void widenLongSums(ir::Module &module);

/// For `explain`, unless it is there already.
void addNote(ir::Module &module, const std::string &sentence);

} // namespace cinch
