// `vectorize`: a loop runs in vector instructions. It must be innermost (see nesting.hpp).
#include "rewrite/directives.hpp"
#include "rewrite/scope.hpp"

namespace cinch {
namespace {

void vectorize(Program &program, const Directive &directive) {
  markLoops(program, directive, [](Loop &loop) { loop.vectorize = true; });
}

} // namespace

Rewrite vectorizeRewrite() { return {{requiredKey("vectorize", ArgumentKind::Name)}, vectorize}; }

} // namespace cinch
