// A schedule while the planner completes it.
#pragma once

#include "plan/cost.hpp"
#include "plan/plan.hpp"
#include "plan/spelling.hpp"

namespace cinch {

/// The choices that depend on the data. The defaults are the planner's; `cinch tune` tries others.
struct Preferences {
  enum class Sums { Usual, Merge, Sequence };
  enum class Intersections { Usual, Step, Gallop, LookUp };

  std::size_t orderRank = 0; ///< how many better loop orders for the result to pass over
  bool factor = true;        ///< also where that saves only a constant factor
  bool maskInProducer = true;
  bool search = true; ///< beyond the rules of thumb
  bool pack = true;
  bool multiplyOut = false;
  bool divide = false;
  Sums sums = Sums::Usual;
  Intersections intersections = Intersections::Usual;
  std::string format; ///< of sparse workspaces; empty for `auto`
  std::optional<Combine> threads = Combine::Private;
};

class Draft {
public:
  Draft(const Program &start, Preferences preferred);

  [[nodiscard]] const Program &program() const { return made.empty() ? *given : made.back()->after; }
  [[nodiscard]] std::size_t decisionCount() const { return made.size(); }
  [[nodiscard]] std::vector<Decision> decisions() const;

  /// Nothing if the directive is refused, as it is when it would undo one of the user's.
  [[nodiscard]] std::optional<Program> attempt(const Directive &directive) const;
  void commit(Decision decision);
  /// Commits the directive unless it is refused.
  bool choose(const Directive &directive, const std::string &reason);

  /// Whether the user placed a loop over the index.
  [[nodiscard]] bool isPinned(const Index &index) const { return pinned.contains(index); }
  [[nodiscard]] bool isUsersWorkspace(const std::string &tensor) const { return given->workspaces.contains(tensor); }

  /// The directive for a sparse workspace, with the preferred format if that is safe.
  [[nodiscard]] Directive withFormat(Directive workspace) const;

  Preferences preferences;
  Estimates estimates;

private:
  const Program *given;
  std::vector<std::shared_ptr<const Decision>> made; ///< shared, as the search copies drafts often
  std::set<Index> pinned;
};

/// The loops that directives aimed at an assignment can permute: those directly around it and its own `where`s,
/// inside any recurrence's.
struct OwnNest {
  std::size_t depth = 0;
  Nest nest;
};

OwnNest ownNest(const Site &site);

} // namespace cinch
