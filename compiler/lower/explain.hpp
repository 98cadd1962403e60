// What lowering makes of a program, for people.
#pragma once

#include "notation/program.hpp"

namespace cinch {

/// A sentence for each workspace's strategy.
std::vector<std::string> loweringNotes(const Program &program);

/// The iteration graph of each stage, in Graphviz DOT.
std::string iterationGraphDot(const std::vector<Program> &stages);

} // namespace cinch
