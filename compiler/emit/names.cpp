#include "emit/passes.hpp"
#include "lower/variables.hpp"
#include "support/c_words.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <set>

namespace cinch {
namespace {

/// Macros that the headers define in lower case, and the library's names that a kernel's body uses. A variable may
/// hide any other library name.
constexpr std::string_view claimed =
    " I complex errno free i386 imaginary linux math_errhandling stderr stdin stdout unix ";

bool isCapital(char c) { return c >= 'A' && c <= 'Z'; }

/// Headers define far more macros than a list could hold, but they spell them alike: `EOF`, `M_E`, `M_PIf`.
bool looksLikeMacro(const std::string &word) {
  if (word.starts_with("M_") && word.size() > 2 && (isCapital(word[2]) || isDigit(word[2]))) return true;
  return word == upperCase(word) && std::ranges::count_if(word, isCapital) > 2;
}

std::string harmless(const std::string &word) {
  const std::string lower = lowerCase(word);
  if (lower.starts_with('_') || lower.starts_with("cinch_") || lower.starts_with("omp_")) return 'u' + word + '_';
  return isKeyword(word) || isListed(claimed, word) || word.ends_with("_t") || looksLikeMacro(word) ? word + '_' : word;
}

} // namespace

void nameVariables(ir::Module &module) {
  std::set<std::string> taken;
  std::vector<ir::Variable> variables;
  for (const ir::Function &function : module.functions) {
    taken.insert(function.name);
    for (const ir::Block *block : {&function.parameters, &function.body})
      ir::forEachStatement(*block, [&](const ir::Statement &statement) {
        if (statement.kind == ir::Statement::Kind::Declare && !statement.target.variable().owner.empty())
          variables.push_back(statement.target.variable());
      });
  }
  std::stable_partition(variables.begin(), variables.end(), var::isUsers);
  for (const ir::Variable &variable : variables) {
    std::string &identifier = module.identifiers[variable];
    if (!identifier.empty()) continue;
    const std::string base = harmless(variable.name);
    identifier = base;
    for (int copy = 2; !taken.insert(identifier).second; copy++) identifier = base + '_' + std::to_string(copy);
  }
}

} // namespace cinch
