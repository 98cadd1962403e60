#include "compose/versions.hpp"

#include "compose/stage.hpp"
#include "notation/print.hpp"
#include "notation/rename.hpp"
#include "rewrite/sites.hpp"

namespace cinch {
namespace {

/// With other names for what it reads and for what it writes.
Statement renamed(Statement statement, const Renaming &reads, const std::string &written, bool isLet) {
  const Renaming writes{{effectsOf(statement).written->name, written}};
  const auto rename = [&](const Stmt &stmt) {
    return editAssignments(withReadsRenamed(stmt, reads), [&](const Assign &assign) {
      ExprNode lhs = *assign.lhs;
      if (writes.contains(lhs.name)) lhs.name = written;
      return makeAssign(std::make_shared<const ExprNode>(std::move(lhs)), assign.rhs, assign.increments);
    });
  };
  if (auto *equation = std::get_if<Equation>(&statement.value)) {
    const Stmt assign = rename(makeAssign(equation->lhs, equation->rhs, false));
    equation->lhs = as<Assign>(assign)->lhs;
    equation->rhs = as<Assign>(assign)->rhs;
    equation->temporary = isLet;
  } else {
    auto &concrete = std::get<ConcreteStatement>(statement.value);
    concrete.stmt = rename(concrete.stmt);
    concrete.temporary = isLet;
  }
  return statement;
}

class Versioner {
public:
  Versioner(const Signature &arguments, Semiring of, std::set<std::string> names)
      : signature(arguments), semiring(of), taken(std::move(names)) {}

  std::vector<Version> versions;

  void add(const Statement &statement, bool isLet) {
    const Effects effects = effectsOf(statement);
    original = effects.written->name;
    text = textOf(statement);
    const std::string before = latest.contains(original) ? latest.at(original) : isLet ? "" : original;
    const bool keepsName = !isLet || (before.empty() && !contains(signature.results, original));
    const std::string name = keepsName ? original : claimName(original, taken);
    Renaming reads = latest;
    if (const auto *concrete = std::get_if<ConcreteStatement>(&statement.value))
      for (const std::string &workspace : workspacesOf(concrete->stmt)) reads.erase(workspace);

    std::string previous;
    if ((before == name || effects.recurs) && std::ranges::count(effects.reads, original, &ExprNode::name) > 0)
      previous = reads[original] = claimName(original + "_old", taken);
    if (effects.recurs && before != name) startFrom(before, name, isLet, statement.span);
    if (effects.accumulates && !effects.recurs && before != name)
      addTo(before, renamed(statement, reads, name, isLet));
    else
      versions.push_back({renamed(statement, reads, name, isLet), text, original, previous});
    latest[original] = name;
  }

private:
  const Signature &signature;
  Semiring semiring;
  std::set<std::string> taken;
  Renaming latest;
  std::string original; ///< of the statement in hand
  std::string text;

  [[nodiscard]] Equation copyOf(const std::string &from, const std::string &to, bool isLet, const Span &span) const {
    Equation copy = copyEquation(to, from, signature.orders.at(original), taken);
    copy.lhs = makeAccess(to, copy.lhs->indices, span);
    copy.rhs = makeAccess(from, copy.lhs->indices, span);
    copy.temporary = isLet;
    return copy;
  }

  /// A temporary with no earlier value starts as zero.
  void startFrom(const std::string &before, const std::string &name, bool isLet, const Span &span) {
    Equation copy = copyOf(before, name, isLet, span);
    if (before.empty()) copy.rhs = nothingUnder(semiring);
    versions.push_back({{copy, span}, toString(copy), original, ""});
  }

  /// `t += e` becomes `t2 = t + e`. Where the left side picks or scatters entries, `e` gets a temporary of its own.
  void addTo(const std::string &before, Statement statement) {
    const Effects effects = effectsOf(statement);
    const Expr &lhs = effects.written;
    auto *equation = std::get_if<Equation>(&statement.value);
    (equation != nullptr ? equation->accumulates : std::get<ConcreteStatement>(statement.value).accumulates) = false;
    if (equation != nullptr) equation->subtracts = false;
    if (equation != nullptr && lhs->args.empty() && freeIndices(lhs) == lhs->indices) {
      equation->rhs = makeBinary(Op::Add, makeAccess(before, lhs->indices, lhs->span), equation->rhs, statement.span);
      versions.push_back({statement, text, original, ""});
      return;
    }
    const std::string added = claimName(original + "_added", taken);
    versions.push_back({renamed(statement, {}, added, true), text, original, ""});
    Equation sum = copyOf(before, lhs->name, effects.isLet, statement.span);
    sum.rhs = makeBinary(Op::Add, sum.rhs, makeAccess(added, sum.lhs->indices, statement.span), statement.span);
    versions.push_back({{sum, statement.span}, toString(sum), original, ""});
  }
};

/// The last statement that assigns the result, if nothing up to it reads the result but to add to it.
std::optional<std::size_t> onlyValueRead(const std::string &result, const std::vector<Effects> &all) {
  std::size_t last = 0;
  for (std::size_t n = 0; n < all.size(); n++)
    if (all[n].written->name == result) last = n;
  for (std::size_t n = 0; n <= last; n++)
    if (std::ranges::count(all[n].reads, result, &ExprNode::name) > 0 ||
        (all[n].recurs && all[n].written->name == result))
      return std::nullopt;
  return last;
}

} // namespace

std::string textOf(const Statement &statement) {
  if (const auto *equation = std::get_if<Equation>(&statement.value)) return toString(*equation);
  const auto &concrete = std::get<ConcreteStatement>(statement.value);
  Program program;
  program.stmt = concrete.stmt;
  program.domains = concrete.domains;
  program.accumulates = concrete.accumulates;
  for (const Word &input : concrete.inputs) program.operands.push_back(input.text);
  return (concrete.temporary ? "let " : "") + toString(program);
}

std::vector<Version> versionsOf(const std::vector<Statement> &statements, const Signature &signature,
                                const std::set<std::string> &sparse, Semiring semiring, std::set<std::string> taken) {
  std::vector<Effects> all;
  std::ranges::transform(statements, std::back_inserter(all), effectsOf);
  Versioner versioner(signature, semiring, std::move(taken));
  for (std::size_t n = 0; n < statements.size(); n++) {
    const std::string &name = all[n].written->name;
    const bool isEarly = sparse.contains(name) && !signature.filled.contains(name) && onlyValueRead(name, all) > n;
    versioner.add(statements[n], all[n].isLet || isEarly);
  }
  return std::move(versioner.versions);
}

} // namespace cinch
