// A statement with everything else that its kernels depend on.
#pragma once

#include "notation/format.hpp"
#include "notation/stmt.hpp"

#include <map>

namespace cinch {

/// The result or an operand.
struct Tensor {
  Format format;
  Type type = Type::F64;
};

/// How the schedule asks for a workspace to be stored. Its values have the result's type.
struct WorkspaceFormat {
  enum class Kind { Auto, Dense, Hash, Levels };
  Kind kind = Kind::Auto;
  Format levels; ///< when `kind` is `Levels`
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
  std::map<Index, std::int64_t> sizes;
  Type indexType = Type::I32;
  Semiring semiring = Semiring::PlusTimes;
  Sort sort = Sort::Auto;

  /// The type that arithmetic is done in.
  [[nodiscard]] Type valueType() const { return tensors.at(result).type; }
};

/// Index notation: `lhs = rhs` or `lhs += rhs`.
struct Equation {
  Expr lhs;
  Expr rhs;
  bool accumulates = false;
};

} // namespace cinch
