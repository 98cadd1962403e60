// What the expression and schedule fuzzers do with an input. Anything but a refusal or a kernel throws.
#pragma once

#include "driver/pipeline.hpp"
#include "lower/explain.hpp"
#include "notation/print.hpp"

#include <algorithm>

namespace cinch::fuzz {

inline void compileOrRefuse(const Request &request) {
  std::optional<RoutineDerivation> compiled;
  try {
    compiled = deriveRoutine(readRequest(request));
    emitC(compiled->routine, "kernel.h");
  } catch (const UserError &error) {
    ensure(!error.remedy.empty(), "no remedy in " + render(error));
    ensure(!error.span.source || error.span.begin <= error.span.source->text.size(), "a place lies in its source");
    return;
  }
  for (const Program &stage : compiled->routine.stages) {
    loweringNotes(stage);
    describe(stage);
  }
  iterationGraphDot(compiled->planned.stages);
  const std::string printed = toString(compiled->planned);
  try {
    parseStatements(excerptOf("printed", printed));
  } catch (const UserError &error) {
    // Workspaces can take a statement past the limits on input.
    ensure(std::string_view(error.what()).find("limit") != std::string_view::npos, render(error));
  }
}

/// The first line is the expression, and each later one a value of `-f`, or of `-t` or `--size` after `t ` or `s `.
inline void expression(std::string_view input) {
  Request request;
  do {
    const std::string line(input.substr(0, input.find('\n')));
    input.remove_prefix(std::min(line.size() + 1, input.size()));
    if (!request.expression)
      request.expression = line;
    else if (line.starts_with("t ") || line.starts_with("s "))
      (line[0] == 't' ? request.types : request.sizes).push_back(line.substr(2));
    else
      request.formats.push_back(line);
  } while (!input.empty());
  compileOrRefuse(request);
}

inline void schedule(std::string_view input) { compileOrRefuse({.file = Source{"fuzz.json", std::string(input)}}); }

} // namespace cinch::fuzz
