// A sum of scaled compressed rows. The producer only names its rows, so that the drain, which sees them all, can
// choose how to add them up.
#include "lower/storage/fiber.hpp"
#include "lower/storage/workspace.hpp"
#include "lower/values/values.hpp"

namespace cinch {
namespace {

Cursor cursorOf(const Expr &row, const Scope &scope) { return scope.sources.at(row->name)->cursor(row, scope).value(); }

ir::Value valuesOf(const Expr &row, const Scope &scope) {
  return scope.hasValues() ? scope.valuesOf(row->name) : ir::null();
}

ir::Value sumOf(const Produced &produced) { return produced.record("cinch_rowsum"); }
ir::Value productsOf(const Produced &produced) { return var::ofTensor(produced.name, "_bound", ir::type::count); }

ir::Value scaleOf(const RowTerm &term, const Scope &scope, ir::Block &out) {
  if (!scope.hasValues() || (!term.scale && !term.negated)) return ir::one(scope.domain);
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

  [[nodiscard]] std::shared_ptr<const Target> forThread(const Stmt & /*loop*/, const Scope & /*scope*/,
                                                        ir::Block & /*out*/) const override {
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
    out.push_back(ir::evaluate("cinch_rowsum_ahead",
                               {ir::address(sumOf(produced)), var::crd(row->name, 1), valuesOf(row, scope),
                                var::pos(row->name, 1), driver.level.crd, driver.position(), *driver.levelCount}));
  }

private:
  Produced produced;

  [[nodiscard]] ir::Statement addRow(const RowTerm &term, const Scope &scope, ir::Block &out) const {
    const Cursor row = cursorOf(term.row, scope);
    const Interval entries = row.children->positions();
    if (scope.pass == Pass::Bound)
      return ir::increment(productsOf(produced),
                           produced.strategy.reusesRows && row.kind == LevelKind::Compressed
                               ? ir::call(ir::type::count, "cinch_row_length", {row.level.pos, row.parent.at})
                               : entries.last - entries.first);
    const ir::Value sum = ir::address(sumOf(produced));
    const ir::Value scale = scaleOf(term, scope, out);
    if (row.kind == LevelKind::Compressed)
      return ir::evaluate("cinch_rowsum_add",
                          {sum, scale, row.level.crd, valuesOf(term.row, scope), row.level.pos, row.parent.at});
    return ir::evaluate("cinch_rowsum_add_range",
                        {sum, scale, row.level.crd, valuesOf(term.row, scope), entries.first, entries.last});
  }
};

/// When all rows come from one operand, again and again, what is learnt of a row can be kept.
void announceReuse(const Produced &produced, const Scope &scope, ir::Block &setUp) {
  const Strategy &strategy = produced.strategy;
  if (!strategy.reusesRows) return;
  setUp.push_back(ir::needsSwitch("REUSED_ROWS"));
  const auto writes = writesOf(produced.producer);
  const std::string &tensor = strategy.terms.at(writes.front()->rhs.get()).row->name;
  const auto operand = scope.program().tensors.find(tensor);
  if (writes.size() > 1 || operand == scope.program().tensors.end()) return;
  const Format &format = operand->second.format;
  if (format.size() < 2 || format.back().kind != LevelKind::Compressed) return;
  const std::size_t level = format.size() - 1;
  setUp.push_back(ir::evaluate("cinch_rowsum_reuse", {ir::address(sumOf(produced)), var::pos(tensor, level),
                                                      var::crd(tensor, level), var::count(tensor, level - 1)}));
}

ir::Statement beginLife(const Produced &produced, const Scope &scope, ir::Block &out) {
  const ir::Value sum = ir::address(sumOf(produced));
  ir::Block setUp{ir::declare(sumOf(produced)),
                  ir::evaluate("cinch_rowsum_open", {sum, produced.sizes(scope).front(), produced.storage()})};
  announceReuse(produced, scope, setUp);
  out.push_back(ir::resource(sumOf(produced), std::move(setUp),
                             {report(ir::call(ir::type::status, "cinch_rowsum_close", {sum}))}));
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
  if (scope.pass == Pass::Bound) return ir::least(productsOf(produced), produced.sizes(scope).front());
  return ir::call(ir::type::count, "cinch_rowsum_bound", {ir::address(sumOf(produced))});
}

/// Writes the entries to `crd` and `vals`, and gives their number.
ir::Value drain(const Produced &produced, bool sorted, const ir::Value &crd, const ir::Value &vals,
                const Scope &scope) {
  const ir::Value sum = ir::address(sumOf(produced));
  if (const auto mask = maskOf(produced, scope)) {
    const ir::Value first = mask->extent(scope).first;
    const ir::Value none = ir::null();
    return ir::call(ir::type::count, "cinch_rowsum_drain_masked",
                    {sum, mask->level.crd + first,
                     scope.hasValues() ? valuesOf(produced.strategy.mask, scope) + first : none,
                     boundOf(produced, scope), crd, scope.hasValues() ? vals : none});
  }
  const std::string helper = sorted ? "cinch_rowsum_drain" : "cinch_rowsum_drain_unsorted";
  return scope.hasValues() ? ir::call(ir::type::count, helper, {sum, crd, vals})
                           : ir::call(ir::type::count, helper + "_pattern", {sum, crd});
}

} // namespace

Workspace rowSumWorkspace(const Produced &produced, const Scope &scope) {
  const std::string &name = produced.name;
  const ir::Value sum = sumOf(produced);
  const ir::Value length = var::ofTensor(name, "_length", ir::type::count);
  Workspace workspace;
  workspace.beforeProducer.push_back(beginLife(produced, scope, workspace.beforeProducer));
  workspace.target = std::make_shared<Rows>(produced);
  workspace.readable = ir::call(ir::type::flag, "cinch_rowsum_buffer", {ir::address(sum), boundOf(produced, scope)});
  const ir::Value crd = sum.field("crd", ir::type::indices);
  const ir::Value vals = sum.field("vals", scope.valuesOf(name).type());
  workspace.beforeConsumer = {ir::define(length, drain(produced, true, crd, vals, scope)),
                              ir::defineArray(var::pos(name, 0), {0, ir::convert(ir::type::index, length)}),
                              ir::define(var::crd(name, 0), crd), ir::define(scope.valuesOf(name), vals)};
  reportEarly(produced, sum, workspace.beforeConsumer);
  workspace.source = levelReader(name, produced.strategy.levels);
  return workspace;
}

void lowerRowSumIntoResult(const Produced &produced, const Stmt &consumer, const Scope &scope, ir::Block &out) {
  out.push_back(scope.pass == Pass::Bound ? ir::declare(productsOf(produced), 0) : beginLife(produced, scope, out));
  lowerNest(produced.producer, scope.writingTo(std::make_shared<Rows>(produced), produced.name), out);
  ir::Block copy;
  writeFiber(writtenBy(consumer), boundOf(produced, scope), scope, copy, [&](const Scope &open, ir::Block &body) {
    const Fiber fiber(open);
    const ir::Value crd = fiber.crd + fiber.position;
    const ir::Value vals = fiber.vals + fiber.position;
    if (open.pass == Pass::Compute)
      body.push_back(
          ir::evaluate("cinch_rowsum_gather", {ir::address(sumOf(produced)), crd, fiber.end - fiber.position, vals}));
    else
      body.push_back(
          ir::increment(fiber.position, drain(produced, !leavesResultUnsorted(*open.context), crd, vals, open)));
  });
  out.push_back(commentedNest(consumer, std::move(copy), scope));
}

} // namespace cinch
