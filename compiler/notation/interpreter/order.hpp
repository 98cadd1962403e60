// The order in which a product's factors are joined. It bears on the cost alone.
#pragma once

#include "notation/interpreter/term.hpp"

namespace cinch::interpreter {

/// At each step, the factor that promises the fewest entries given the variables bound so far.
std::vector<const Term *> joinOrder(const Term &product, Variables bound, const std::vector<std::int64_t> &sizes);

} // namespace cinch::interpreter
