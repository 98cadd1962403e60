#include "lower/levels/iterator.hpp"

namespace cinch {
namespace {

class Listed final : public Iterator {
public:
  Listed(ir::Value array, Interval all, bool mayRepeat)
      : crd(std::move(array)), extent(std::move(all)), repeating(mayRepeat) {}

  [[nodiscard]] Interval positions() const override { return extent; }
  [[nodiscard]] ir::Value coordinateAt(const ir::Value &position) const override { return crd[position]; }
  [[nodiscard]] bool repeats() const override { return repeating; }

  [[nodiscard]] ir::Value peek(const Interval &left) const override {
    return ir::call(ir::type::count, "cinch_peek", {crd, left.first, left.last});
  }

  [[nodiscard]] ir::Value seek(const Interval &left, const ir::Value &wanted, Search how) const override {
    constexpr std::array searches{"cinch_scan", "cinch_seek", "cinch_bisect", "cinch_seek_row"};
    return ir::call(ir::type::count, searches.at(static_cast<std::size_t>(how)), {crd, left.first, left.last, wanted});
  }

  [[nodiscard]] ir::Value runEnd(const Interval &left, const ir::Value &coordinate,
                                 const ir::Value &runs) const override {
    return ir::call(ir::type::count, "cinch_run_end", {ir::address(runs), crd, left.first, left.last, coordinate});
  }

private:
  ir::Value crd;
  Interval extent;
  bool repeating;
};

class Counted final : public Iterator {
public:
  explicit Counted(Interval coordinates) : extent(std::move(coordinates)) {}

  [[nodiscard]] Interval positions() const override { return extent; }
  [[nodiscard]] ir::Value coordinateAt(const ir::Value &position) const override { return position; }
  [[nodiscard]] bool repeats() const override { return false; }

  [[nodiscard]] ir::Value peek(const Interval &left) const override {
    return ir::select(ir::test(left.first, ir::Operator::Less, left.last), left.first,
                      ir::symbol("INT64_MAX", ir::type::count));
  }

  [[nodiscard]] ir::Value seek(const Interval &left, const ir::Value &wanted, Search /*how*/) const override {
    return ir::most(left.first, ir::least(wanted, left.last));
  }

private:
  Interval extent;
};

/// Another iterator, over only some of its positions.
class Narrowed final : public Iterator {
public:
  Narrowed(IteratorPtr whole, Interval kept) : inner(std::move(whole)), extent(std::move(kept)) {}

  [[nodiscard]] Interval positions() const override { return extent; }
  [[nodiscard]] ir::Value coordinateAt(const ir::Value &at) const override { return inner->coordinateAt(at); }
  [[nodiscard]] ir::Value peek(const Interval &left) const override { return inner->peek(left); }
  [[nodiscard]] bool repeats() const override { return inner->repeats(); }

  [[nodiscard]] ir::Value seek(const Interval &left, const ir::Value &wanted, Search how) const override {
    return inner->seek(left, wanted, how);
  }

  [[nodiscard]] ir::Value runEnd(const Interval &left, const ir::Value &coordinate,
                                 const ir::Value &runs) const override {
    return inner->runEnd(left, coordinate, runs);
  }

private:
  IteratorPtr inner;
  Interval extent;
};

} // namespace

IteratorPtr listed(ir::Value crd, Interval positions, bool repeats) {
  return std::make_shared<Listed>(std::move(crd), std::move(positions), repeats);
}

IteratorPtr counted(Interval coordinates) { return std::make_shared<Counted>(std::move(coordinates)); }

IteratorPtr windowed(IteratorPtr inner, const Window &window) {
  if (!window.first && !window.last) return inner;
  const Interval all = inner->positions();
  Interval kept{window.first ? inner->seek(all, *window.first, Search::Bisect) : all.first,
                window.last ? inner->seek(all, *window.last, Search::Bisect) : all.last};
  return std::make_shared<Narrowed>(std::move(inner), std::move(kept));
}

IteratorPtr onlyIf(IteratorPtr inner, const Condition &open) {
  if (open.isAlways()) return inner;
  const Interval all = inner->positions();
  return std::make_shared<Narrowed>(
      std::move(inner), Interval{ir::select(open.value(), all.first, 0), ir::select(open.value(), all.last, 0)});
}

} // namespace cinch
