#include "notation/print.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace cinch {
namespace {

int precedenceOf(Op op) {
  switch (op) {
  case Op::Add:
  case Op::Subtract: return 1;
  case Op::Multiply:
  case Op::Divide: return 2;
  default: return 3;
  }
}

std::string operand(const Expr &expr, int leastPrecedence) {
  return precedenceOf(expr->op) < leastPrecedence ? "(" + toString(expr) + ")" : toString(expr);
}

/// Operators group from the left, so a right operand of equal precedence keeps its parentheses.
std::string binary(const Expr &expr, char symbol) {
  const int precedence = precedenceOf(expr->op);
  return fmt::format("{} {} {}", operand(expr->args[0], precedence), symbol, operand(expr->args[1], precedence + 1));
}

std::string assignment(const Expr &lhs, const Expr &rhs, bool increments) {
  return toString(lhs) + (increments ? " += " : " = ") + toString(rhs);
}

std::string describe(const Loop &loop) {
  std::vector<std::string> notes;
  if (loop.tile > 0)
    notes.push_back(fmt::format("tiles of {} {}", loop.tile, loop.index));
  else if (!loop.name.empty() && loop.name != loop.index)
    notes.push_back(loop.index + " in a tile");
  if (loop.parallel) notes.emplace_back(loop.parallel == Combine::Atomic ? "threads, atomic" : "threads");
  if (loop.vectorize) notes.emplace_back("vectors");
  if (loop.unroll > 0) notes.push_back(fmt::format("unroll {}", loop.unroll));
  if (loop.merge) notes.emplace_back(loop.merge == MergeBy::Gallop ? "gallop" : "step");
  const std::string &name = loop.name.empty() ? loop.index : loop.name;
  return notes.empty() ? name : fmt::format("{}[{}]", name, fmt::join(notes, ", "));
}

/// Empty unless the schedule chose the workspace's format.
std::string describeWorkspace(const Program &program, const std::string &name) {
  const auto found = program.workspaces.find(name);
  if (found == program.workspaces.end()) return "";
  switch (found->second.kind) {
  case WorkspaceFormat::Kind::Auto: break;
  case WorkspaceFormat::Kind::Dense: return fmt::format("[{}: dense]", name);
  case WorkspaceFormat::Kind::Hash: return fmt::format("[{}: hash]", name);
  case WorkspaceFormat::Kind::Levels: return fmt::format("[{}: {}]", name, toString(found->second.levels));
  }
  return "";
}

/// With `details`, also says how loops run and how workspaces are stored.
std::string print(Stmt stmt, const Program *details) {
  std::string loops;
  while (const auto *forall = as<Forall>(stmt)) {
    if (details != nullptr)
      loops += " " + describe(forall->loop);
    else if (forall->loop.tile == 0)
      loops += " " + forall->loop.index;
    stmt = Stmt(forall->body);
  }
  const std::string head = loops.empty() ? "" : "forall" + loops + ": ";
  if (const auto *assign = as<Assign>(stmt)) return head + assignment(assign->lhs, assign->rhs, assign->increments);

  std::string separator = "; ";
  if (const auto *where = as<Where>(stmt))
    separator =
        " where" + (details != nullptr ? describeWorkspace(*details, writtenBy(where->producer)->name) : "") + " ";
  std::vector<std::string> sides;
  for (const Stmt &child : childrenOf(stmt)) sides.push_back("(" + print(child, details) + ")");
  return fmt::format("{}{}", head, fmt::join(sides, separator));
}

std::string prefixesOf(const Program &program) {
  std::vector<std::string> appearing;
  for (const Expr &access : readsOf(program.stmt))
    if (std::ranges::count(program.operands, access->name) > 0 && std::ranges::count(appearing, access->name) == 0)
      appearing.push_back(access->name);
  std::string prefixes = program.accumulates ? "accumulate: " : "";
  if (appearing != program.operands) prefixes += fmt::format("inputs {}: ", fmt::join(program.operands, ", "));
  return prefixes;
}

} // namespace

std::string toString(const Expr &expr) {
  switch (expr->op) {
  case Op::Literal: return expr->name;
  case Op::Access:
    return expr->indices.empty() ? expr->name : fmt::format("{}({})", expr->name, fmt::join(expr->indices, ","));
  case Op::Negate: return "-" + operand(expr->args[0], precedenceOf(Op::Negate));
  case Op::Add: return binary(expr, '+');
  case Op::Subtract: return binary(expr, '-');
  case Op::Multiply: return binary(expr, '*');
  case Op::Divide: return binary(expr, '/');
  case Op::Sum: return fmt::format("sum({}, {})", expr->name, toString(expr->args[0]));
  case Op::Call: break;
  }
  std::vector<std::string> args;
  args.reserve(expr->args.size());
  for (const Expr &arg : expr->args) args.push_back(toString(arg));
  return fmt::format("{}({})", expr->name, fmt::join(args, ", "));
}

std::string toString(const Equation &equation) { return assignment(equation.lhs, equation.rhs, equation.accumulates); }

std::string toString(const Stmt &stmt) { return print(stmt, nullptr); }

std::string toString(const Program &program) {
  // Alone, `+=` would read back as index notation, where it accumulates.
  if (const auto *assign = as<Assign>(program.stmt))
    return prefixesOf(program) + assignment(assign->lhs, assign->rhs, program.accumulates);
  return prefixesOf(program) + toString(program.stmt);
}

std::string describe(const Program &program) { return prefixesOf(program) + print(program.stmt, &program); }

} // namespace cinch
