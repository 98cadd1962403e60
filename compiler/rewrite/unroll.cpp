// `unroll`: a loop runs several iterations a pass.
#include "rewrite/directives.hpp"
#include "rewrite/scope.hpp"

#include <fmt/format.h>

namespace cinch {
namespace {

/// Past this, the C compiler's time grows and the kernel gains nothing.
constexpr std::int64_t maxUnroll = 256;

void unroll(Program &program, const Directive &directive) {
  const Argument &by = *directive.find("by");
  if (by.count > maxUnroll)
    throw UserError(by.span, fmt::format("a loop is unrolled by at most {}", maxUnroll), "try 4 or 8");
  markLoops(program, directive, [&](Loop &loop) { loop.unroll = by.count; });
}

} // namespace

Rewrite unrollRewrite() {
  return {{requiredKey("unroll", ArgumentKind::Name), requiredKey("by", ArgumentKind::Count)}, unroll};
}

} // namespace cinch
