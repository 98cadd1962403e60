// From statements as they were written, each a stage, to the stages that run. Each pass has a file of its own.
#pragma once

#include "compose/stage.hpp"
#include "notation/directive.hpp"

namespace cinch {

/// A recurrence whose matrix is stored by columns adds each new entry's share to the later ones, and so needs no
/// transposed copy. `equations` are the stages', where the user wrote index notation.
void pushAlongColumns(Routine &routine, const std::vector<std::optional<Equation>> &equations, Remarks &remarks);

/// A `let` that one stage reads becomes a workspace of that stage, inside all the outer loops that they can share.
/// `formats` has those that the schedule asks for.
void fuseLets(Routine &routine, const std::map<std::string, WorkspaceFormat> &formats, Remarks &remarks);

/// Sets the routine's functions to those that were asked for, or that it can have. Refuses one that it cannot have.
void chooseFunctions(Routine &routine, const std::vector<Word> &asked, Remarks &remarks);

/// A temporary vector that stores nearly all its entries becomes dense, with a mark for each.
void markVectors(Routine &routine, Remarks &remarks);

/// The directive as it applies to each stage, and nothing for one that it is not about. It is about at least one.
std::vector<std::optional<Directive>> aimAtStages(const Directive &directive, const std::vector<Program> &stages);

/// A stage that would overwrite old values of its dense result before it has read them reads a copy instead.
void copyOldValues(Routine &routine, Remarks &remarks);

/// Marks the stages with dense results whose outer loop can run together with that of the stage before.
void shareLoops(Routine &routine, Remarks &remarks);

} // namespace cinch
