#include "plan/draft.hpp"

#include "plan/survey.hpp"
#include "rewrite/rewrites.hpp"

namespace cinch {

Draft::Draft(const Program &start, Preferences preferred)
    : preferences(std::move(preferred)), estimates(start), given(&start) {
  for (const Stmt &stmt : statementsOf(start.stmt)) {
    const auto *forall = as<Forall>(stmt);
    if (forall == nullptr || forall->loop.provisional) continue;
    const std::string tensor = writtenBy(stmt)->name;
    const bool copies = tensor != start.result && !levelsOf(start, tensor).empty();
    if (!copies) pinned.insert(forall->loop.index);
  }
  survey(start, estimates);
}

std::vector<Decision> Draft::decisions() const {
  std::vector<Decision> all;
  all.reserve(made.size());
  for (const auto &decision : made) all.push_back(*decision);
  return all;
}

std::optional<Program> Draft::attempt(const Directive &directive) const {
  try {
    return cinch::apply(program(), directive);
  } catch (const UserError &) {
    return std::nullopt;
  }
}

void Draft::commit(Decision decision) {
  made.push_back(std::make_shared<const Decision>(std::move(decision)));
  survey(program(), estimates);
}

bool Draft::choose(const Directive &directive, const std::string &reason) {
  std::optional<Program> after = attempt(directive);
  if (after) commit({reason, directive, std::move(*after), false});
  return after.has_value();
}

Directive Draft::withFormat(Directive workspace) const {
  // Operands without a single dense level are likely hypersparse.
  const bool fitsArray = workspace.find("over")->words.size() == 1 && !estimates.denseIndices().empty();
  if (preferences.format.empty() || (preferences.format == "dense" && !fitsArray)) return workspace;
  return with(std::move(workspace), "format", wordArgument(preferences.format));
}

OwnNest ownNest(const Site &site) {
  std::size_t depth = site.turns.size();
  while (depth > 0 && site.turns[depth - 1].intoConsumer() != nullptr) depth--;
  depth = site.nestAbove(depth);
  for (std::size_t n = depth; as<Forall>(site.at(n)) != nullptr; n++)
    if (as<Forall>(site.at(n))->loop.direction != Direction::None) depth = n + 1;
  return {depth, nestOf(site.at(depth))};
}

} // namespace cinch
