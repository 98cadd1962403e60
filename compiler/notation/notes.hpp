// Valid notation that probably does not say what its writer meant.
#pragma once

#include "notation/routine.hpp"

namespace cinch {

struct Note {
  Span span;
  std::string text;
  std::string advice;
};

/// On a function or a literal that fills a sparse result or makes a loop dense, on a tensor that looks like a function
/// of a scalar, and on a scalar that has an index's name. The routine's stages are the statements as written: each has
/// its entry in `equations`, or else is concrete index notation.
std::vector<Note> notesOn(const Routine &routine, const std::vector<std::optional<Equation>> &equations);

/// As an error is rendered, with `note:` in place of `error:`, but without the last line's end.
std::string render(const Note &note);

} // namespace cinch
