// What lowering makes of a program, for people.
#pragma once

#include "notation/program.hpp"

namespace cinch {

/// A sentence for each workspace's strategy.
std::vector<std::string> loweringNotes(const Program &program);

/// The iteration graph in Graphviz DOT.
std::string iterationGraphDot(const Program &program);

} // namespace cinch
