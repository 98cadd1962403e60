// Something that loops write: the result or a workspace, or the part of one that is still open.
#pragma once

#include "lower/scope.hpp"

namespace cinch {

struct Cursor;

/// How the threads of a loop get their work.
struct Chunks {
  ir::Value claim; ///< true while there is another chunk
  Interval chunk;
};

class Target : public std::enable_shared_from_this<Target> {
public:
  virtual ~Target() = default;

  /// Sees each statement that writes the target before it is lowered. Returns true if it lowered it itself.
  virtual bool enter(const Stmt & /*stmt*/, const Scope & /*scope*/, ir::Block & /*out*/) const { return false; }

  /// Stores an entry. `value` means nothing in a pass without values.
  virtual void write(const Expr &lhs, const ir::Value &value, bool increments, const Scope &scope,
                     ir::Block &out) const = 0;

  /// What one thread of a parallel loop writes instead, with the resources that it needs in `out`. It never races.
  [[nodiscard]] virtual std::shared_ptr<const Target> forThread(const Stmt &loop, const Scope &scope,
                                                                ir::Block &out) const = 0;

  /// The work that giving each thread its own copy adds.
  [[nodiscard]] virtual ir::Value threadOverhead(const Stmt & /*loop*/, const Scope & /*scope*/) const { return 0; }

  /// Deals out `domain`, if the target needs its chunks in some order.
  [[nodiscard]] virtual std::optional<Chunks> chunks(const Interval & /*domain*/, const Scope & /*scope*/,
                                                     ir::Block & /*out*/) const {
    return std::nullopt;
  }

  /// Prefetches what later iterations of a loop over the positions of `driver` will add.
  virtual void lookAhead(const Forall & /*loop*/, const Cursor & /*driver*/, const Scope & /*scope*/,
                         ir::Block & /*out*/) const {}

  /// Whether `stmt` may write the entries along `index` side by side, in any order.
  [[nodiscard]] virtual bool isDenseAlong(const Stmt & /*stmt*/, const Index & /*index*/) const { return false; }

  /// The variable, if the target is just one.
  [[nodiscard]] virtual std::optional<ir::Value> variable() const { return std::nullopt; }

  /// Whether iterations of an innermost loop may write side by side.
  [[nodiscard]] virtual bool allowsSimd(const Stmt & /*loop*/) const { return false; }
};

} // namespace cinch
