// The one form that the interpreter evaluates: a tree without loops or workspaces, over numbered variables.
#pragma once

#include "notation/interpreter/arithmetic.hpp"

#include <set>

namespace cinch::interpreter {

using Variable = std::size_t;
using Variables = std::set<Variable>;

/// For each binding of its free variables, a term has a value or is missing.
struct Term {
  enum class Kind {
    Constant,
    Access,   ///< to `tensor`, at `variables`
    Diagonal, ///< the argument where the two `variables` are equal, and missing elsewhere
    Negate,
    Add,      ///< of any number of arguments
    Multiply, ///< of any number of arguments
    Divide,
    Call,
    Sum ///< over the one variable
  };

  Kind kind = Kind::Constant;
  std::vector<Variable> variables;
  std::vector<Term> args;
  Value constant;
  const Entries *tensor = nullptr;
  const Function *function = nullptr;
  Variables free;
};

/// The entries of `term`, with a mode for each of `modes`. `sizes` holds every variable's range.
Entries entriesOf(const Term &term, const std::vector<Variable> &modes, const std::vector<std::int64_t> &sizes,
                  const Arithmetic &arithmetic);

} // namespace cinch::interpreter
