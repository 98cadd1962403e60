// Which tensors of some statements are results, operands and temporaries.
#pragma once

#include "parse/expression.hpp"

namespace cinch {

/// What a statement of either notation does with tensors. Workspaces are left out.
struct Effects {
  Expr written;
  std::vector<Expr> reads; ///< in the order of the text
  bool isLet = false;
  bool accumulates = false;
  bool recurs = false;

  /// Whether it starts from what the tensor holds.
  [[nodiscard]] bool continues() const { return accumulates || recurs; }
};

Effects effectsOf(const Statement &statement);

struct Signature {
  std::vector<std::string> results;  ///< by first assignment
  std::vector<std::string> operands; ///< by first appearance, unless an `inputs` prefix orders them
  std::set<std::string> filled;      ///< the results that are read before they are assigned
  std::vector<std::string> lets;
  std::map<std::string, std::size_t> orders; ///< of all of these
};

/// The statements have their names resolved. No type is looked at. Refuses a tensor with two orders, and a `let` of a
/// name that is already an argument.
Signature signatureOf(const std::vector<Statement> &statements);

} // namespace cinch
