// A sum of scaled compressed rows. The producer only names its rows, so that the drain, which sees them all, can
// choose how to add them up.
#include "lower/storage/fiber.hpp"
#include "lower/storage/workspace.hpp"
#include "lower/values.hpp"

namespace cinch {
namespace {

Cursor cursorOf(const Expr &row, const Scope &scope) { return scope.sources.at(row->name)->cursor(row, scope).value(); }

ir::Value valuesOf(const Expr &row, const Scope &scope) {
  return scope.hasValues() ? scope.local(row->name, "_vals") : ir::name("NULL");
}

ir::Value scaleOf(const RowTerm &term, const Scope &scope, ir::Block &out) {
  if (!scope.hasValues() || (!term.scale && !term.negated)) return ir::name("CINCH_ONE");
  const Expr scale = term.scale ? term.scale : makeLiteral("1");
  return valueOf(term.negated ? makeNegate(scale) : scale, scope, out);
}

class Rows final : public Target {
public:
  explicit Rows(Produced workspace) : produced(std::move(workspace)) {}

  bool enter(const Stmt &stmt, const Scope &scope, ir::Block &out) const override {
    const auto *forall = as<Forall>(stmt);
    const auto *assign = forall ? as<Assign>(forall->body) : nullptr;
    if (!assign) return false;
    guarded(stmt, scope, out, [&](const Scope &inner, ir::Block &block) {
      block.push_back(addRow(produced.strategy.terms.at(assign->rhs.get()), inner, block));
    });
    return true;
  }

  void write(const Expr & /*lhs*/, const ir::Value & /*value*/, bool /*increments*/, const Scope & /*scope*/,
             ir::Block & /*out*/) const override {
    throw InternalError("a single entry is added to a row sum");
  }

  [[nodiscard]] std::shared_ptr<const Target> forThread(const Stmt & /*loop*/, const Scope & /*scope*/) const override {
    throw InternalError("a row sum is filled by threads");
  }

  void lookAhead(const Forall &loop, const Cursor &driver, const Scope &scope, ir::Block &out) const override {
    const auto *rowLoop = as<Forall>(loop.body);
    const auto *assign = rowLoop ? as<Assign>(rowLoop->body) : nullptr;
    if (!assign || !driver.levelCount || !produced.strategy.reusesRows || scope.pass == Pass::Bound) return;
    const Expr &row = produced.strategy.terms.at(assign->rhs.get()).row;
    const auto operand = scope.program().tensors.find(row->name);
    if (operand == scope.program().tensors.end()) return;
    const Format &format = operand->second.format;
    if (format.size() != 2 || format[0].kind != LevelKind::Dense || row->indices[format[0].mode] != loop.loop.index)
      return;
    out.push_back(
        ir::evaluate("cinch_rowsum_ahead", {ir::address(scope.local(produced.name)), scope.local(row->name, "_crd1"),
                                            valuesOf(row, scope), scope.local(row->name, "_pos1"), driver.level.crd,
                                            driver.variable(scope, "p"), *driver.levelCount}));
  }

private:
  Produced produced;

  [[nodiscard]] ir::Statement addRow(const RowTerm &term, const Scope &scope, ir::Block &out) const {
    const Cursor row = cursorOf(term.row, scope);
    if (scope.pass == Pass::Bound)
      return ir::assign(scope.local(produced.name, "_bound"),
                        produced.strategy.reusesRows && row.kind == LevelKind::Compressed
                            ? ir::call("cinch_row_length", {row.level.pos, row.parent.at})
                            : row.children.last - row.children.first,
                        "+=");
    const ir::Value sum = ir::address(scope.local(produced.name));
    const ir::Value scale = scaleOf(term, scope, out);
    if (row.kind == LevelKind::Compressed)
      return ir::evaluate("cinch_rowsum_add",
                          {sum, scale, row.level.crd, valuesOf(term.row, scope), row.level.pos, row.parent.at});
    return ir::evaluate("cinch_rowsum_add_range",
                        {sum, scale, row.level.crd, valuesOf(term.row, scope), row.children.first, row.children.last});
  }
};

/// When all rows come from one operand, again and again, what is learnt of a row can be kept.
void announceReuse(const Produced &produced, const Scope &scope) {
  const Strategy &strategy = produced.strategy;
  if (!strategy.reusesRows) return;
  scope.context->switches.insert("REUSED_ROWS");
  const auto writes = writesOf(produced.producer);
  const std::string &tensor = strategy.terms.at(writes.front()->rhs.get()).row->name;
  const auto operand = scope.program().tensors.find(tensor);
  if (writes.size() > 1 || operand == scope.program().tensors.end()) return;
  const Format &format = operand->second.format;
  if (format.size() < 2 || format.back().kind != LevelKind::Compressed) return;
  const std::string level = std::to_string(format.size() - 1);
  scope.region->setUp.push_back(
      ir::evaluate("cinch_rowsum_reuse", {ir::address(scope.local(produced.name)), scope.local(tensor, "_pos" + level),
                                          scope.local(tensor, "_crd" + level),
                                          scope.local(tensor, "_count" + std::to_string(format.size() - 2))}));
}

ir::Statement beginLife(const Produced &produced, const Scope &scope) {
  const ir::Value sum = ir::address(scope.local(produced.name));
  if (produced.isNewIn(scope)) {
    scope.region->setUp.push_back(ir::declare("cinch_rowsum", scope.local(produced.name)));
    scope.region->setUp.push_back(
        ir::evaluate("cinch_rowsum_open", {sum, produced.sizes(scope).front(), produced.storage()}));
    announceReuse(produced, scope);
    scope.region->tearDown.push_back(report(ir::call("cinch_rowsum_close", {sum}), scope));
  }
  return ir::evaluate("cinch_rowsum_clear", {sum});
}

/// The mask's row; none when the loop around has found it missing for sure.
std::optional<Cursor> maskOf(const Produced &produced, const Scope &scope) {
  const Expr &mask = produced.strategy.mask;
  return mask ? scope.sources.at(mask->name)->cursor(mask, scope) : std::nullopt;
}

/// At most how many entries the drain gives.
ir::Value boundOf(const Produced &produced, const Scope &scope) {
  if (const auto mask = maskOf(produced, scope)) return mask->extent(scope).last - mask->extent(scope).first;
  if (scope.pass == Pass::Bound)
    return ir::call("cinch_least", {scope.local(produced.name, "_bound"), produced.sizes(scope).front()});
  return ir::call("cinch_rowsum_bound", {ir::address(scope.local(produced.name))});
}

/// Writes the entries to `crd` and `vals`, and gives their number.
ir::Value drain(const Produced &produced, bool sorted, const ir::Value &crd, const ir::Value &vals,
                const Scope &scope) {
  const ir::Value sum = ir::address(scope.local(produced.name));
  if (const auto mask = maskOf(produced, scope)) {
    const ir::Value first = mask->extent(scope).first;
    const ir::Value none = ir::name("NULL");
    return ir::call("cinch_rowsum_drain_masked",
                    {sum, mask->level.crd + first,
                     scope.hasValues() ? valuesOf(produced.strategy.mask, scope) + first : none,
                     boundOf(produced, scope), crd, scope.hasValues() ? vals : none});
  }
  const std::string helper = sorted ? "cinch_rowsum_drain" : "cinch_rowsum_drain_unsorted";
  return scope.hasValues() ? ir::call(helper, {sum, crd, vals}) : ir::call(helper + "_pattern", {sum, crd});
}

} // namespace

Workspace rowSumWorkspace(const Produced &produced, const Scope &scope) {
  const std::string &name = produced.name;
  const ir::Value sum = scope.local(name);
  const ir::Value length = scope.local(name, "_length");
  Workspace workspace;
  workspace.beforeProducer.push_back(beginLife(produced, scope));
  workspace.target = std::make_shared<Rows>(produced);
  workspace.readable = ir::call("cinch_rowsum_buffer", {ir::address(sum), boundOf(produced, scope)});
  workspace.beforeConsumer = {
      ir::declare(ir::type::fixedCount, length, drain(produced, true, sum.dot("crd"), sum.dot("vals"), scope)),
      ir::declare("const cinch_index", scope.local(name, "_pos0")[2], ir::list({0, ir::cast("cinch_index", length)})),
      ir::declare(ir::type::fixedIndices, scope.local(name, "_crd0"), sum.dot("crd")),
      ir::declare(ir::type::fixedValues, scope.local(name, "_vals"), sum.dot("vals"))};
  reportEarly(produced, scope, workspace.beforeConsumer);
  workspace.source = levelReader(name, produced.strategy.levels);
  return workspace;
}

void lowerRowSumIntoResult(const Produced &produced, const Stmt &consumer, const Scope &scope, ir::Block &out) {
  out.push_back(scope.pass == Pass::Bound ? ir::declare(ir::type::count, scope.local(produced.name, "_bound"), 0)
                                          : beginLife(produced, scope));
  lowerNest(produced.producer, scope.writingTo(std::make_shared<Rows>(produced)), out);
  ir::Block copy;
  writeFiber(writtenBy(consumer), boundOf(produced, scope), scope, copy, [&](const Scope &open, ir::Block &body) {
    const Fiber fiber(open);
    const ir::Value crd = fiber.crd + fiber.position;
    const ir::Value vals = fiber.vals + fiber.position;
    if (open.pass == Pass::Compute)
      body.push_back(ir::evaluate("cinch_rowsum_gather",
                                  {ir::address(open.local(produced.name)), crd, fiber.end - fiber.position, vals}));
    else
      body.push_back(
          ir::assign(fiber.position, drain(produced, !leavesResultUnsorted(*open.context), crd, vals, open), "+="));
  });
  out.push_back(commentedNest(consumer, std::move(copy), scope));
}

} // namespace cinch
