// What the passes over a routine's stages have in common.
#pragma once

#include "notation/routine.hpp"
#include "rewrite/sites.hpp"

namespace cinch {

/// Sentences for `explain`: what was fused, and what was not and why.
using Remarks = std::vector<std::string>;

/// Those of all its stages.
std::set<std::string> namesIn(const Routine &routine);

/// The first of `stem`, `stem2`, `stem3`... that is not taken, which it then is.
std::string claimName(const std::string &stem, std::set<std::string> &taken);

/// The workspaces that the statement's `where`s make.
std::vector<std::string> workspacesOf(const Stmt &stmt);

/// Gives the stage the routine's formats and types of its result and operands.
void takeTensors(Program &stage, const Routine &routine);

/// Makes the stage's result, operands and settings those that its statement has. Operands that stay keep their order.
void fitToStatement(Program &stage, const Routine &routine);

/// A stage for an equation with its sums placed. It takes its sizes and its other settings from `like`.
Program stageFor(const Equation &equation, const Program &like, const Routine &routine);

/// `to(i,j) = from(i,j)`, with index names that the schedule gives no size.
Equation copyEquation(const std::string &to, const std::string &from, std::size_t order, std::set<std::string> taken);

/// An expression that leaves a dense result all zero under the semiring.
Expr nothingUnder(Semiring semiring);

void addTemporary(Routine &routine, const std::string &name, const Tensor &tensor);

} // namespace cinch
