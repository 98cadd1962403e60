// A `where`: its producer fills a workspace, and its consumer reads it. One file holds each kind of workspace.
#pragma once

#include "lower/levels/readable.hpp"
#include "lower/target.hpp"

namespace cinch {

void lowerWhere(const Where &where, const Scope &scope, ir::Block &out);

/// One life of a workspace. What lasts for many lives is a resource in `beforeProducer`.
struct Workspace {
  ir::Block beforeProducer;
  std::shared_ptr<const Target> target;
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

Workspace scalarWorkspace(const Produced &produced, const Scope &scope);
Workspace arrayWorkspace(const Produced &produced, const Scope &scope);
Workspace markedWorkspace(const Produced &produced, const Scope &scope);
Workspace rowSumWorkspace(const Produced &produced, const Scope &scope);
Workspace tableWorkspace(const Produced &produced, const Scope &scope);

/// A row sum that is drained straight into the result.
void lowerRowSumIntoResult(const Produced &produced, const Stmt &consumer, const Scope &scope, ir::Block &out);

/// Keeps `failure` in the kernel's status.
ir::Statement report(const ir::Value &failure);

/// A workspace outside all loops is closed after the result is handed over, so its failure must be known sooner.
void reportEarly(const Produced &produced, const ir::Value &record, ir::Block &out);

} // namespace cinch
