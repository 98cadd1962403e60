// A name for each value that a temporary has in turn, so that a `let` can move to the statement that reads it.
#pragma once

#include "compose/signature.hpp"

namespace cinch {

/// A statement that reads what it writes only through `previous`.
struct Version {
  Statement statement;
  std::string text;     ///< as the user wrote it, printed anew
  std::string original; ///< the user's name for the tensor that it writes
  std::string previous; ///< empty if it does not read that tensor
};

/// Printed anew, on one line.
std::string textOf(const Statement &statement);

/// Each temporary is written by one statement, or by a copy and the recurrence that starts from it. A result keeps its
/// name, but the values that a sparse one has before its last become temporaries if nothing else reads them: then its
/// pattern is made once. `taken` has all names in use.
std::vector<Version> versionsOf(const std::vector<Statement> &statements, const Signature &signature,
                                const std::set<std::string> &sparse, Semiring semiring, std::set<std::string> taken);

} // namespace cinch
