// A `where`: its producer fills a workspace, and its consumer reads it. One file holds each kind of workspace.
#pragma once

#include "lower/readable.hpp"
#include "lower/target.hpp"

namespace cinch {

void lowerWhere(const Where &where, const Scope &scope, ir::Block &out);

/// One life of a workspace. What lasts for many lives goes into `scope.region`.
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

  /// The sizes of its levels.
  [[nodiscard]] std::vector<ir::Value> sizes(const Scope &scope) const;
  /// `CINCH_ANY`, `CINCH_ARRAY` or `CINCH_HASH`.
  [[nodiscard]] ir::Value storage() const;
  /// Whether `scope.region` has yet to set it up; true just once.
  [[nodiscard]] bool isNewIn(const Scope &scope) const {
    return scope.region->declared.insert(scope.local(name).text()).second;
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
ir::Statement report(const ir::Value &failure, const Scope &scope);

/// A workspace outside all loops is closed after the result is handed over, so its failure must be known sooner.
void reportEarly(const Produced &produced, const Scope &scope, ir::Block &out);

} // namespace cinch
