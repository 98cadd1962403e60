// Stages with dense results that run under one outer loop, a block of it at a time, so that what one writes or reads
// is still in cache for the next.
#pragma once

#include "lower/ir/statement.hpp"
#include "notation/program.hpp"

#include <span>

namespace cinch {

/// The body of a function whose parameters are the stages' tensors, after `status` is declared.
void lowerSharedLoop(std::span<const Program> stages, ir::Block &out);

} // namespace cinch
