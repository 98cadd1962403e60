#include "plan/estimates.hpp"

#include "notation/ranges.hpp"
#include "plan/storage.hpp"

namespace cinch {
namespace {

constexpr Cost modestRange = 64;
constexpr Cost enormousRange = 1e12;

} // namespace

Estimates::Estimates(const Program &program) : dense(denselyStored(program)) {
  const Ranges ranges = rangesOf(program);
  std::set<std::size_t> sparse;
  for (const auto &[name, tensor] : program.tensors)
    for (std::size_t level = 0; level < sparseDepth(tensor.format); level++)
      sparse.insert(ranges.ofTensor.at(name)[tensor.format[level].mode]);
  for (const auto &[index, range] : ranges.ofIndex) {
    ids[index] = sizes.size();
    if (const auto &fixed = ranges.all[range].fixed)
      sizes.push_back(std::max<Cost>(static_cast<Cost>(*fixed), 1));
    else if (!sparse.contains(range))
      sizes.push_back(modestRange);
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
