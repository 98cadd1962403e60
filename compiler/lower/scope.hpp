// What is known at one point of a kernel. A scope is a value: inner code gets a changed copy.
#pragma once

#include "lower/levels/level.hpp"
#include "lower/names.hpp"
#include "lower/strategy.hpp"

namespace cinch {

class Readable;
class Target;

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
  Names names;
  std::set<std::string> switches; ///< for `ir::Module`
  std::vector<std::string> notes; ///< the fast paths taken, each once
};

/// Whether `"sort": "none"` spares a sort.
bool leavesResultUnsorted(const Context &context);

/// The stretch of code that owns some workspaces: a kernel, or one thread's share of a loop.
struct Region {
  std::set<std::string> declared; ///< what `setUp` already has
  ir::Block setUp;
  std::vector<Condition> ready; ///< the code runs only if these hold
  ir::Block tearDown;

  /// `body` between the set-up and the tear-down.
  [[nodiscard]] ir::Block around(ir::Block body) const;
};

/// A dense index that runs in vector registers, a tile of coordinates at a time.
struct Lanes {
  Index index;
  ir::Value count; ///< how many of this tile's lanes are in range
};

struct Scope {
  Context *context = nullptr;
  Region *region = nullptr;
  Pass pass = Pass::Fused;
  std::shared_ptr<const Target> target;
  std::map<std::string, std::shared_ptr<const Readable>> sources;
  std::map<Index, ir::Value> coordinates;    ///< of the indices that are bound
  std::map<Index, Interval> windows;         ///< of the indices that a tile loop narrows
  std::map<std::string, Position> positions; ///< by tensor and the indices that lead there
  std::set<std::string> facts;               ///< keys of the conditions that hold
  std::optional<Interval> chunk;             ///< one thread's piece of the next loop
  std::optional<Lanes> lanes;
  ir::Value work; ///< about how many multiply-adds the kernel does

  [[nodiscard]] const Program &program() const { return context->program; }
  [[nodiscard]] bool hasValues() const { return pass == Pass::Fused || pass == Pass::Compute; }
  [[nodiscard]] bool isBound(const Index &index) const { return coordinates.contains(index); }

  /// The variable for a tensor, for an index, or for something of a tensor's: `local("B", "_vals")`.
  [[nodiscard]] ir::Value local(const std::string &tensor, const std::string &suffix = "") const;
  [[nodiscard]] ir::Value loopVariable(const std::string &loop, const std::string &suffix = "") const;
  /// One of the kernel's own variables, such as `status`.
  [[nodiscard]] ir::Value own(const std::string &wanted) const;

  [[nodiscard]] ir::Value sizeOfRange(std::size_t range) const;
  [[nodiscard]] ir::Value sizeOf(const std::string &tensor, std::size_t mode) const;
  /// The coordinates that a loop over `index` covers here.
  [[nodiscard]] Interval windowOf(const Index &index) const;
  /// The coordinates of `access` at these levels.
  [[nodiscard]] std::vector<ir::Value> coordinatesOf(const Expr &access, const Format &levels) const;
  [[nodiscard]] bool binds(const Expr &access, const Format &levels) const;

  [[nodiscard]] Scope writingTo(std::shared_ptr<const Target> written) const;
  void assume(const Condition &condition);
  /// Records a fast path for `explain`.
  void note(const std::string &sentence) const;
};

} // namespace cinch
