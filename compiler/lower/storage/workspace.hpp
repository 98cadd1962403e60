// A `where`: its producer fills a workspace, and its consumer reads it. One file holds each kind of workspace.
#pragma once

#include "lower/levels/readable.hpp"
#include "lower/statements.hpp"

namespace cinch {

void lowerWhere(const Where &where, const Scope &scope, ir::Block &out);

/// One life of a workspace. What lasts for many lives is a resource in `beforeProducer`.
struct Workspace {
  ir::Block beforeProducer;
  std::shared_ptr<const Target> target; ///< null if `readable` does the producer's work
  ir::Block afterProducer;
  std::optional<ir::Value> readable; ///< makes it so, and is false if memory ran out
  ir::Block beforeConsumer;
  std::shared_ptr<const Readable> source;
  ir::Block afterConsumer;
};

/// The workspace that a `where` makes.
struct Produced {
  Stmt producer;
  std::string name;
  const Strategy &strategy;
  Domain domain;

  /// The sizes of its levels.
  [[nodiscard]] std::vector<ir::Value> sizes(const Scope &scope) const;
  /// `CINCH_ANY`, `CINCH_ARRAY` or `CINCH_HASH`.
  [[nodiscard]] ir::Value storage() const;
  /// A variable that is one of the helpers' structs, in the workspace's domain.
  [[nodiscard]] ir::Value record(const std::string &type, const std::string &suffix = "") const {
    return var::ofTensor(name, suffix, ir::type::record(type, domain));
  }
};

Produced producedBy(const Where &where, const Scope &scope);

Workspace scalarWorkspace(const Produced &produced, const Scope &scope);
Workspace arrayWorkspace(const Produced &produced, const Scope &scope);
Workspace markedWorkspace(const Produced &produced, const Scope &scope);
Workspace listWorkspace(const Produced &produced, const Scope &scope);
Workspace shadowWorkspace(const Produced &produced, const Scope &scope);
Workspace rowSumWorkspace(const Produced &produced, const Scope &scope);
Workspace tableWorkspace(const Produced &produced, const Scope &scope);

/// A row sum that is drained straight into the result.
void lowerRowSumIntoResult(const Produced &produced, const Stmt &consumer, const Scope &scope, ir::Block &out);

/// The same for a sum of rows of blocks.
void lowerBlocksIntoResult(const Produced &produced, const Stmt &consumer, const Scope &scope, ir::Block &out);

/// A matrix in a table, whose arrays become the result's.
void lowerTableIntoResult(const Where &where, const Scope &scope, ir::Block &out);

/// Fills the workspace of `where`, and runs `consume` in its consumer's place.
void lowerWorkspace(const Where &where, const Scope &scope, ir::Block &out, const Emit &consume);

/// A target that its strategy keeps from threads, and that takes whole rows unless it says otherwise.
class WholeRows : public Target {
public:
  void write(const Expr &lhs, const ir::Value &value, bool increments, const Scope &scope,
             ir::Block &out) const override;
  [[nodiscard]] std::shared_ptr<const Target> forThread(const Stmt &loop, const Scope &scope,
                                                        ir::Block &out) const override;
};

/// Lets the consumer walk the first `length` entries of the record's `crd` and `vals`.
void readAsRow(const Produced &produced, const ir::Value &record, const ir::Value &length, const Scope &scope,
               Workspace &workspace);

/// How many threads a helper may start to copy the operand: one, in a kernel that has no threaded loop.
ir::Value threadsForCopy(const std::string &operand, const Scope &scope);

/// Whether none of these indices has an empty range.
Condition allRangesFilled(const std::set<Index> &indices, const Scope &scope);

/// Keeps `failure` in the kernel's status.
ir::Statement report(const ir::Value &failure);

/// A workspace outside all loops is closed after the result is handed over, so its failure must be known sooner.
void reportEarly(const Produced &produced, const ir::Value &record, ir::Block &out);

} // namespace cinch
