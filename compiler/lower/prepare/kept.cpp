#include "lower/prepare/kept.hpp"

#include "lower/levels/readable.hpp"
#include "lower/prepare/nests.hpp"
#include "lower/storage/dense.hpp"
#include "lower/values/presence.hpp"
#include "lower/values/values.hpp"
#include "notation/print.hpp"

#include <algorithm>

namespace cinch {
namespace {

ir::Value lifeOf(const KeptWorkspace &kept) {
  return var::ofTensor(kept.name, "_life", ir::type::record("cinch_life"));
}
ir::Value countOf(const KeptWorkspace &kept) { return lifeOf(kept).field("count", ir::type::count); }

/// The place of an access whose indices are bound, or the life's count if it has no such entry.
ir::Value placeOf(const KeptWorkspace &kept, const Expr &access, const char *byIndex, const Scope &scope) {
  const std::vector<ir::Value> key = scope.coordinatesOf(access, kept.levels);
  if (key.size() == 1) return ir::call(ir::type::count, byIndex, {ir::address(lifeOf(kept)), key.front()});
  return ir::call(ir::type::count, "cinch_life_search",
                  {ir::address(lifeOf(kept)), asNumber(key.size()), ir::countList(key)});
}

struct ScaledRow {
  Expr row;
  Expr scale; ///< null for one
};

/// Real quotients may be regrouped, as the sums are.
std::optional<ScaledRow> scaledRowOf(const Expr &rhs, const Index &index, const Domain &domain) {
  const bool divides = rhs->op == Op::Divide && !uses(rhs->args[1], index) && !isInteger(domain.type);
  if (rhs->op == Op::Access) return ScaledRow{rhs, nullptr};
  if (!divides && rhs->op != Op::Negate && rhs->op != Op::Multiply) return std::nullopt;
  const std::size_t along = rhs->op == Op::Multiply && uses(rhs->args[1], index) ? 1 : 0;
  if (rhs->op == Op::Multiply && uses(rhs->args[1 - along], index)) return std::nullopt;
  std::optional<ScaledRow> found = scaledRowOf(rhs->args[along], index, domain);
  if (!found) return std::nullopt;
  std::vector<Expr> args = rhs->args;
  args[along] = found->scale ? found->scale : makeLiteral("1");
  found->scale = rhs->op == Op::Multiply && !found->scale ? args[1 - along] : withArgs(rhs, args);
  return found;
}

/// The row that a loop adds, if that is a stretch of an operand's own arrays.
std::optional<ScaledRow> rowAddedBy(const Stmt &stmt, const KeptWorkspace &kept, const Scope &scope) {
  const auto *forall = as<Forall>(stmt);
  const auto *assign = forall ? as<Assign>(forall->body) : nullptr;
  if (!assign || forall->loop.tile > 0 || kept.levels.size() != 1 || (kept.block && !kept.block->empty()))
    return std::nullopt;
  const Program &program = scope.program();
  const Index &index = forall->loop.index;
  const Domain domain = program.domainOf(kept.name);
  const std::optional<ScaledRow> found = scaledRowOf(assign->rhs, index, domain);
  if (!found || assign->lhs->indices[kept.levels.front().mode] != index ||
      !program.tensors.contains(found->row->name) || program.typeOf(found->row->name) != domain.type ||
      std::ranges::count(found->row->indices, index) != 1)
    return std::nullopt;
  const Format &format = program.tensors.at(found->row->name).format;
  const bool isLast = format.back().kind != LevelKind::Dense && found->row->indices[format.back().mode] == index;
  const std::optional<Cursor> cursor = scope.sources.at(found->row->name)->cursor(found->row, scope);
  return isLast && cursor && cursor->depth + 1 == format.size() ? found : std::nullopt;
}

/// What a producer writes, in either pass.
class Life final : public Unwritten {
public:
  explicit Life(KeptWorkspace workspace) : kept(std::move(workspace)) {}

  bool enter(const Stmt &stmt, const Scope &scope, ir::Block &out) const override {
    if (const std::optional<ScaledRow> added = rowAddedBy(stmt, kept, scope)) {
      addRow(stmt, *added, scope, out);
      return true;
    }
    if (!scope.hasValues()) return false;
    if (!kept.block || kept.block->empty()) return accumulatesLocally(stmt, kept.levels, scope, out);
    const std::optional<Index> index = writtenIndex(stmt, kept.levels.front().mode);
    if (!index || !scope.isBound(*index)) return false;
    guarded(stmt, scope, out, [&](const Scope &inner, ir::Block &block) { addBlock(stmt, inner, block); });
    return true;
  }

  void write(const Expr &lhs, const ir::Value &value, bool /*increments*/, const Scope &scope,
             ir::Block &out) const override {
    if (scope.hasValues())
      out.push_back(ir::assign(scope.valuesOf(kept.name)[placeOf(kept, lhs, "cinch_life_place", scope)], value, true));
    else if (!kept.block)
      out.push_back(ir::evaluate("cinch_lives_note", {planBase(), kept.field, asNumber(kept.levels.size()),
                                                      ir::countList(scope.coordinatesOf(lhs, kept.levels))}));
  }

private:
  KeptWorkspace kept;

  void addRow(const Stmt &stmt, const ScaledRow &added, const Scope &scope, ir::Block &out) const {
    guarded(stmt, scope, out, [&](const Scope &inner, ir::Block &block) {
      const Cursor cursor = inner.sources.at(added.row->name)->cursor(added.row, inner).value();
      const auto window = inner.windows.find(cursor.index);
      const Interval row =
          windowed(cursor.iterator(inner),
                   window == inner.windows.end() ? Window{} : Window{window->second.first, window->second.last})
              ->positions();
      if (!inner.hasValues()) {
        block.push_back(
            ir::evaluate("cinch_lives_note_row", {planBase(), kept.field, cursor.level.crd, row.first, row.last}));
        return;
      }
      const ir::Value scale = added.scale ? valueOf(added.scale, inner, block) : ir::one(inner.domain);
      block.push_back(ir::evaluate(inner.helper("cinch_life_add_row"),
                                   {ir::address(lifeOf(kept)), inner.valuesOf(kept.name), added.scale ? 1 : 0, scale,
                                    cursor.level.crd, inner.valuesOf(added.row->name), row.first, row.last}));
      block.back().comment = toString(stmt);
    });
  }

  void addBlock(const Stmt &stmt, const Scope &scope, ir::Block &out) const {
    const ir::Value place = var::ofTensor(kept.name, "_place", ir::type::count);
    out.push_back(ir::define(place, placeOf(kept, writtenBy(stmt), "cinch_life_find", scope)));
    const ir::Value position = lifeOf(kept).field("first", ir::type::count) + place;
    ir::Block block;
    lower(stmt,
          scope.writingTo(denseTarget(
              {kept.name, scope.valuesOf(scope.program().result), position, kept.block.value(), std::nullopt, false})),
          block);
    out.push_back(ir::when(ir::test(place, ir::Operator::Less, countOf(kept)), std::move(block)));
  }
};

class LifeLookUps final : public Readable {
public:
  explicit LifeLookUps(KeptWorkspace workspace) : kept(std::move(workspace)) {}

  [[nodiscard]] Condition stored(const Expr &access, const Scope &scope) const override {
    const auto found = scope.positions.find(toString(access));
    return found == scope.positions.end() ? Condition::always() : found->second.stored;
  }

  [[nodiscard]] ir::Value value(const Expr &access, const Scope &scope) const override {
    return scope.valuesOf(kept.name)[scope.positions.at(toString(access)).at];
  }

  void descend(const Expr &access, Scope &scope, ir::Block &out) const override {
    const std::string key = toString(access);
    if (!scope.binds(access, kept.levels) || scope.positions.contains(key)) return;
    const ir::Value place = ir::variable({key, 'p' + kept.name}, ir::type::count);
    out.push_back(ir::define(place, placeOf(kept, access, "cinch_life_find", scope)));
    scope.positions.emplace(
        key, Position{place, place, Condition::test(key, ir::test(place, ir::Operator::Less, countOf(kept)))});
  }

private:
  KeptWorkspace kept;
};

ir::Value keyOf(const KeptWorkspace &kept, const Scope &scope) {
  std::vector<ir::Value> key;
  key.reserve(kept.outer.size());
  for (const Loop &loop : kept.outer)
    key.push_back(loop.tile > 0 ? var::ofLoop(loop.name) : scope.coordinates.at(loop.index));
  return key.empty() ? ir::null() : ir::countList(key);
}

/// A life with several modes is a sorted list of coordinates.
void lowerConsumer(const KeptWorkspace &kept, const Stmt &consumer, Scope scope, ir::Block &out) {
  Format levels = kept.levels;
  out.push_back(ir::define(var::pos(kept.name, 0), lifeOf(kept).field("pos", ir::type::indices)));
  for (std::size_t depth = 0; depth < levels.size(); depth++) {
    levels[depth].kind = levels.size() == 1 ? LevelKind::Compressed : LevelKind::Coo;
    out.push_back(ir::define(var::crd(kept.name, depth), ir::call(ir::type::indices, "cinch_life_crd",
                                                                  {ir::address(lifeOf(kept)), asNumber(depth)})));
  }
  scope.sources[kept.name] = kept.isLookedUp ? std::make_shared<LifeLookUps>(kept) : levelReader(kept.name, levels);
  descend(consumer, scope, out);
  lowerNest(consumer, scope, out);
}

void learnLife(const KeptWorkspace &kept, const Where &where, const Scope &scope, ir::Block &out) {
  const ir::Value life = lifeOf(kept);
  const bool isShared = std::ranges::any_of(kept.outer, [](const Loop &loop) { return loop.parallel.has_value(); });
  const ir::Value opened = ir::call(life.type(), "cinch_lives_open",
                                    {planBase(), kept.field, asNumber(kept.outer.size()), asNumber(kept.levels.size()),
                                     scope.sizeOf(kept.name, kept.levels.front().mode), isShared ? 1 : 0});
  out.push_back(
      ir::resource(life, {ir::declare(life, opened)}, {ir::evaluate("cinch_lives_close", {planBase(), kept.field})}));
  const Scope producing = scope.writingTo(std::make_shared<Life>(kept), kept.name);
  lowerNest(where.producer, producing, out);
  std::vector<ir::Value> args{planBase(), kept.field, ir::address(life), keyOf(kept, scope),
                              ir::symbol(producing.helper("CINCH_EXPANDS"))};
  if (kept.block) {
    const Expr lhs = writtenBy(where.consumer);
    Format above = scope.program().tensors.at(lhs->name).format;
    above.resize(sparseDepth(above) - 1);
    args.insert(args.end(), {var::argument(lhs->name), asNumber(above.size()),
                             above.empty() ? ir::null() : ir::countList(scope.coordinatesOf(lhs, above))});
  }
  out.push_back(ir::evaluate(kept.block ? "cinch_lives_borrow" : "cinch_lives_learn", args));
  if (!kept.block) lowerConsumer(kept, where.consumer, scope, out);
}

void sumLife(const KeptWorkspace &kept, const Where &where, const Scope &scope, ir::Block &out) {
  const Program &program = scope.program();
  const ir::Value life = lifeOf(kept);
  const ir::Value sums = scope.valuesOf(kept.name);
  const ir::Value first = life.field("first", ir::type::count);
  const ir::Value thread = ir::call(ir::type::flag, "cinch_thread", {});
  out.push_back(ir::resource(life, {ir::declare(life, ir::call(life.type(), "cinch_life_of", {kept.field, thread}))}));
  ir::Block sum;
  if (kept.block && !kept.block->empty()) {
    const ir::Value width = valueCount(kept.name, *kept.block, scope);
    sum.push_back(ir::evaluate("cinch_fill", {scope.valuesOf(program.result) + first * width, countOf(kept) * width}));
  } else {
    const ir::Value room = kept.field.args().front().field("longest", ir::type::count) + 8;
    out.push_back(ir::resource(
        sums, {ir::declare(sums, ir::call(sums.type(), "cinch_array", {room, ir::address(var::status())}))}));
    sum.push_back(ir::evaluate("cinch_life_clear", {ir::address(life), sums}));
  }
  lowerNest(where.producer, scope.writingTo(std::make_shared<Life>(kept), kept.name), sum);
  if (kept.block && kept.block->empty())
    sum.push_back(ir::evaluate("cinch_copy_values", {scope.valuesOf(program.result) + first, sums, countOf(kept)}));

  bool looksUp = kept.isLookedUp;
  ir::forEachValue(sum, [&](const ir::Value &value) {
    looksUp = looksUp || (value.kind() == ir::Value::Kind::Call &&
                          (value.text() == "cinch_life_place" || value.text() == "cinch_life_find"));
  });
  const ir::Value borrowed =
      kept.block ? var::crd(program.result, sparseDepth(program.tensors.at(program.result).format) - 1) : ir::null();
  out.push_back(ir::when(
      ir::call(ir::type::flag, "cinch_life_open",
               {ir::address(life), asNumber(kept.outer.size()), keyOf(kept, scope), borrowed, looksUp ? 1 : 0}),
      std::move(sum)));
  if (!kept.block) lowerConsumer(kept, where.consumer, scope, out);
}

} // namespace

void lowerKept(const KeptWorkspace &kept, const Where &where, const Scope &scope, ir::Block &out) {
  (scope.hasValues() ? sumLife : learnLife)(kept, where, scope, out);
}

} // namespace cinch
