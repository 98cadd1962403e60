// The part of a statement that a directive's `in` and `step` narrow it to.
#pragma once

#include "notation/directive.hpp"
#include "rewrite/sites.hpp"

namespace cinch {

class DirectiveScope {
public:
  /// Refuses a tensor that nothing writes, and a step that it does not have.
  DirectiveScope(const Stmt &root, const Directive &directive);

  [[nodiscard]] bool includes(const Site &site) const;

  /// The loops that write what `includes`, among all the statement's.
  [[nodiscard]] std::vector<const Forall *> loops() const;

  /// ` that writes 'w'`, or nothing, for errors.
  [[nodiscard]] std::string description() const;

private:
  Stmt stmt;
  std::optional<std::string> tensor;
  std::optional<std::size_t> step;
};

/// Replaces each loop in the directive's scope that has one of the names, and gives it the directive's span. `edit`
/// gets the loop with its body already edited. Refuses a name that no such loop has.
Stmt editLoops(const Stmt &root, const Directive &directive, const std::vector<Word> &names,
               const std::function<Stmt(Loop, const Stmt &)> &edit);

/// The same for a directive that only sets fields of the loops that its first key names.
void markLoops(Program &program, const Directive &directive, const std::function<void(Loop &)> &mark);

/// Refuses a list that has a name twice.
void checkDistinct(const std::vector<Word> &names, const std::string &key);

/// Refuses a new name that a tensor, an index or a loop already has.
void checkFree(const Stmt &root, const Word &name);

} // namespace cinch
