// The IR as text. After the last pass that is C99; before, what C lacks is spelled as if it had it.
#pragma once

#include "lower/ir/module.hpp"

namespace cinch {

inline constexpr std::size_t lineWidth = 120;

/// The module's records, constants and functions.
std::string printModule(const ir::Module &module);
std::string printPrototype(const ir::Function &function, const ir::Module &module);

/// The C type of a value.
std::string cTypeOf(Type type);

/// `text` broken at spaces into lines that fit, the first after `first` and the others after `rest`.
std::string wrapped(const std::string &text, const std::string &first, const std::string &rest);

} // namespace cinch
