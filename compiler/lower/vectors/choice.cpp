// The one decision of which loops run in vector registers.
#include "lower/vectors/passes.hpp"
#include "lower/vectors/widen.hpp"

#include <algorithm>
#include <utility>

namespace cinch {
namespace {

/// Below these lengths, when they are known, the C compiler does better by unrolling the loop.
constexpr std::int64_t shortestVectorSum = 8;
constexpr std::int64_t shortestVectorMap = 16;

/// The most that `cinch_short_row` gives.
constexpr std::int64_t longestScalarRow = 32;

/// What `cinch_short_gathered_sum` gives in single precision.
constexpr std::int64_t longestGatheredSum = 4096;

/// What keeps a loop that nothing asked to widen from gaining by it; empty if it would gain.
std::string drawbackOf(const ir::NestLoop &over, const LaneAnalysis &analysis, const WideningCosts &costs) {
  if (costs.callsFunctions) return "";
  if (!costs.byLane.empty()) return "it " + costs.byLane;
  if (over.length && *over.length < (analysis.totals.empty() ? shortestVectorMap : shortestVectorSum))
    return "it is short enough to be unrolled";
  return "";
}

Stepping steppingOf(const ir::Statement &loop, const WideningCosts &costs) {
  if (hasLoop(loop.body)) return Stepping::Tiles;
  const bool isSlow = costs.gathers || costs.callsFunctions || !costs.byLane.empty();
  return isSlow || loop.over.value().listsEntries ? Stepping::Registers : Stepping::Vectors;
}

std::string pathOf(Stepping stepping, const LaneAnalysis &analysis, const WideningCosts &costs) {
  std::string path = "runs in vector registers";
  if (stepping == Stepping::Tiles) path += ", which hold its sums while the loops inside it run";
  if (!analysis.totals.empty()) path += ", with a sum for each lane";
  return costs.byLane.empty() ? path : path + ", but it " + costs.byLane;
}

/// Whether the loop only adds up what it gathers.
bool isGatheredSum(const LaneAnalysis &analysis, const WideningCosts &costs) {
  return costs.gathers && std::ranges::all_of(analysis.body, [&](const ir::Statement &statement) {
           return setsFlag(statement) || testThatRaises(statement) ||
                  std::ranges::count(analysis.totals, statement.target) > 0;
         });
}

/// Such a loop in scalars. Every other term goes to a second sum, so that no addition waits for the one before.
ir::Block inTurns(const LaneAnalysis &analysis, ir::NestLoop over) {
  const CountedLoop &range = analysis.counted;
  ir::Block second = analysis.body;
  std::erase_if(second, setsFlag);
  ir::Block before;
  ir::Block after;
  for (const ir::Value &total : analysis.totals) {
    const ir::Value other = companionOf(total, "_other", total.type());
    before.push_back(ir::declare(other, ir::zero(total.type().domain.value())));
    replace(second, total, other);
    after.push_back(ir::increment(total, other));
  }
  ir::Block body = analysis.body;
  body.push_back(ir::increment(range.variable));
  body.push_back(ir::when(ir::test(range.variable, ir::Operator::GreaterOrEqual, range.last), {ir::breaking()}));
  ir::append(body, std::move(second));
  before.push_back(range.around(std::move(body)));
  over.length = longestGatheredSum;
  before.back().over = std::move(over);
  ir::append(before, std::move(after));
  return before;
}

/// The loop as it is, which the C compiler is not to widen either.
ir::Statement keptScalar(ir::Statement loop) {
  loop.comment.clear();
  loop.body.push_back(ir::evaluate("CINCH_STAY_SCALAR", {}));
  return loop;
}

class VectorChooser {
public:
  explicit VectorChooser(ir::Module &whole) : module(whole) {}

  void widenIn(ir::Block &block) {
    for (ir::Statement &statement : block) {
      if (std::optional<ir::Block> wide = widenedIfItPays(statement)) {
        const std::string comment = statement.comment;
        statement = ir::braces(std::move(*wide));
        statement.comment = comment;
      } else if (isLoop(statement)) {
        widenInside(statement);
      } else {
        widenIn(statement.body);
        widenIn(statement.otherwise);
      }
    }
  }

private:
  /// The loop around the statement at hand.
  struct Outer {
    const ir::Statement *loop = nullptr;
    bool runsForEachEntry = false; ///< its body does, of a sparse level
    ir::Block before;              ///< what is to run before it
  };

  ir::Module &module;
  Outer outer;

  void widenInside(ir::Statement &loop) {
    Outer above = std::exchange(outer, {&loop, outer.runsForEachEntry || (loop.over && loop.over->listsEntries), {}});
    widenIn(loop.body);
    ir::Block whole = std::exchange(outer, std::move(above)).before;
    if (whole.empty()) return;
    whole.push_back(std::move(loop));
    loop = ir::braces(std::move(whole));
  }

  /// The positions and the bounds of the rows that `range` goes through, if they follow each other.
  [[nodiscard]] std::optional<std::vector<ir::Value>> rowsOf(const CountedLoop &range) const {
    const std::optional<CountedLoop> rows = outer.loop ? countedOf(*outer.loop) : std::nullopt;
    if (!rows || outer.loop->over.value().listsEntries || range.first.kind() != ir::Value::Kind::Load ||
        range.first.args()[1] != rows->variable || !range.first.args()[0].isVariable() ||
        declares(outer.loop->body, range.first.args()[0]))
      return std::nullopt;
    return std::vector{range.first.args()[0], rows->first, rows->last};
  }

  ir::Value definedBeforeRows(ir::Value variable, const ir::Value &value) {
    if (std::ranges::find(outer.before, variable, &ir::Statement::target) == outer.before.end())
      outer.before.push_back(ir::define(variable, value));
    return variable;
  }

  /// The length below which the rows that `range` goes through stay scalar. If they follow each other, the data says.
  ir::Value shortRow(const CountedLoop &range, const Domain &domain, bool gathers) {
    std::optional<std::vector<ir::Value>> rows = rowsOf(range);
    if (!rows) return ir::call(ir::type::count, {"cinch_short_row", domain}, {gathers ? 1 : 0});
    rows->emplace_back(gathers ? 1 : 0);
    return definedBeforeRows(companionOf(rows->front(), gathers ? "_short" : "_tiny", ir::type::count),
                             ir::call(ir::type::count, {"cinch_short_row_in", domain}, *rows));
  }

  /// Whether a sum of what a row gathers stays scalar.
  ir::Value isShortSum(const CountedLoop &range, const Domain &domain) {
    ir::Value isShort = ir::test(range.last - range.first, ir::Operator::Less,
                                 ir::call(ir::type::count, {"cinch_short_gathered_sum", domain}, {}));
    const std::optional<std::vector<ir::Value>> rows = rowsOf(range);
    if (!rows) return isShort;
    const ir::Value areLong = definedBeforeRows(companionOf(rows->front(), "_long", ir::type::flag),
                                                ir::call(ir::type::flag, {"cinch_are_long_rows", domain}, *rows));
    return ir::test(ir::negation(areLong), ir::Operator::And, isShort);
  }

  std::optional<ir::Block> widenedIfItPays(const ir::Statement &loop) {
    if (!countedOf(loop) || (hasLoop(loop.body) && !loop.isVector)) return std::nullopt;
    const LaneAnalysis analysis(loop);
    if (!analysis.domain) return std::nullopt;
    const ir::NestLoop &over = loop.over.value();
    const std::string subject = "the loop over " + over.index + ' ';
    if (!analysis.obstacle.empty()) {
      addNote(module, subject + "stays scalar, as " + analysis.obstacle);
      return std::nullopt;
    }
    const LoopWidener widener(analysis);
    const WideningCosts &costs = widener.values.costs;
    if (const std::string drawback = loop.isVector ? "" : drawbackOf(over, analysis, costs); !drawback.empty()) {
      addNote(module, subject + "stays scalar, as " + drawback);
      return std::nullopt;
    }
    const Stepping stepping = steppingOf(loop, costs);
    const CountedLoop &range = analysis.counted;
    if (!over.listsEntries || costs.callsFunctions || loop.isVector) {
      addNote(module, subject + pathOf(stepping, analysis, costs));
      const bool sums = !analysis.totals.empty() && !loop.isVector && !costs.callsFunctions;
      if (stepping != Stepping::Vectors || !outer.runsForEachEntry || over.length ||
          !(sums || updatesElements(loop.body)))
        return widener.finished(stepping);
      const ir::Value isNarrow =
          ir::call(ir::type::flag, {sums ? "cinch_is_narrow_sum" : "cinch_is_narrow_update", analysis.domain},
                   {range.last - range.first});
      ir::Statement scalar = keptScalar(loop);
      scalar.over.value().length = longestScalarRow;
      return ir::Block{ir::when(isNarrow, {std::move(scalar)}, widener.finished(stepping))};
    }
    if (isGatheredSum(analysis, costs)) {
      addNote(module, subject + "keeps two sums by turns; over long rows, or where gathers are fast, it " +
                          pathOf(stepping, analysis, costs));
      return ir::Block{
          ir::when(isShortSum(range, *analysis.domain), inTurns(analysis, over), widener.finished(stepping))};
    }
    addNote(module, subject + pathOf(stepping, analysis, costs));
    ir::Statement scalar = keptScalar(loop);
    scalar.over.value().length = longestScalarRow;
    const ir::Value limit = shortRow(range, *analysis.domain, costs.gathers);
    return ir::Block{ir::when(ir::test(range.last - range.first, ir::Operator::Less, limit), {std::move(scalar)},
                              widener.finished(stepping))};
  }
};

} // namespace

void addNote(ir::Module &module, const std::string &sentence) {
  if (std::ranges::find(module.notes, sentence) == module.notes.end()) module.notes.push_back(sentence);
}

void widenLoops(ir::Module &module) {
  for (ir::Function &function : module.functions) VectorChooser(module).widenIn(function.body);
}

} // namespace cinch
