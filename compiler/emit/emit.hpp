// A lowered routine as C99.
#pragma once

#include "lower/ir/module.hpp"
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

/// `module` is the routine's, after all passes.
EmittedC printC(const Routine &routine, const ir::Module &module, const EmitOptions &options);

} // namespace cinch
