// `parallelize`: a loop's iterations are shared among threads. Parallel loops do not nest (see nesting.hpp).
#include "rewrite/directives.hpp"
#include "rewrite/scope.hpp"

namespace cinch {
namespace {

void parallelize(Program &program, const Directive &directive) {
  const Argument *combine = directive.find("combine");
  const bool atomic = combine != nullptr && combine->words.front().text == "atomic";
  markLoops(program, directive, [&](Loop &loop) { loop.parallel = atomic ? Combine::Atomic : Combine::Private; });
}

} // namespace

Rewrite parallelizeRewrite() {
  return {{requiredKey("parallelize", ArgumentKind::Name),
           optionalKey("combine", ArgumentKind::Choice, {"private", "atomic"})},
          parallelize};
}

} // namespace cinch
