#include "notation/interpreter/order.hpp"

#include <algorithm>

namespace cinch::interpreter {
namespace {

using Kind = Term::Kind;

class Estimator {
public:
  explicit Estimator(const std::vector<std::int64_t> &ranges) : sizes(ranges) {}

  /// About how many entries `term` has for one binding of `bound`.
  [[nodiscard]] double entries(const Term &term, const Variables &bound) const {
    return std::min(uncapped(term, bound), volume(term.free, bound));
  }

private:
  /// The number of bindings of those `variables` that are not `bound`.
  [[nodiscard]] double volume(const Variables &variables, const Variables &bound) const {
    double product = 1;
    for (const Variable variable : variables)
      if (!bound.contains(variable)) product *= static_cast<double>(sizes[variable]);
    return product;
  }

  /// The entries of `arg`, broadcast over the variables that only its `parent` has.
  [[nodiscard]] double broadcast(const Term &arg, const Term &parent, Variables bound) const {
    const double own = entries(arg, bound);
    bound.insert(arg.free.begin(), arg.free.end());
    return own * volume(parent.free, bound);
  }

  /// Bound coordinates come from stored entries, so they hit far more often than random ones would.
  [[nodiscard]] double access(const Term &term, const Variables &bound) const {
    const auto stored = static_cast<double>(term.tensor->values.size());
    if (stored == 0) return 0;
    const double unbound = volume(term.free, bound);
    const double average = stored * unbound / volume(term.free, {});
    return unbound > 1 ? std::max(average, 1.0) : average;
  }

  /// An equality leaves one coordinate of its largest variable.
  [[nodiscard]] double related(const Term &term, Variables bound) const {
    double count = 0.9;
    for (const Term &arg : term.args) {
      if (term.kind == Kind::Locate) count *= entries(arg, bound);
      bound.insert(arg.free.begin(), arg.free.end());
    }
    double largest = 1;
    for (const Variable variable : term.free)
      if (term.relation == Relation::Equal) largest = std::max(largest, volume({variable}, bound));
    return count * volume(term.free, bound) / largest;
  }

  [[nodiscard]] double uncapped(const Term &term, Variables bound) const {
    double count = 0;
    switch (term.kind) {
    case Kind::Constant: return 1;
    case Kind::Access: return access(term, bound);
    case Kind::Negate:
    case Kind::Convert:
    case Kind::Stored:
    case Kind::Sum: return entries(term.args[0], bound);
    case Kind::Apply: return broadcast(term.args[term.decisive], term, bound);
    case Kind::Fill:
    case Kind::Whole: return volume(term.free, bound);
    case Kind::Bound:
    case Kind::Locate: return related(term, bound);
    // A test of what is bound comes before whatever would bind more.
    case Kind::Compare:
    case Kind::Missing:
    case Kind::Zero: return 0.9 * volume(term.free, bound);
    case Kind::Diagonal:
      if (bound.contains(term.variables[0]) || bound.contains(term.variables[1]))
        bound.insert(term.variables.begin(), term.variables.end());
      return broadcast(term.args[0], term, bound) / std::max(volume({term.variables[0]}, bound), 1.0);
    case Kind::Multiply:
      count = 1;
      for (const Term &factor : term.args) {
        count *= entries(factor, bound);
        bound.insert(factor.free.begin(), factor.free.end());
      }
      return count;
    case Kind::Unite:
    case Kind::Add: break;
    }
    for (const Term &arg : term.args) count += broadcast(arg, term, bound);
    return count;
  }

  const std::vector<std::int64_t> &sizes;
};

} // namespace

std::vector<const Term *> joinOrder(const Term &product, Variables bound, const std::vector<std::int64_t> &sizes) {
  const Estimator estimator(sizes);
  std::vector<const Term *> order;
  order.reserve(product.args.size());
  for (const Term &factor : product.args) order.push_back(&factor);
  for (auto next = order.begin(); next != order.end(); ++next) {
    std::iter_swap(next, std::ranges::min_element(next, order.end(), {}, [&](const Term *factor) {
                     return estimator.entries(*factor, bound);
                   }));
    bound.insert((*next)->free.begin(), (*next)->free.end());
  }
  return order;
}

} // namespace cinch::interpreter
