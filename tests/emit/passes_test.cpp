// Each pass over the IR, on a few statements.
#include "emit/passes.hpp"

#include "emit/print_c.hpp"
#include "lower/variables.hpp"
#include "support/catch.hpp"
#include "support/diagnostic.hpp"

using namespace cinch;

namespace {

constexpr Domain sums{Type::F64, Semiring::PlusTimes, Reduction::Sum};
constexpr Domain maxima{Type::F64, Semiring::PlusTimes, Reduction::Max};

ir::Module moduleOf(ir::Block body) {
  return {.functions = {{.name = "f", .body = std::move(body)}}, .domains = {sums}};
}

/// The function's body, on one line.
std::string bodyOf(const ir::Module &module) {
  const std::string text = printModule(module);
  std::string line;
  for (const char c : text.substr(text.find('{') + 1, text.rfind('}') - text.find('{') - 1))
    if (c != ' ' && c != '\n')
      line += c;
    else if (!line.empty() && line.back() != ' ')
      line += ' ';
  return line.substr(0, line.find_last_not_of(' ') + 1);
}

std::string after(void (*pass)(ir::Module &), ir::Block body) {
  ir::Module module = moduleOf(std::move(body));
  pass(module);
  return bodyOf(module);
}

} // namespace

TEST_CASE("a resource is set up once, around its nearest region") {
  const ir::Value w = var::ofTensor("w", "", ir::type::indices);
  const ir::Statement resource = ir::resource(w, {ir::declare(w, ir::null())}, {ir::evaluate("free", {w})}, w);
  const ir::Statement loop = ir::counting(var::ofLoop("i"), 0, 2, {resource, resource, ir::evaluate("use", {w})});
  CHECK(after(placeResources, {ir::region({ir::region({loop}, 2)})}) ==
        "{ CINCH_PARALLEL(2) { cinch_index *w = NULL; if (w) { for (int64_t i = 0; i < 2; i++) use(w); } free(w); } }");
  CHECK_THROWS_AS(after(placeResources, {resource}), InternalError);
}

TEST_CASE("remarks leave the code, each once") {
  ir::Module module = moduleOf({ir::note("why"), ir::braces({ir::note("why"), ir::needsSwitch("COO")})});
  collectRemarks(module);
  CHECK(module.notes == std::vector<std::string>{"why"});
  CHECK(module.switches == std::vector<std::string>{"COO"});
  CHECK(bodyOf(module) == "{ }");
}

TEST_CASE("arithmetic keeps C's operators only where they mean the same") {
  const ir::Value sum = var::ofTensor("s", "", ir::type::value(sums));
  const ir::Value greatest = var::ofTensor("m", "", ir::type::value(maxima));
  ir::Module module = moduleOf({ir::declare(greatest, ir::zero(maxima)), ir::increment(greatest, sum),
                                ir::increment(sum, ir::function("exp", sums, {greatest}))});
  spellArithmetic(module);
  separateDomains(module);
  CHECK(bodyOf(module) == "cinch_value m = CINCH_ZERO_in_f64_max; m = cinch_add_in_f64_max(m, s); s += cinch_exp(m);");
  CHECK(module.domains == std::vector{sums, maxima});
}

TEST_CASE("what nothing reads is removed, with the loops that only fed it") {
  const ir::Value kept = var::own("kept", ir::type::count);
  const ir::Value lost = var::own("lost", ir::type::count);
  const ir::Value i = var::ofLoop("i");
  CHECK(after(removeDeadCode, {ir::define(kept, 3), ir::declare(lost, 0),
                               ir::counting(i, 0, kept, {ir::increment(lost, i)}), ir::returning(kept)}) ==
        "const int64_t kept = 3; return kept;");
}

TEST_CASE("braces stay only where a variable would be declared twice") {
  const ir::Statement a = ir::braces({ir::declare(var::ofLoop("a"))});
  const ir::Statement b = ir::braces({ir::declare(var::ofLoop("b"))});
  CHECK(after(flattenBraces, {a, b, a}) == "{ int64_t a; } int64_t b; { int64_t a; }");
}

TEST_CASE("the user's names have the first claim, after C's") {
  CHECK(after(nameVariables, {ir::declare(var::own("status", ir::type::flag)), ir::declare(var::ofLoop("status")),
                              ir::declare(var::ofLoop("int")), ir::declare(var::ofLoop("f"))}) ==
        "int status_2; int64_t status; int64_t int_; int64_t f_2;");
}
