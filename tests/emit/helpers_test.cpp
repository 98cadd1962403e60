// Which helpers a kernel gets, in which variants, and that they compile.
#include "emit/helpers.hpp"
#include "emit/helpers/conditionals.hpp"
#include "emit/helpers/library.hpp"
#include "support/catch.hpp"
#include "support/embedded.hpp"
#include "support/workshop.hpp"

#include <fmt/format.h>

using namespace cinch;

namespace {

std::string resolved(std::string_view code, const std::vector<std::string> &switches) {
  ConditionalResolver resolver(switches);
  std::string text;
  for (const std::string_view line : logicalLines(code)) resolver.follow(line, text);
  return withoutEmptyBranches(text);
}

HelperVariants threeDomains() {
  return {{{{Type::F32, Semiring::PlusTimes, Reduction::Sum}, ""},
           {{Type::F64, Semiring::PlusTimes, Reduction::Max}, "_f64_max"},
           {{Type::I32, Semiring::MinPlus, Reduction::Max}, "_i32_min_plus_max"}},
          {}};
}

} // namespace

TEST_CASE("switches and plain macros decide an #if as far as they can") {
  CHECK(resolved("#if CINCH_WITH_A\na\n#elif CINCH_WITH_B\nb\n#else\nc\n#endif\n", {"B"}) == "b\n");
  CHECK(resolved("#if (CINCH_WITH_A || CINCH_WITH_B) && !X\na\n#endif\n", {"B"}) == "#if !X\na\n#endif\n");
  CHECK(resolved("#if X\na\n#elif CINCH_WITH_A\nb\n#elif Y\nc\n#endif\n", {"A"}) == "#if X\na\n#else\nb\n#endif\n");
  CHECK(resolved("#if CINCH_WITH_A\na\n#elif defined(X) || Y\nb\n#endif\n", {}) == "#if defined(X) || Y\nb\n#endif\n");
  CHECK(resolved("#define X 0\n#if X && Y\na\n#endif\n", {}) == "#define X 0\n");
  CHECK(resolved("#ifdef X\n#if CINCH_WITH_A\na\n#endif\n#endif\n", {}).empty());
  const std::string undecided = "#ifndef X\n#define X 0\n#endif\n#if X\na\n#endif\n";
  CHECK(resolved(undecided, {}) == undecided);
  CHECK_THROWS_AS(resolved("#if defined(CINCH_WITH_A)\n#endif\n", {}), InternalError);
}

TEST_CASE("a helper depends on the domain through those that it uses") {
  const HelperLibrary library = readHelpers("all.h", [](const std::string &) -> std::string_view {
    return "/* */\n#if CINCH_WITH_F32\ntypedef float cinch_a;\n#else\ntypedef double cinch_a;\n#endif\n\n"
           "#if CINCH_WITH_THREADS\nenum { CINCH_B, CINCH_C = 3 };\n\nstatic int cinch_d(cinch_a *a) {\n\n}\n#endif\n\n"
           "/* Like cinch_a. */\n#define CINCH_E CINCH_B\n\n#define CINCH_F cinch_d(0)\n";
  });
  CHECK(library.ofDomain == std::unordered_set<std::string_view>{"cinch_a", "cinch_d", "CINCH_F"});
  CHECK(dependsOnDomain("cinch_add"));
  CHECK_FALSE(dependsOnDomain("cinch_allocate"));
}

TEST_CASE("a kernel gets what it uses and no more, and may use nothing else") {
  const std::string text = helpersFor("void f(void) { cinch_add_f64_max(0, 0); }", threeDomains()).definitions;
  CHECK_THAT(text, ContainsSubstring("typedef double cinch_value_f64_max;"));
  CHECK_THAT(text, !ContainsSubstring("float") && !ContainsSubstring("cinch_mul") && !ContainsSubstring("CINCH_WITH"));
  for (const std::string name : {"cinch_absent", "cinch_add_c64", "cinch_allocate_f64_max"})
    CHECK_THROWS_WITH(helpersFor("void f(void) { " + name + "(0); }", threeDomains()), ContainsSubstring(name));
}

TEST_CASE("several domains work side by side, standalone and from the shared file") {
  const std::string code = R"(
    int main(void) {
      cinch_value_f64_max most[2];
      cinch_fill_f64_max(most, 2);
      const int reduces = most[1] == CINCH_ZERO_f64_max && most[1] < -1e308 && cinch_add_f64_max(2, 3) == 3 &&
                          cinch_mul_f64_max(2, 3) == 6 && isnan(cinch_add_f64_max(NAN, 1)) &&
                          isnan(cinch_add_f64_max(1, NAN));
      const int keepsSemiring = cinch_add_i32_min_plus_max(CINCH_ZERO_i32_min_plus_max, -5) == -5 &&
                                cinch_mul_i32_min_plus_max(INT32_MAX, -5) == INT32_MAX;
      return !(reduces && keepsSemiring && sizeof(cinch_value) == 4 && cinch_add(CINCH_ZERO, 2) == 2);
    })"
                           "\n";
  const test::Workshop workshop;
  const Helpers helpers = helpersFor(code, threeDomains());
  workshop.write("alone.c",
                 helpers.preamble + std::string(embeddedFile("include/cinch/tensor.h")) + helpers.definitions + code);
  workshop.write("all.h", sharedHelpersFile());
  workshop.write("shared.c", includeSharedHelpers("all.h", code, threeDomains()) + code);
  for (const char *compiler : {"gcc", "clang", "tcc"})
    for (const char *file : {"alone.c", "shared.c"})
      CHECK(workshop.run(fmt::format("! command -v {} || {{ {} {} -lm && ./a.out; }}", compiler,
                                     test::strictly(compiler), file)) == "");
}

TEST_CASE("every helper compiles without a warning in every domain") {
  std::string includes;
  for (std::size_t type = 0; type < typeNames.size(); type++)
    for (std::size_t semiring = 0; semiring < semiringNames.size(); semiring++) {
      const Domain domain{Type(type), Semiring(semiring), Reduction((type + semiring) % 3)};
      const bool isOrdered = domain.semiring != Semiring::PlusTimes && domain.semiring != Semiring::OrAnd;
      if (isComplex(domain.type) && domain.semiring != Semiring::PlusTimes) continue;
      if (domain.type == Type::Bool && isOrdered) continue;
      for (const Reduction reduction : {Reduction::Sum, domain.reduction}) {
        if (isComplex(domain.type) && reduction != Reduction::Sum) continue;
        for (const std::string &name : switchesOf({domain.type, domain.semiring, reduction}))
          includes += fmt::format("#define CINCH_WITH_{} 1\n", name);
        includes += fmt::format("#define CINCH_SUFFIXED(name) name##_{}\n#include \"all.h\"\n", includes.size());
        if (domain.reduction == Reduction::Sum) break;
      }
    }
  const test::Workshop workshop;
  workshop.write("all.h", sharedHelpersFile());
  workshop.write("all.c", includes);
  // Once with no other switch, and once with those that add helpers.
  const std::string others = "$(grep -o 'CINCH_WITH_[A-Z0-9_]*' all.h | sort -u | grep -vFwf <(grep -o "
                             "'CINCH_WITH_[A-Z0-9_]*' all.c) | grep -v -e _ONLY -e FEW_ | sed 's/.*/-D&=1/')";
  CHECK(workshop.run(test::strictly("gcc -fsyntax-only") + " all.c") == "");
  CHECK(workshop.run("bash -c " + test::shellWord(test::strictly("gcc -fsyntax-only -fopenmp -march=native") +
                                                  " all.c " + others)) == "");
}
