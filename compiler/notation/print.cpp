#include "notation/print.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace cinch {
namespace {

int precedenceOf(Op op) {
  switch (op) {
  case Op::Compare:
  case Op::Locate: return 0;
  case Op::Add:
  case Op::Subtract: return 1;
  case Op::Multiply:
  case Op::Divide: return 2;
  default: return 3;
  }
}

/// Inside a comparison or a subscript, an index's bare name is its coordinate.
enum class Coordinates { Marked, Bare };

std::string spell(const Expr &expr, Coordinates coordinates);

std::string operand(const Expr &expr, int leastPrecedence, Coordinates coordinates) {
  const std::string text = spell(expr, coordinates);
  return precedenceOf(expr->op) < leastPrecedence ? "(" + text + ")" : text;
}

/// Operators group from the left, so a right operand of equal precedence keeps its parentheses.
std::string binary(const Expr &expr, char symbol, Coordinates coordinates) {
  const int precedence = precedenceOf(expr->op);
  return fmt::format("{} {} {}", operand(expr->args[0], precedence, coordinates), symbol,
                     operand(expr->args[1], precedence + 1, coordinates));
}

std::string spellAccess(const Expr &access) {
  if (access->indices.empty()) return access->name;
  if (access->args.empty()) return fmt::format("{}({})", access->name, fmt::join(access->indices, ","));
  std::vector<std::string> subscripts;
  for (const Expr &subscript : subscriptsOf(access)) subscripts.push_back(spell(subscript, Coordinates::Bare));
  return fmt::format("{}({})", access->name, fmt::join(subscripts, ", "));
}

/// With only bare names in its parentheses, a name that is not reserved would read back as a tensor's.
std::string unreservedArgument(const Expr &arg, Coordinates coordinates) {
  if (arg->op == Op::Coordinate) return spell(arg, Coordinates::Marked);
  return arg->op == Op::Access && arg->indices.empty() ? arg->name + "()" : spell(arg, coordinates);
}

std::string spellCall(const Expr &call, Coordinates coordinates) {
  std::vector<std::string> args;
  args.reserve(call->args.size());
  for (const Expr &arg : call->args)
    args.push_back(functionNamed(call->name)->reserved ? spell(arg, coordinates)
                                                       : unreservedArgument(arg, coordinates));
  return fmt::format("{}({})", call->name, fmt::join(args, ", "));
}

std::string spell(const Expr &expr, Coordinates coordinates) {
  const std::vector<Expr> &args = expr->args;
  switch (expr->op) {
  case Op::Literal: return expr->name;
  case Op::Access: return spellAccess(expr);
  case Op::Negate: return "-" + operand(args[0], precedenceOf(Op::Negate), coordinates);
  case Op::Add: return binary(expr, '+', coordinates);
  case Op::Subtract: return binary(expr, '-', coordinates);
  case Op::Multiply: return binary(expr, '*', coordinates);
  case Op::Divide: return binary(expr, '/', coordinates);
  case Op::Call: return spellCall(expr, coordinates);
  case Op::Coordinate: return (coordinates == Coordinates::Bare ? "" : "@") + expr->indices[0];
  case Op::Compare:
    return fmt::format("{} {} {}", operand(args[0], 1, Coordinates::Bare), symbolOf(expr->relation),
                       operand(args[1], 1, Coordinates::Bare));
  case Op::Stored: return fmt::format("stored({})", unreservedArgument(args[0], coordinates));
  case Op::Not: return "!" + operand(args[0], precedenceOf(Op::Not), coordinates);
  case Op::Locate: return fmt::format("{} := {}", expr->indices[0], operand(args[0], 1, Coordinates::Bare));
  case Op::Sum: return fmt::format("sum({}, {})", expr->name, spell(args[0], coordinates));
  case Op::MaxOf:
  case Op::MinOf: break;
  }
  return fmt::format("{}({}, {})", expr->op == Op::MaxOf ? "maxof" : "minof", expr->name,
                     unreservedArgument(args[0], coordinates));
}

std::string assignment(const Expr &lhs, std::string_view sign, const Expr &rhs) {
  return fmt::format("{} {} {}", toString(lhs), sign, operand(rhs, 1, Coordinates::Marked));
}

std::string_view wordFor(Direction direction) { return direction == Direction::Ascending ? "ascending" : "descending"; }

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

class StatementPrinter {
public:
  /// With `detailed`, also says how loops run and how workspaces are stored.
  StatementPrinter(const Program &of, bool detailed) : program(of), details(detailed) {}

  [[nodiscard]] std::string print(const Stmt &stmt) const {
    if (as<Forall>(stmt) != nullptr) return nest(stmt);
    if (const auto *assign = as<Assign>(stmt)) return assignment(assign->lhs, signOf(*assign), assign->rhs);
    const auto *where = as<Where>(stmt);
    std::vector<std::string> sides;
    for (const Stmt &child : childrenOf(stmt)) sides.push_back("(" + print(child) + ")");
    return fmt::format("{}", fmt::join(sides, where != nullptr ? whereOf(writtenBy(where->producer)->name) : "; "));
  }

private:
  [[nodiscard]] std::string nest(Stmt stmt) const {
    if (const auto *forall = as<Forall>(stmt); forall->loop.direction != Direction::None)
      return fmt::format("{} {}: {}", wordFor(forall->loop.direction),
                         details ? describe(forall->loop) : forall->loop.index, print(forall->body));
    std::string loops;
    while (const auto *forall = as<Forall>(stmt)) {
      if (forall->loop.direction != Direction::None) break;
      if (details)
        loops += " " + describe(forall->loop);
      else if (forall->loop.tile == 0)
        loops += " " + forall->loop.index;
      stmt = Stmt(forall->body);
    }
    return (loops.empty() ? "" : "forall" + loops + ": ") + print(stmt);
  }

  [[nodiscard]] WorkspaceDomain ownDomain(const std::string &tensor) const {
    const auto found = program.domains.find(tensor);
    return found == program.domains.end() ? WorkspaceDomain{} : found->second;
  }

  [[nodiscard]] std::string_view signOf(const Assign &assign) const {
    if (!assign.increments) return "=";
    const Reduction reduction = ownDomain(assign.lhs->name).reduction;
    return reduction == Reduction::Sum ? "+=" : reduction == Reduction::Max ? "max=" : "min=";
  }

  [[nodiscard]] std::string whereOf(const std::string &workspace) const {
    const WorkspaceDomain own = ownDomain(workspace);
    std::string text = " where" + (details ? describeWorkspace(program, workspace) : "") + " ";
    if (own.type) text += fmt::format("{} ", nameOf(*own.type));
    if (own.semiring) text += fmt::format("{} ", nameOf(*own.semiring));
    return text;
  }

  const Program &program;
  bool details;
};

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

std::string toString(const Expr &expr) { return spell(expr, Coordinates::Marked); }

std::string toString(const Equation &equation) {
  std::string head = equation.temporary ? "let " : "";
  if (equation.direction != Direction::None)
    head += fmt::format("{} {}: ", wordFor(equation.direction), equation.recurrence);
  if (equation.subtracts && equation.rhs->op == Op::Negate)
    return head + assignment(equation.lhs, "-=", equation.rhs->args[0]);
  return head + assignment(equation.lhs, equation.accumulates ? "+=" : "=", equation.rhs);
}

std::string toString(const Stmt &stmt) { return toString(stmt, Program{}); }

std::string toString(const Stmt &stmt, const Program &program) { return StatementPrinter(program, false).print(stmt); }

std::string toString(const Program &program) {
  // Alone, `+=` would read back as index notation, where it accumulates.
  if (const auto *assign = as<Assign>(program.stmt))
    return prefixesOf(program) + assignment(assign->lhs, program.accumulates ? "+=" : "=", assign->rhs);
  return prefixesOf(program) + toString(program.stmt, program);
}

std::string describe(const Program &program) {
  return prefixesOf(program) + StatementPrinter(program, true).print(program.stmt);
}

} // namespace cinch
