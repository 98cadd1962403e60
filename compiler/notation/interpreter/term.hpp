// The one form that the interpreter evaluates: a tree without loops or workspaces, over numbered variables.
#pragma once

#include "notation/interpreter/arithmetic.hpp"
#include "notation/interpreter/formula.hpp"

#include <functional>
#include <set>

namespace cinch::interpreter {

using Variables = std::set<Variable>;

/// For each binding of its free variables, a term has a value or is missing.
struct Term {
  enum class Kind {
    Constant,
    Access,   ///< to `tensor`, at `variables`
    Diagonal, ///< the argument where the two `variables` are equal, and missing elsewhere
    Convert,  ///< the argument, which has other arithmetic
    Negate,
    Add,      ///< of any number of arguments
    Multiply, ///< of any number of arguments
    Apply,    ///< `operation`, where argument `decisive` is stored
    Unite,    ///< `operation`, where either argument is stored
    Fill,     ///< `operation`, everywhere
    Sum,      ///< over the one variable
    Whole,    ///< the value of the one formula, which reads the arguments
    Bound,    ///< holds where the two formulas, which read the arguments, are in `relation`
    Locate,   ///< the same, and only where all the arguments are stored
    Compare,  ///< holds where the two arguments are in `relation`
    Stored,   ///< holds where the argument is stored
    Missing,  ///< holds where it is not
    Zero      ///< holds where it is missing or 0
  };

  Kind kind = Kind::Constant;
  Arithmetic arithmetic{Domain{}};
  std::vector<Variable> variables;
  std::vector<Term> args;
  Variables free;
  Value constant;
  const Entries *tensor = nullptr;
  Operation operation = Operation::Abs;
  std::size_t decisive = 0;
  Relation relation = Relation::Equal;
  std::vector<Formula> formulas;
  bool changes = false; ///< it reads what a recurrence writes
};

/// The entries of `term`, with a mode for each of `modes`. `sizes` holds every variable's range.
Entries entriesOf(const Term &term, const std::vector<Variable> &modes, const std::vector<std::int64_t> &sizes);

/// The same for one coordinate at a time of `step`, a further variable. The term and `sizes` must outlive the function.
std::function<Entries(std::int64_t)> slicesOf(const Term &term, const std::vector<Variable> &modes, Variable step,
                                              const std::vector<std::int64_t> &sizes);

} // namespace cinch::interpreter
