#include "lower/explain.hpp"

#include "lower/scope.hpp"

namespace cinch {

std::vector<std::string> loweringNotes(const Program &program) {
  const Context context = contextFor(program);
  std::vector<std::string> notes;
  for (const auto &[name, strategy] : context.strategies) notes.push_back(name + ' ' + describe(strategy));
  return notes;
}

} // namespace cinch
