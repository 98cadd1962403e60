#include "driver/sizes.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace cinch {

std::string Sizes::Claim::describe() const {
  return fmt::format("size {}{} in {}", size, exact ? "" : " or more", origin);
}

Sizes::Sizes(const Routine &routine) : ranges(rangesOf(routine)), claims(ranges.all.size()) {
  for (std::size_t range = 0; range < claims.size(); range++)
    if (const auto fixed = ranges.all[range].fixed) claims[range] = Claim{*fixed, true, "the fixed sizes"};
  for (const Program &stage : routine.stages) findSubscripts(stage);
}

void Sizes::findSubscripts(const Program &stage) {
  const std::map<Index, std::size_t> rangeOf = rangesOfIndices(stage, ranges);
  for (const Stmt &stmt : statementsOf(stage.stmt)) {
    const auto *assign = as<Assign>(stmt);
    for (const Expr &node : assign != nullptr ? nodesOf(assign->rhs) : std::vector<Expr>{}) {
      const auto range = node->op == Op::Locate ? rangeOf.find(node->indices.front()) : rangeOf.end();
      if (range == rangeOf.end()) continue;
      subscripted.insert(range->second);
      if (const Expr &subscript = node->args.front(); subscript->op == Op::Access)
        picked.emplace(subscript->name, range->second);
    }
  }
}

void Sizes::claim(const Word &tensor, const std::int64_t *dims, bool exact) {
  const std::vector<std::size_t> &modes = rangesIn(tensor.text);
  for (std::size_t mode = 0; mode < modes.size(); mode++) {
    const Claim fresh{dims[mode], exact, fmt::format("mode {} of '{}'", mode, tensor.text)};
    std::optional<Claim> &old = claims[modes[mode]];
    if (old && ((old->exact && fresh.size > old->size) || (exact && old->size > fresh.size)))
      throw UserError(tensor.span,
                      fmt::format("the sizes do not agree: {} has {}, but {}",
                                  subscripted.contains(modes[mode]) ? "a subscript"
                                                                    : "index '" + ranges.all[modes[mode]].name + "'",
                                  old->describe(), fresh.describe()),
                      "check the order of the indices, and that these are the right files");
    if (!old || exact || fresh.size > old->size) old = fresh;
  }
}

std::vector<std::int64_t> Sizes::shapeOf(const Word &tensor) const {
  const std::vector<std::size_t> &modes = rangesIn(tensor.text);
  std::vector<std::int64_t> shape;
  for (const std::size_t range : modes) {
    if (const std::optional<Claim> &found = claims[range]) {
      shape.push_back(found->size);
      continue;
    }
    const std::string option =
        fmt::format("--shape {}={}", tensor.text, fmt::join(std::string(modes.size(), 'N'), "x"));
    if (subscripted.contains(range))
      throw UserError(tensor.span, fmt::format("nothing gives the size of mode {} of '{}'", shape.size(), tensor.text),
                      "add " + option);
    const Index &index = ranges.all[range].name;
    throw UserError(tensor.span, fmt::format("nothing gives the size of index '{}' of '{}'", index, tensor.text),
                    fmt::format("add --size {}=N, or {}", index, option));
  }
  return shape;
}

std::optional<std::int64_t> Sizes::exactSizeOf(std::size_t range) const {
  const std::optional<Claim> &found = claims[range];
  return found && found->exact ? std::optional(found->size) : std::nullopt;
}

std::optional<std::int64_t> Sizes::boundOfValues(const std::string &tensor) const {
  const auto range = picked.find(tensor);
  if (range == picked.end()) return std::nullopt;
  const std::optional<Claim> &found = claims[range->second];
  return found ? std::optional(found->size) : std::nullopt;
}

std::map<Index, std::size_t> rangesOfIndices(const Program &stage, const Ranges &whole) {
  const Ranges own = rangesOf(stage);
  std::map<std::size_t, std::size_t> inWhole;
  for (const auto &[tensor, modes] : own.ofTensor)
    for (std::size_t mode = 0; mode < modes.size() && stage.tensors.contains(tensor) && whole.ofTensor.contains(tensor);
         mode++)
      inWhole[modes[mode]] = whole.ofTensor.at(tensor)[mode];
  std::map<Index, std::size_t> found;
  for (const auto &[index, range] : own.ofIndex)
    if (inWhole.contains(range)) found[index] = inWhole[range];
  return found;
}

} // namespace cinch
