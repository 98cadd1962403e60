// What it costs to run loops, in some order, around a statement.
#pragma once

#include "plan/bounds.hpp"

namespace cinch {

/// The loops entered so far.
struct Walk {
  explicit Walk(const Estimates &estimates) : bound(estimates.indexCount()) {}

  Bound bound;
  Cost count = 1;            ///< how often the innermost body runs
  Cost loops = 0;            ///< the iterations of all the loops
  Cost copies = 0;           ///< of operands that the loops visit against their storage
  Cost friction = 0;         ///< what strides and scattering add to each innermost iteration
  std::size_t degree = 0;    ///< how many loops are far longer than a fibre
  std::size_t innermost = 0; ///< the last index whose loop has more than one iteration
  std::size_t followed = 0;  ///< how many levels of a sparse result the outermost loops append to
  bool scatters = false;     ///< the others are written through a workspace
  bool led = false;          ///< the last loop gives the next level's coordinates in rising order
  Cost repeats = 0;          ///< what a dense loop costs if a sparse one comes inside it, and is walked again and again

  [[nodiscard]] Cost total() const { return loops + copies + count * friction; }
};

/// Where a statement does anything, and how its tensors are stored. A workspace made inside the statement is present
/// where its producer is.
class LoopBody {
public:
  LoopBody(const Program &program, const Estimates &assumed, const Stmt &body);

  /// How many coordinates one run of the next loop visits.
  [[nodiscard]] Cost trips(const Walk &walk, std::size_t index) const;
  /// Whether a condition picks those.
  [[nodiscard]] bool isNarrowed(const Walk &walk, std::size_t index) const;
  /// How many sparse levels a loop over the index steps through.
  [[nodiscard]] std::size_t cursors(std::size_t index) const;

  [[nodiscard]] Walk enter(Walk walk, std::size_t index) const;
  [[nodiscard]] Walk enter(Walk walk, const Indices &indices) const;

private:
  /// A copy is taken to have the shape of its source, so that copying never seems to shed entries.
  struct Access {
    std::vector<std::size_t> indices; ///< in level order
    std::vector<bool> sparse;
    std::size_t depth = 0;     ///< of the last sparse level
    std::vector<Cost> fanouts; ///< as in `Contents`
    bool ordered = true;       ///< its levels cannot follow the loops
    bool stored = true;        ///< it is no subscript
  };

  /// An access, or the intersection or the union of some parts. An intersection of none is everywhere.
  struct Pattern {
    std::optional<std::size_t> access;
    bool unites = false;
    std::vector<Pattern> parts;
  };

  class Builder;

  [[nodiscard]] Cost trips(const Pattern &pattern, const Bound &bound, std::size_t index) const;
  [[nodiscard]] Cost trips(const Access &access, const Bound &bound, std::size_t index) const;
  [[nodiscard]] Cost entries(const Access &access) const;
  void chargeOrder(const Access &access, Walk &walk, std::size_t index) const;
  void chargeScatter(Walk &walk, std::size_t index, bool dense) const;
  void chargeRepeats(Walk &walk, std::size_t index, Cost count) const;

  const Estimates &estimates;
  std::vector<Access> accesses;
  std::vector<Pattern> factors;
  std::vector<Constraint> constraints;
  std::vector<std::vector<std::size_t>> accessesWith; ///< by index
  std::vector<std::vector<std::size_t>> factorsWith;  ///< by index
  std::vector<std::size_t> structure;                 ///< of a sparse result
};

/// The walk after none, one, two... of the loops that bind indices among the site's first `depth` turns.
std::vector<Walk> walksTo(const Program &program, const Estimates &estimates, const Site &site, std::size_t depth);

/// `stmt` inside those of the site's `where`s, from turn `depth` on, that it needs.
Stmt withProducers(Stmt stmt, const Site &site, std::size_t depth);

} // namespace cinch
