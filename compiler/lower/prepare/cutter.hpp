// The blueprint while it is being made, and the rules that add to it.
#pragma once

#include "lower/prepare/blueprint.hpp"

namespace cinch {

class Cutter {
public:
  explicit Cutter(const Routine &whole);

  Blueprint blueprint;

  /// Appends the steps of a stage, or of a piece of one.
  void add(Program program);

  /// A temporary that is named after `wanted`, with a mode for each of these ranges of `program`.
  std::string addTemporary(const std::string &wanted, const Tensor &tensor, const std::vector<std::size_t> &ranges,
                           const Program &program);
  /// The program that runs `stmt` in the place of `program`, which may now write or read a temporary.
  [[nodiscard]] Program withStatement(const Program &program, const Stmt &stmt) const;

  /// Whether it is an operand or a temporary that has the same values each time the plan runs.
  [[nodiscard]] bool isConstant(const std::string &tensor) const { return constant.contains(tensor); }
  [[nodiscard]] bool isConstant(const Expr &expr, const Program &program) const;

  /// With each condition whose truth can change replaced by a literal, which holds wherever it could.
  [[nodiscard]] Stmt withoutTests(const Program &program) const;

private:
  const Routine &routine;
  std::map<std::string, Tensor> tensors;
  std::set<std::string> constant;
  std::set<std::string> unsettled; ///< the temporaries whose patterns depend on values
  std::set<std::string> mayBeMissing;

  [[nodiscard]] std::string freshName(const std::string &wanted, const Program &program) const;
  [[nodiscard]] bool readsOnlyConstants(const Stmt &stmt, const Program &program) const;
  [[nodiscard]] bool isUnsettled(const std::string &tensor, const Program &program) const;
  [[nodiscard]] bool isExact(const Program &program) const;
  [[nodiscard]] Stmt termsFor(const Program &program) const;
  [[nodiscard]] bool runsInWaves(const Program &program) const;
  [[nodiscard]] PlanStep nestOrAfresh(const Program &program) const;
  bool hoist(const Stmt &stmt, Program &program);
  bool hoistAny(const Stmt &stmt, Program &program);
  void addThroughTemporary(const Program &program);
};

/// The program's assignments, made to write its sparse result directly, if they have about as many terms as the
/// tensors have entries and finding those is work. Otherwise null.
Stmt asTerms(const Program &program);

/// Takes one product with a constant sparse matrix out of the program, if it has any that can be done better.
/// The program is left without a statement if that was all of it.
bool extractMatrix(Program &program, Cutter &cutter);

} // namespace cinch
