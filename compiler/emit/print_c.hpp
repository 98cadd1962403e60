// The imperative IR as C99 text.
#pragma once

#include "lower/ir.hpp"

namespace cinch {

std::string printBlock(const ir::Block &block);
std::string printDefinition(const ir::Function &function);
std::string printPrototype(const ir::Function &function);

/// `text` broken at spaces into lines that fit, the first after `first` and the others after `rest`.
std::string wrapped(const std::string &text, const std::string &first, const std::string &rest);

} // namespace cinch
