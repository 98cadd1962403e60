// The IR's types and invariants, and iterators.
#include "emit/print_values.hpp"
#include "lower/levels/iterator.hpp"
#include "lower/values/coordinates.hpp"
#include "support/catch.hpp"

using namespace cinch;

namespace {

constexpr Domain doubles{Type::F64, Semiring::PlusTimes, Reduction::Sum};
constexpr Domain floats{Type::F32, Semiring::PlusTimes, Reduction::Sum};

std::string shown(const ir::Value &value) { return ValuePrinter({.domains = {doubles}}).print(value); }
std::string shown(const Interval &interval) { return shown(interval.first) + " .. " + shown(interval.last); }

} // namespace

TEST_CASE("a value's type follows from its parts") {
  const ir::Value vals = var::ofTensor("B", "_vals", ir::type::value(floats).pointer());
  const ir::Value i = var::ofLoop("i");
  CHECK(vals[i].type() == ir::type::value(floats));
  CHECK((vals + i).type() == vals.type());
  CHECK((var::crd("B", 1)[i] + 1).type() == ir::type::count);
  CHECK((i * var::entries()).type() == ir::type::amount);
  CHECK(ir::convert(ir::type::value(floats), vals[i]) == vals[i]);
  CHECK(shown(ir::convert(ir::type::value(doubles), vals[i])) == "(cinch_value)B_vals[i]");
}

TEST_CASE("an ill-typed node is a bug") {
  const ir::Value i = var::ofLoop("i");
  CHECK_THROWS_AS(i[0], InternalError);
  CHECK_THROWS_AS(i.field("size", ir::type::count), InternalError);
  CHECK_THROWS_AS(ir::zero(doubles) + i, InternalError);
  CHECK_THROWS_AS(ir::assign(i + 1, 0), InternalError);
  CHECK_THROWS_AS(ir::declare(i + 1), InternalError);
}

TEST_CASE("variables are told apart by their owners, not their names") {
  CHECK(var::ofLoop("i") == var::ofLoop("i"));
  CHECK_FALSE(var::ofLoop("w") == var::ofTensor("w", "", ir::type::count));
}

TEST_CASE("a call takes the domain of its first typed argument") {
  const ir::Value table = var::ofTensor("w", "", ir::type::record("cinch_table", floats));
  CHECK(ir::call(ir::type::none, "cinch_table_add", {1, ir::address(table), ir::one(doubles)}).helperDomain() ==
        floats);
  CHECK_FALSE(ir::least(1, 2).helperDomain().has_value());
}

TEST_CASE("iterators wrap one another") {
  const ir::Value i = var::ofLoop("i");
  const IteratorPtr row = listed(var::crd("B", 1), {var::pos("B", 1)[i], var::pos("B", 1)[i + 1]}, false);
  CHECK(shown(windowed(row, {std::nullopt, i})->positions()) ==
        "B_pos1[i] .. cinch_bisect(B_crd1, B_pos1[i], B_pos1[i + 1], i)");
  const IteratorPtr gated = onlyIf(counted({2, i}), Condition::flag(var::own("open", ir::type::flag)));
  CHECK(shown(gated->positions()) == "open ? 2 : 0 .. open ? i : 0");
  CHECK(gated->coordinateAt(i) == i);
}

TEST_CASE("subscripts use C's operators only where they cannot overflow") {
  const Whole i(var::ofLoop("i"), 48);
  const Whole narrow(var::own("n", ir::type::count), 32);
  const Whole wide(var::own("w", ir::type::count), 64);
  CHECK(shown((2 * i + narrow - 1).value) == "2 * i + n - 1");
  CHECK(shown((0 - i + 4).value) == "4 - i");
  CHECK(shown((i * narrow).value) == "cinch_times(i, n)");
  CHECK(shown((i + wide).value) == "cinch_plus(i, w)");
  CHECK(shown((Whole(INT64_MAX) + 1).value) == "cinch_plus(9223372036854775807, 1)");
}
