#include "lower/vectors/counted.hpp"
#include "lower/vectors/passes.hpp"

namespace cinch {
namespace {

/// The inner loop over all the iterations of the outer one, if its ranges are `pos[n]` to `pos[n + 1]`.
std::optional<ir::Statement> overAllRows(const CountedLoop &outer, const CountedLoop &inner, const ir::Block &body) {
  if (inner.first.kind() != ir::Value::Kind::Load || dependsOn(body, outer.variable)) return std::nullopt;
  const ir::Value &pos = inner.first.args()[0];
  const ir::Value &parent = inner.first.args()[1];
  if (dependsOn(pos, outer.variable) || !isContiguousIn(parent, outer.variable) || inner.last != pos[parent + 1])
    return std::nullopt;
  return ir::counting(inner.variable, replaced(inner.first, outer.variable, outer.first),
                      replaced(inner.first, outer.variable, outer.last), body);
}

/// The same if the body has the two variables only in `outer * size + inner`.
std::optional<ir::Statement> overAllValues(const CountedLoop &outer, const CountedLoop &inner, ir::Block body) {
  if (!inner.first.is(0) || !inner.last.isVariable() || inner.last == outer.variable) return std::nullopt;
  const ir::Value both = outer.own(inner.variable.variable().name);
  replace(body, outer.variable * inner.last + inner.variable, both);
  if (!dependsOn(body, both) || dependsOn(body, outer.variable) || dependsOn(body, inner.variable)) return std::nullopt;
  return ir::counting(both, replaced(outer.variable * inner.last, outer.variable, outer.first), outer.last * inner.last,
                      std::move(body));
}

std::optional<ir::Statement> flattened(const ir::Statement &loop) {
  const std::optional<CountedLoop> outer = countedOf(loop);
  const std::optional<ir::Statement> nested = outer ? onlyLoopIn(loop.body) : std::nullopt;
  if (!outer || !nested || (nested->isVector && hasLoop(nested->body))) return std::nullopt;
  const CountedLoop inner = countedOf(*nested).value();
  std::optional<ir::Statement> flat = overAllRows(*outer, inner, nested->body);
  if (!flat) flat = overAllValues(*outer, inner, nested->body);
  if (!flat) return std::nullopt;
  const std::optional<std::int64_t> rows = loop.over.value().length;
  const std::optional<std::int64_t> columns = nested->over.value().length;
  // The C compiler unrolls a small block better as it stands.
  if (rows && columns) return std::nullopt;
  flat->over = ir::NestLoop{loop.over->index + " and " + nested->over->index};
  flat->isVector = nested->isVector;
  return flat;
}

void flattenIn(ir::Block &block, ir::Module &module) {
  for (ir::Statement &statement : block) {
    if (std::optional<ir::Statement> flat = flattened(statement)) {
      while (std::optional<ir::Statement> flatter = flattened(*flat)) flat = std::move(flatter);
      addNote(module, "the loops over " + flat->over.value().index + " are one flat loop over positions");
      // The ends of an empty window need not be positions.
      const CountedLoop outer = countedOf(statement).value();
      ir::Statement guarded = ir::when(ir::test(outer.first, ir::Operator::Less, outer.last), {});
      const CountedLoop whole = countedOf(*flat).value();
      const ir::Value end = whole.own("_last");
      flat->value = ir::test(whole.variable, ir::Operator::Less, end);
      flattenIn(flat->body, module);
      guarded.body = {ir::define(end, whole.last), std::move(*flat)};
      guarded.comment = statement.comment;
      statement = std::move(guarded);
      continue;
    }
    flattenIn(statement.body, module);
    flattenIn(statement.otherwise, module);
  }
}

} // namespace

void flattenLoops(ir::Module &module) {
  for (ir::Function &function : module.functions) flattenIn(function.body, module);
}

} // namespace cinch
