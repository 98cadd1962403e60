#include "compose/signature.hpp"

#include "notation/checks.hpp"
#include "rewrite/sites.hpp"
#include "support/text.hpp"

namespace cinch {
namespace {

using TensorNames = std::vector<std::string>;

void listOnce(TensorNames &names, const std::string &name) {
  if (!contains(names, name)) names.push_back(name);
}

TensorNames orderedAs(const std::vector<Word> &inputs, const TensorNames &operands) {
  TensorNames ordered;
  for (const Word &input : inputs) {
    if (!contains(operands, input.text))
      throw UserError(input.span, "the expression has no operand " + quote(input.text), suggest(input.text, operands));
    if (contains(ordered, input.text))
      throw UserError(input.span, quote(input.text) + " is listed twice", "list each operand once");
    ordered.push_back(input.text);
  }
  for (const std::string &operand : operands)
    if (!contains(ordered, operand))
      throw UserError(inputs.back().span, "'inputs' leaves out " + quote(operand), "list each operand once");
  return ordered;
}

void obeyInputs(const std::vector<Statement> &statements, TensorNames &operands) {
  bool isOrdered = false;
  for (const Statement &statement : statements) {
    const auto *concrete = std::get_if<ConcreteStatement>(&statement.value);
    if (concrete == nullptr || concrete->inputs.empty()) continue;
    TensorNames ordered = orderedAs(concrete->inputs, operands);
    if (isOrdered && ordered != operands)
      throw UserError(concrete->inputs.front().span, "an earlier 'inputs' gives the operands another order",
                      "list them once, before the first statement");
    operands = std::move(ordered);
    isOrdered = true;
  }
}

void checkLet(const Effects &let, const Signature &before, const std::map<std::string, Expr> &readFirst) {
  const std::string &name = let.written->name;
  if (contains(before.results, name))
    throw UserError(let.written->span, quote(name) + " is already a result, so it cannot be a temporary too",
                    "give the temporary another name, or remove 'let'");
  const auto early = readFirst.find(name);
  if (early != readFirst.end())
    throw UserError(early->second->span, quote(name) + " is read before its 'let'",
                    "move the 'let' ahead of this read, or give the temporary a name of its own");
  if (let.accumulates && !let.recurs && !contains(before.lets, name))
    throw UserError(let.written->span, "the temporary " + quote(name) + " has nothing yet to add to",
                    "write '=' in its first 'let'");
}

} // namespace

Effects effectsOf(const Statement &statement) {
  if (const auto *equation = std::get_if<Equation>(&statement.value)) {
    Effects effects{
        equation->lhs, {}, equation->temporary, equation->accumulates, equation->direction != Direction::None};
    for (const Expr &subscript : equation->lhs->args) collectAccesses(subscript, effects.reads);
    collectAccesses(equation->rhs, effects.reads);
    return effects;
  }
  const auto &concrete = std::get<ConcreteStatement>(statement.value);
  Effects effects{writtenBy(concrete.stmt), {}, concrete.temporary, concrete.accumulates};
  std::set<std::string> workspaces;
  for (const Stmt &stmt : statementsOf(concrete.stmt)) {
    if (const auto *forall = as<Forall>(stmt)) effects.recurs |= forall->loop.direction != Direction::None;
    const auto *assign = as<Assign>(stmt);
    if (assign == nullptr) continue;
    if (assign->lhs->name != effects.written->name) workspaces.insert(assign->lhs->name);
    for (const Expr &subscript : assign->lhs->args) collectAccesses(subscript, effects.reads);
    collectAccesses(assign->rhs, effects.reads);
  }
  std::erase_if(effects.reads, [&](const Expr &read) { return workspaces.contains(read->name); });
  return effects;
}

Signature signatureOf(const std::vector<Statement> &statements) {
  Signature signature;
  std::vector<Expr> accesses;
  std::set<std::string> written;
  std::map<std::string, Expr> readFirst;
  for (const Statement &statement : statements) {
    const Effects effects = effectsOf(statement);
    const std::string &name = effects.written->name;
    accesses.push_back(effects.written);
    for (const Expr &read : effects.reads) {
      accesses.push_back(read);
      if (written.contains(read->name) || (effects.recurs && read->name == name)) continue;
      readFirst.emplace(read->name, read);
      listOnce(signature.operands, read->name);
    }
    if (effects.isLet) checkLet(effects, signature, readFirst);
    if (!effects.isLet && !written.contains(name) && (effects.continues() || readFirst.contains(name)))
      signature.filled.insert(name);
    listOnce(effects.isLet ? signature.lets : signature.results, name);
    written.insert(name);
  }
  checkOrders(accesses);
  for (const Expr &access : accesses) signature.orders.emplace(access->name, access->indices.size());
  std::erase_if(signature.operands, [&](const std::string &name) { return written.contains(name); });
  obeyInputs(statements, signature.operands);
  return signature;
}

} // namespace cinch
