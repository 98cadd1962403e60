#include "plan/estimates.hpp"

#include "notation/affine.hpp"
#include "notation/ranges.hpp"
#include "plan/storage.hpp"

namespace cinch {
namespace {

/// More than a large range squared, so that no plan prefers to scan it.
constexpr Cost enormousRange = 1e19L;

/// The nodes of an element, as `a` counts them in `p(e,a)`.
constexpr Cost fewPicks = 4;

/// Those of compressed levels, and of the first level above one. Further dense levels multiply what is stored, so they
/// are modest, as the nodes of a finite element are.
std::set<std::size_t> sparseRanges(const Program &program, const Ranges &ranges) {
  std::set<std::size_t> sparse;
  for (const auto &[name, tensor] : program.tensors) {
    const auto modes = ranges.ofTensor.find(name);
    bool first = true;
    for (std::size_t level = 0; modes != ranges.ofTensor.end() && level < sparseDepth(tensor.format); level++) {
      const std::size_t range = modes->second[tensor.format[level].mode];
      if (first || tensor.format[level].kind != LevelKind::Dense) sparse.insert(range);
      first = first && ranges.all[range].fixed.value_or(INT64_MAX) <= modestRange;
    }
  }
  return sparse;
}

/// The indices on the two sides of an equality. Each side has first those most likely to carry its size.
std::array<Indices, 2> sidesOf(const Expr &equality, const Expr &result) {
  std::array<Indices, 2> sides{freeIndices(equality->args.front()),
                               equality->op == Op::Locate ? equality->indices : freeIndices(equality->args.back())};
  for (Indices &side : sides)
    std::stable_partition(side.begin(), side.end(), [&](const Index &index) { return uses(result, index); });
  return sides;
}

/// A mode that a subscript picks from is large, whatever its format. Where one side of an equality is large, so is the
/// other: `x(i + k)` has many `i`.
void spreadThroughEqualities(const Program &program, const Ranges &ranges, std::set<std::size_t> &sparse) {
  std::vector<std::array<Indices, 2>> equalities;
  for (const Stmt &stmt : statementsOf(program.stmt)) {
    const auto *assign = as<Assign>(stmt);
    for (const Expr &node : assign != nullptr ? nodesOf(assign->rhs) : std::vector<Expr>{}) {
      const auto form = isCondition(node->op) ? affineFormOf(node, program) : std::nullopt;
      if (!form || form->relation != Relation::Equal) continue;
      equalities.push_back(sidesOf(node, writtenBy(program.stmt)));
      if (node->op == Op::Locate) sparse.insert(ranges.ofIndex.at(node->indices.front()));
    }
  }
  const auto isFree = [&](const Index &index) { return !ranges.all[ranges.ofIndex.at(index)].fixed; };
  const auto isSparse = [&](const Index &index) { return sparse.contains(ranges.ofIndex.at(index)); };
  for (std::size_t known = 0; known != sparse.size();) {
    known = sparse.size();
    for (const auto &[left, right] : equalities) {
      if (std::ranges::any_of(left, isSparse) == std::ranges::any_of(right, isSparse)) continue;
      const Indices &modest = std::ranges::any_of(left, isSparse) ? right : left;
      if (const auto free = std::ranges::find_if(modest, isFree); free != modest.end())
        sparse.insert(ranges.ofIndex.at(*free));
    }
  }
}

/// The ranges of the modes after the first, of each tensor that a subscript reads.
std::set<std::size_t> pickRanges(const Program &program, const Ranges &ranges) {
  std::set<std::size_t> picks;
  for (const Stmt &stmt : statementsOf(program.stmt)) {
    const auto *assign = as<Assign>(stmt);
    for (const Expr &node : assign != nullptr ? nodesOf(assign->rhs) : std::vector<Expr>{})
      for (const Expr &access : node->op == Op::Locate ? accessesOf(node) : std::vector<Expr>{})
        for (std::size_t mode = 1; mode < access->indices.size(); mode++)
          picks.insert(ranges.ofIndex.at(access->indices[mode]));
  }
  return picks;
}

} // namespace

Estimates::Estimates(const Program &program) : dense(denselyStored(program)) {
  const Ranges ranges = rangesOf(program);
  std::set<std::size_t> sparse = sparseRanges(program, ranges);
  spreadThroughEqualities(program, ranges, sparse);
  const std::set<std::size_t> picks = pickRanges(program, ranges);
  for (const auto &[index, range] : ranges.ofIndex) {
    ids[index] = sizes.size();
    if (const auto &fixed = ranges.all[range].fixed)
      sizes.push_back(std::max<Cost>(static_cast<Cost>(*fixed), 1));
    else if (!sparse.contains(range))
      sizes.push_back(picks.contains(range) ? fewPicks : modestRange);
    else
      sizes.push_back(dense.contains(index) ? largeRange : enormousRange);
  }
}

Cost Estimates::volume(const Indices &indices) const {
  Cost product = 1;
  for (const Index &index : indices) product *= size(id(index));
  return product;
}

} // namespace cinch
