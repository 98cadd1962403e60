#include "notation/ranges.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

/// An index where the statement mentions it.
struct Mention {
  Index index;
  Span span;
};

/// Indices in groups that share a size.
class Groups {
public:
  [[nodiscard]] Index leaderOf(Index index) const {
    for (auto up = parents.find(index); up != parents.end(); up = parents.find(index)) index = up->second;
    return index;
  }

  void join(const Index &a, const Index &b) {
    const Index first = leaderOf(a);
    const Index second = leaderOf(b);
    if (first != second) parents[second] = first;
  }

private:
  std::map<Index, Index> parents;
};

void collectCoordinates(const Expr &expr, std::vector<Mention> &mentions) {
  if (expr->op == Op::Coordinate) mentions.push_back({expr->indices[0], expr->span});
  for (const Expr &arg : expr->args) collectCoordinates(arg, mentions);
}

/// Accesses come before loops, so that reordering loops renames no range.
std::vector<Mention> mentionsIn(const Stmt &stmt, const std::vector<Expr> &accesses) {
  std::vector<Mention> mentions;
  for (const Expr &access : accesses)
    for (const Index &index : access->indices) mentions.push_back({index, access->span});
  const std::vector<Stmt> statements = statementsOf(stmt);
  for (const Stmt &inner : statements)
    if (const auto *assign = as<Assign>(inner)) collectCoordinates(assign->rhs, mentions);
  for (const Stmt &inner : statements)
    if (const auto *forall = as<Forall>(inner))
      mentions.push_back({forall->loop.index, forall->loop.span.source ? forall->loop.span : writtenBy(inner)->span});
  return mentions;
}

void fixSizes(const Program &program, const std::vector<Mention> &mentions, Ranges &ranges) {
  std::map<std::size_t, Index> fixedBy;
  for (const auto &[index, span] : mentions) {
    const auto size = program.sizes.find(index);
    if (size == program.sizes.end()) continue;
    const std::size_t range = ranges.ofIndex.at(index);
    const Index &first = fixedBy.try_emplace(range, index).first->second;
    if (program.sizes.at(first) != size->second)
      throw UserError(
          span,
          fmt::format("the sizes of '{}' ({}) and '{}' ({}) differ, but they index the same mode of a tensor", first,
                      program.sizes.at(first), index, size->second),
          "give both the same size, or fix only one of them");
    ranges.all[range].fixed = size->second;
  }
}

} // namespace

Ranges rangesOf(const Program &program) {
  const std::vector<Expr> accesses = accessesOf(program.stmt);
  std::map<std::string, Indices> modesOf;
  Groups groups;
  for (const Expr &access : accesses) {
    const Indices &modes = modesOf.try_emplace(access->name, access->indices).first->second;
    ensure(modes.size() == access->indices.size(), "a tensor has one order");
    for (std::size_t mode = 0; mode < modes.size(); mode++) groups.join(modes[mode], access->indices[mode]);
  }

  std::map<Index, std::size_t> numbers;
  const auto numberOf = [&](const Index &index) {
    return numbers.try_emplace(groups.leaderOf(index), numbers.size()).first->second;
  };
  for (const Index &index : modesOf[program.result]) numberOf(index);
  for (const std::string &operand : program.operands)
    for (const Index &index : modesOf[operand]) numberOf(index);
  const std::size_t sizedByArguments = numbers.size();

  Ranges ranges;
  const std::vector<Mention> mentions = mentionsIn(program.stmt, accesses);
  for (const Mention &mention : mentions) {
    const std::size_t range = ranges.ofIndex[mention.index] = numberOf(mention.index);
    ranges.all.resize(numbers.size());
    if (ranges.all[range].name.empty()) ranges.all[range].name = mention.index;
  }
  for (const auto &[tensor, modes] : modesOf) {
    std::vector<std::size_t> &ofModes = ranges.ofTensor[tensor];
    for (const Index &index : modes) ofModes.push_back(ranges.ofIndex.at(index));
  }

  fixSizes(program, mentions, ranges);
  for (const auto &[index, span] : mentions) {
    const std::size_t range = ranges.ofIndex.at(index);
    if (range >= sizedByArguments && !ranges.all[range].fixed)
      throw UserError(
          span,
          fmt::format("index '{}' has no range: no operand or result has it alone in a mode, to give it a size", index),
          fmt::format(R"(use it alone in an access, or fix its size with "sizes": {{"{0}": 8}}; )"
                      R"(if it is a scalar, say so with "types": {{"{0}": "i64"}})",
                      index));
  }
  return ranges;
}

} // namespace cinch
