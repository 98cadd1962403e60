// The parts of `validate` that have files of their own.
#pragma once

#include "notation/program.hpp"

namespace cinch {

/// Refuses a tensor with two orders, or an order past `maxOrder`.
void checkOrders(const std::vector<Expr> &accesses);

/// Refuses a right side that reads `result`.
void checkResultUnread(const std::string &result, const std::vector<Expr> &reads);

/// `expr` has `index` where no loop binds it.
[[noreturn]] void refuseUnbound(const Expr &expr, const Index &index);

/// Refuses types, literals, operators and a semiring that do not go together.
void checkTypes(const Program &program);

} // namespace cinch
