// A lowerable program as C99.
#pragma once

#include "notation/program.hpp"

namespace cinch {

struct EmittedC {
  std::string header;
  std::string source;
};

/// `source` includes the header as `headerName`; if that is empty, it is self-contained.
/// Refuses a loop directive that the operands' or the result's formats rule out.
EmittedC emitC(const Program &program, const std::string &headerName);

} // namespace cinch
