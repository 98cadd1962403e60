// A schedule's settings, matched with the names in its statements.
#pragma once

#include "compose/signature.hpp"
#include "notation/routine.hpp"
#include "parse/schedule.hpp"

namespace cinch {

/// The statements as the user wrote them: each is a stage, and each `let` a temporary.
struct Script {
  Routine routine;
  /// By stage; none where the user wrote concrete index notation.
  std::vector<std::optional<Equation>> equations;
  std::vector<Span> places;                          ///< by stage
  std::map<std::string, WorkspaceFormat> letFormats; ///< that the schedule asks for
};

/// The schedule's statements, with each name in a subscript or a comparison known as a scalar or a coordinate.
/// `signatureOf` tells their tensors' roles.
std::vector<Statement> resolvedStatements(const Schedule &schedule);

/// The routine's name, tensors and settings. A stage has its statement only if the user wrote concrete index notation.
/// Refuses a setting for a name that the statements do not have.
Script declareScript(const Schedule &schedule);

/// Its first stage.
Program declareProgram(const Schedule &schedule);

} // namespace cinch
