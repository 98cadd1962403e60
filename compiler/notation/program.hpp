// A statement with everything else that its kernels depend on.
#pragma once

#include "notation/format.hpp"
#include "notation/stmt.hpp"

#include <map>
#include <set>

namespace cinch {

/// The result or an operand.
struct Tensor {
  Format format;
  Type type = Type::F64;
};

/// How the schedule asks for a workspace to be stored.
struct WorkspaceFormat {
  enum class Kind { Auto, Dense, Hash, Levels };
  Kind kind = Kind::Auto;
  Format levels; ///< when `kind` is `Levels`
};

/// Where a workspace's values differ from the result's.
struct WorkspaceDomain {
  std::optional<Type> type;
  Reduction reduction = Reduction::Sum;
  std::optional<Semiring> semiring;

  bool operator==(const WorkspaceDomain &) const = default;
};

/// How a result's last level is ordered.
enum class Sort { Auto, Qsort, None };

struct Program {
  std::string name = "kernel";
  std::string expression; ///< what the user wrote, printed anew on one line
  Stmt stmt;
  std::string result;
  std::vector<std::string> operands; ///< in the order of the arguments
  bool accumulates = false;          ///< the result starts from its present contents
  std::map<std::string, Tensor> tensors;
  std::map<std::string, WorkspaceFormat> workspaces; ///< one that is not listed is `Auto`
  std::map<std::string, WorkspaceDomain> domains;    ///< a workspace that is not listed has the result's
  std::map<Index, std::int64_t> sizes;
  Type indexType = Type::I32;
  Semiring semiring = Semiring::PlusTimes;
  Sort sort = Sort::Auto;

  // As a stage of a routine:
  /// The operand that stands for what the result held before this statement, or this step of a recurrence, if any.
  std::string previous;
  /// The dense temporaries that store either all their entries or none. Any other dense tensor stores all.
  std::set<std::string> mayBeMissing;
  bool sharesLoop = false; ///< its outermost loop runs together with that of the stage before it

  /// The result's type.
  [[nodiscard]] Type valueType() const { return tensors.at(result).type; }
  /// Of the result, an operand or a workspace.
  [[nodiscard]] Type typeOf(const std::string &tensor) const;
  /// Of the result or a workspace. The right side of an assignment to it is evaluated in this domain.
  [[nodiscard]] Domain domainOf(const std::string &tensor) const;
};

/// Index notation: `lhs = rhs`, `lhs += rhs` or `lhs -= rhs`.
struct Equation {
  Expr lhs;
  Expr rhs;
  bool accumulates = false;
  bool subtracts = false; ///< only the spelling: `a -= e` accumulates, and its `rhs` is `-e`
  bool temporary = false; ///< `let`
  Direction direction = Direction::None;
  Index recurrence; ///< the index after `ascending` or `descending`
};

} // namespace cinch
