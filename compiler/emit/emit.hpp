// A lowerable routine as C99.
#pragma once

#include "notation/directive.hpp"
#include "notation/routine.hpp"

namespace cinch {

struct EmitOptions {
  std::string headerName;            ///< as the source includes it; if empty, the source holds the header's text
  std::string helpersName;           ///< the same for `sharedHelpersFile`; if empty, the source holds its helpers
  std::vector<Directive> directives; ///< the user's, for the opening comment
};

struct EmittedC {
  std::string header;
  std::string source;
};

/// The lines between which a standalone source has its helpers.
inline constexpr std::string_view helpersBegin = "/* ---- helpers begin ---- */\n";
inline constexpr std::string_view helpersEnd = "/* ---- helpers end ---- */\n";

/// Refuses a loop directive that the operands' or the result's formats rule out.
EmittedC emitC(const Routine &routine, const EmitOptions &options);
EmittedC emitC(const Routine &routine, const std::string &headerName);
EmittedC emitC(const Program &program, const std::string &headerName);

} // namespace cinch
