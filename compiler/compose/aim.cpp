// Which stages a directive is about. One that names loops applies to every stage that has them; one that names an
// expression applies to the first stage that has it.
#include "compose/passes.hpp"
#include "notation/rename.hpp"
#include "rewrite/rewrites.hpp"
#include "rewrite/scope.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

/// The stages that `stage` and `in` leave.
std::vector<std::size_t> stagesInScope(const Directive &directive, const std::vector<Program> &stages) {
  const Argument *number = directive.find("stage");
  if (number != nullptr && static_cast<std::size_t>(number->count) > stages.size())
    throw UserError(number->span, fmt::format("the kernel has no stage {}", number->count),
                    "count the stages from 1, as `cinch explain` shows them");
  const Argument *in = directive.find("in");
  std::vector<std::size_t> chosen;
  std::vector<std::string> written;
  for (std::size_t n = 0; n < stages.size(); n++) {
    if (number != nullptr && static_cast<std::size_t>(number->count) != n + 1) continue;
    const std::vector<std::string> tensors = writtenTensors(stages[n].stmt);
    written.insert(written.end(), tensors.begin(), tensors.end());
    if (in == nullptr || contains(tensors, in->words.front().text)) chosen.push_back(n);
  }
  if (chosen.empty())
    throw UserError(in->span, "no statement writes " + quote(in->words.front().text),
                    suggest(in->words.front().text, written));
  return chosen;
}

/// The user names the result's old values as the result. Its whole left side still means what is written.
Directive withOldValuesNamed(Directive directive, const Program &stage) {
  for (auto &[key, argument] : directive.arguments)
    if (argument.expr && !stage.previous.empty() && !same(argument.expr, writtenBy(stage.stmt)))
      argument.expr = withTensorsRenamed(argument.expr, {{stage.result, stage.previous}});
  return directive;
}

bool isAccepted(const Directive &directive, const Program &stage) {
  try {
    cinch::apply(stage, directive);
    return true;
  } catch (const UserError &) {
    return false;
  }
}

/// The first stage that takes it, or else the first with all its tensors, whose refusal says the most.
std::size_t stageOfExpression(const Directive &directive, const std::vector<Program> &stages,
                              const std::vector<std::size_t> &inScope) {
  for (const std::size_t n : inScope)
    if (isAccepted(withOldValuesNamed(directive, stages[n]), stages[n])) return n;
  for (const std::size_t n : inScope) {
    const std::set<std::string> names = namesIn(stages[n].stmt);
    const auto isKnown = [&](const Expr &access) { return names.contains(access->name); };
    if (std::ranges::all_of(accessesOf(directive.arguments.front().second.expr), isKnown)) return n;
  }
  return inScope.front();
}

} // namespace

std::vector<std::optional<Directive>> aimAtStages(const Directive &directive, const std::vector<Program> &stages) {
  std::vector<std::optional<Directive>> aimed(stages.size());
  const std::vector<std::size_t> inScope = stagesInScope(directive, stages);
  const Argument &subject = directive.arguments.front().second;
  if (subject.expr || inScope.size() == 1) {
    const std::size_t n = inScope.size() == 1 ? inScope.front() : stageOfExpression(directive, stages, inScope);
    aimed[n] = withOldValuesNamed(directive, stages[n]);
    return aimed;
  }
  std::vector<std::string> known;
  for (const std::size_t n : inScope) {
    std::vector<std::string> loops;
    for (const Forall *forall : DirectiveScope(stages[n].stmt, directive).loops()) loops.push_back(forall->loop.name);
    known.insert(known.end(), loops.begin(), loops.end());
    Directive own = directive;
    std::vector<Word> &words = own.arguments.front().second.words;
    std::erase_if(words, [&](const Word &word) { return !contains(loops, word.text); });
    if (!words.empty()) aimed[n] = std::move(own);
  }
  for (const Word &word : subject.words)
    if (!contains(known, word.text))
      throw UserError(word.span, "there is no loop " + quote(word.text),
                      known.empty() ? "remove the directive: there are no loops" : suggest(word.text, known));
  return aimed;
}

} // namespace cinch
