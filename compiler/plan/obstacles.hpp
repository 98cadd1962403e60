// The two things that keep a valid statement from being lowered, each with the directive that mends it.
#pragma once

#include "notation/directive.hpp"
#include "rewrite/sites.hpp"

#include <set>

namespace cinch {

struct Obstacle {
  Expr access;
  std::string cause;
  Directive remedy;
};

/// A sparse result that is written out of order or more than once. The remedy is a workspace over the modes that
/// remain.
std::optional<Obstacle> scatteredResult(const Program &program);

/// The first read whose sparse levels are visited out of order. The remedy is a copy in the order of the loops, whose
/// first level is dense if its index is among `denselyStored`.
std::optional<Obstacle> readAgainstStorage(const Program &program, const std::set<Index> &denselyStored);

/// A copy of part of the site's right side, over its indices `over`, with levels in the order of the site's loops.
Directive sparseCopy(const Expr &expr, const Indices &over, const std::string &name, const Site &site,
                     const std::set<Index> &denselyStored);
Directive denseCopy(const Expr &access, const std::string &name, const Site &site);

} // namespace cinch
