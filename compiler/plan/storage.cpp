#include "plan/storage.hpp"

#include "notation/ranges.hpp"
#include "rewrite/sites.hpp"

namespace cinch {

std::vector<StoredIndex> storedIndices(const Program &program, const Expr &access) {
  std::vector<StoredIndex> stored;
  for (const Level &level : levelsOf(program, access->name)) {
    const Index &index = access->indices[level.mode];
    auto place = std::ranges::find(stored, index, &StoredIndex::index);
    if (place == stored.end()) place = stored.insert(place, {index, false});
    if (level.kind != LevelKind::Dense) place->sparse = true;
  }
  return stored;
}

bool isSparseIn(const Program &program, const Expr &access, const Index &index) {
  return std::ranges::any_of(levelsOf(program, access->name), [&](const Level &level) {
    return level.kind != LevelKind::Dense && access->indices[level.mode] == index;
  });
}

Indices structureOf(const Program &program, const Expr &access) {
  const Format &format = levelsOf(program, access->name);
  Indices structure;
  for (std::size_t level = 0; level < sparseDepth(format); level++)
    if (const Index &index = access->indices[format[level].mode]; !contains(structure, index))
      structure.push_back(index);
  return structure;
}

std::set<Index> denselyStored(const Program &program) {
  const Ranges ranges = rangesOf(program);
  std::set<std::size_t> dense;
  for (const auto &[name, tensor] : program.tensors)
    for (const Level &level : tensor.format)
      if (level.kind == LevelKind::Dense) dense.insert(ranges.ofTensor.at(name)[level.mode]);
  std::set<Index> indices;
  for (const auto &[index, range] : ranges.ofIndex)
    if (dense.contains(range)) indices.insert(index);
  return indices;
}

} // namespace cinch
