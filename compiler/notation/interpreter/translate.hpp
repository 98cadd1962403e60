// Turns notation into a term. A statement means its assignments joined over their loops, and reading a workspace means
// its producer, so neither loop order nor storage has any part in the answer.
#pragma once

#include "notation/interpreter.hpp"
#include "notation/interpreter/term.hpp"

#include <deque>

namespace cinch::interpreter {

class Translator {
public:
  /// Reads of `live`, if there is one, are those of a recurrence's result.
  Translator(const Program &settings, const Stmt &whole, const Inputs &tensors, const Entries *live);

  /// What the statement leaves in the result, at `modes`.
  Term result(bool accumulates);

  std::vector<Variable> modes;
  Variable step = 0;               ///< stands for the loop of a recurrence, and is left free
  std::vector<std::int64_t> sizes; ///< by variable

private:
  using Scope = std::map<Index, Variable>;
  using Mode = std::pair<std::string, std::size_t>;

  void findRanges();
  void spreadRanges();
  Variable variableFor(const Index &index);
  Variable variableFor(const Mode &mode);

  Term writtenAt(const Stmt &stmt, const std::vector<Variable> &at, const Scope &scope, Indices loops);
  Term assignedAt(const Assign &assign, const std::vector<Variable> &at, Scope scope, Indices loops);
  [[nodiscard]] Term read(const std::string &tensor, const std::vector<Variable> &at, const Domain &domain) const;

  Term translate(const Expr &expr, const Scope &scope, const Domain &domain);
  Term access(const Expr &expr, const Scope &scope, const Domain &domain);
  Term reduction(const Expr &expr, Scope scope, const Domain &domain);
  Term condition(const Expr &expr, const Scope &scope, const Domain &domain);
  Term side(const Expr &expr, Type type, const Scope &scope);
  Term located(Variable variable, const Expr &subscript, const Scope &scope, const Domain &domain);
  /// A term of that kind over `parts`, which are plain integer arithmetic.
  Term overFormulas(Term::Kind kind, const std::vector<Expr> &parts, const Scope &scope, const Domain &domain);
  Formula formulaOf(const Expr &expr, const Scope &scope, Term &owner);

  const Program &program;
  const Stmt &top;
  const Inputs &inputs;
  const Entries *changing;
  std::map<Index, std::int64_t> ranges;
  std::map<Mode, std::int64_t> dims;
  std::map<std::string, Stmt> producers;
  std::deque<Entries> tables; ///< subscripts that are worked out ahead
};

} // namespace cinch::interpreter
