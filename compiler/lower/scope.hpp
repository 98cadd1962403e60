// What is known at one point of a kernel. A scope is a value: inner code gets a changed copy, and nothing is changed
// through one.
#pragma once

#include "lower/levels/level.hpp"
#include "lower/variables.hpp"
#include "strategy/strategy.hpp"

namespace cinch {

class Readable;
class Target;
struct Scope;

/// Every kernel is the same loop nest, run for a different purpose.
enum class Pass {
  Fused,    ///< pattern and values
  Assemble, ///< pattern alone
  Compute,  ///< values, into a pattern that is there
  Bound     ///< how many entries a sparse result can have
};

/// What all the kernels of a program share.
struct Context {
  const Program &program;
  Ranges ranges;
  Strategies strategies;
  /// If there is one, it sees each `where` first, and says whether it lowered it. A plan keeps workspaces so.
  std::function<bool(const Where &, const Scope &, ir::Block &)> lowersWhere;
};

Context contextFor(const Program &program);

/// Whether `"sort": "none"` spares a sort.
bool leavesResultUnsorted(const Context &context);

struct Scope {
  Scope(const Context &shared, Pass purpose);

  const Context *context;
  Pass pass;
  bool workspacesHaveValues; ///< also while a kernel with values is only adding up a bound
  Domain domain;             ///< of the target
  std::shared_ptr<const Target> target;
  std::map<std::string, std::shared_ptr<const Readable>> sources;
  std::map<Index, ir::Value> coordinates;    ///< of the indices that are bound
  std::map<Index, Interval> windows;         ///< of the indices that a tile loop narrows
  std::map<std::string, Position> positions; ///< by tensor and the indices that lead there
  std::set<std::string> facts;               ///< keys of the conditions that hold
  std::optional<Interval> chunk;             ///< one thread's piece of the next loop
  ir::Value work;                            ///< about how many multiply-adds the kernel does

  [[nodiscard]] const Program &program() const { return context->program; }
  [[nodiscard]] bool hasValues() const { return pass == Pass::Fused || pass == Pass::Compute; }
  [[nodiscard]] bool isBound(const Index &index) const { return coordinates.contains(index); }
  [[nodiscard]] ir::Helper helper(std::string name) const { return {std::move(name), domain}; }

  /// The type of the values of the result, an operand or a workspace.
  [[nodiscard]] ir::Type valueTypeOf(const std::string &tensor) const;
  /// `B_vals`
  [[nodiscard]] ir::Value valuesOf(const std::string &tensor) const;

  [[nodiscard]] ir::Value sizeOfRange(std::size_t range) const;
  [[nodiscard]] ir::Value sizeOf(const std::string &tensor, std::size_t mode) const;
  /// The coordinates that a loop over `index` covers here, before conditions narrow it.
  [[nodiscard]] Interval windowOf(const Index &index) const;
  /// The coordinates of `access` at these levels.
  [[nodiscard]] std::vector<ir::Value> coordinatesOf(const Expr &access, const Format &levels) const;
  [[nodiscard]] bool binds(const Expr &access, const Format &levels) const;

  /// With another target for the same tensor.
  [[nodiscard]] Scope writingTo(std::shared_ptr<const Target> written) const;
  /// With a target for `tensor`, in its domain.
  [[nodiscard]] Scope writingTo(std::shared_ptr<const Target> written, const std::string &tensor) const;
  void assume(const Condition &condition);
};

} // namespace cinch
