// A product of dense matrices, in any layout and with any code that uses its entries. For each block of rows and each
// tile of columns, the right factor is packed into a panel of vectors and `cinch_product` does the arithmetic.
#include "lower/vectors/passes.hpp"
#include "lower/vectors/widen.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// A fixed size below this is better unrolled than packed.
constexpr std::int64_t smallestPackedSize = 8;

/// `for rows: for columns: { before; for depth: { sum += left * right; flags }; after }`
struct DenseProduct {
  ir::Statement rows, columns, depth; ///< only their heads count
  ir::Block before, flags, after;
  ir::Value sum, left, right;
};

/// A packed product adds in blocks by itself.
ir::Block withoutCarries(ir::Block body) {
  std::erase_if(body, [](const ir::Statement &statement) { return calls(statement, "cinch_carry_count"); });
  return body;
}

/// The one addition that the body of a sum's loop makes, besides setting flags.
const ir::Statement *additionIn(const ir::Statement &loop) {
  if (!countedOf(loop) || loop.body.empty() || !std::all_of(loop.body.begin() + 1, loop.body.end(), setsFlag))
    return nullptr;
  const ir::Statement &first = loop.body.front();
  const bool adds = first.increments && first.target.type().isValue() &&
                    first.target.type().domain.value().reduction == Reduction::Sum;
  return adds ? &first : nullptr;
}

std::optional<DenseProduct> summedInVariable(const ir::Statement &outer, const ir::Statement &middle) {
  const auto depth = std::ranges::find_if(middle.body, isLoop);
  const ir::Statement *addition = depth == middle.body.end() ? nullptr : additionIn(*depth);
  if (!addition || !addition->target.isVariable()) return std::nullopt;
  const ir::Block before(middle.body.begin(), depth);
  const auto isUnreadDeclaration = [&](const ir::Statement &statement) {
    return statement.kind == ir::Statement::Kind::Declare && !dependsOn(addition->value.value(), statement.target) &&
           !dependsOn(depth->start, statement.target) && !dependsOn(depth->value.value(), statement.target);
  };
  if (!std::ranges::all_of(before, isUnreadDeclaration) ||
      std::ranges::find(before, addition->target, &ir::Statement::target) == before.end())
    return std::nullopt;
  return DenseProduct{outer,
                      middle,
                      *depth,
                      before,
                      {depth->body.begin() + 1, depth->body.end()},
                      {depth + 1, middle.body.end()},
                      addition->target,
                      addition->value.value(),
                      {}};
}

/// Three loops in any order around `element += product`.
std::optional<DenseProduct> summedInMemory(const ir::Statement &outer, const ir::Statement &middle) {
  const std::optional<ir::Statement> inner = onlyLoopIn(withoutCarries(middle.body));
  const ir::Statement *addition = inner ? additionIn(*inner) : nullptr;
  if (!addition || addition->target.kind() != ir::Value::Kind::Load) return std::nullopt;
  std::array loops{outer, middle, *inner};
  const auto summed = std::stable_partition(loops.begin(), loops.end(), [&](const ir::Statement &loop) {
    return dependsOn(addition->target, loop.start.front().target);
  });
  if (summed != loops.end() - 1) return std::nullopt;
  const ir::Value sum = companionOf(loops[2].start.front().target, "_sum", addition->target.type());
  return DenseProduct{loops[0],
                      loops[1],
                      loops[2],
                      {ir::declare(sum, ir::zero(sum.type().domain.value()))},
                      {inner->body.begin() + 1, inner->body.end()},
                      {ir::increment(addition->target, sum)},
                      sum,
                      addition->value.value(),
                      {}};
}

/// Vectors run along whichever way the entries are stored.
void orient(DenseProduct &product) {
  bool turns = false;
  ir::forEachStatement(product.after, [&](const ir::Statement &statement) {
    turns = turns || (statement.target.kind() == ir::Value::Kind::Load &&
                      isContiguousIn(statement.target.args()[1], product.rows.start.front().target));
  });
  if (turns) std::swap(product.rows, product.columns);
}

void collectFactors(const ir::Value &value, std::vector<ir::Value> &factors) {
  if (!value.is(ir::Operator::Multiply)) return factors.push_back(value);
  for (const ir::Value &arg : value.args()) collectFactors(arg, factors);
}

/// Moves to `right` the factors of `left` that are the same for all rows. The others must be so for all columns.
bool splitFactors(DenseProduct &product) {
  std::vector<ir::Value> factors;
  collectFactors(product.left, factors);
  const ir::Type &type = product.sum.type();
  if (factors.size() > 2 && type.domain.value().semiring != Semiring::PlusTimes) return false;
  std::array<std::optional<ir::Value>, 2> sides;
  for (const ir::Value &factor : factors) {
    std::optional<ir::Value> &side = sides.at(dependsOn(factor, product.rows.start.front().target) ? 0 : 1);
    side = side ? ir::operate(ir::Operator::Multiply, type, {*side, factor}) : factor;
  }
  const ir::Value &column = product.columns.start.front().target;
  if (!sides[0] || !sides[1] || dependsOn(*sides[0], column) || !dependsOn(*sides[1], column)) return false;
  product.left = *sides[0];
  product.right = *sides[1];
  return true;
}

/// Inside a sparse loop, a size that is not fixed is likely that of a small block.
bool isWorthPacking(const DenseProduct &product, bool inSparseLoop) {
  const std::array loops{&product.rows, &product.columns, &product.depth};
  return std::ranges::all_of(loops, [&](const ir::Statement *loop) {
    const ir::NestLoop &over = loop->over.value();
    const auto narrows = [&](const ir::Statement *other) {
      return countedOf(*loop).value().boundsDependOn(countedOf(*other).value());
    };
    return !over.listsEntries && std::ranges::none_of(loops, narrows) &&
           over.length.value_or(inSparseLoop ? 0 : smallestPackedSize) >= smallestPackedSize;
  });
}

class ProductWriter {
public:
  explicit ProductWriter(const DenseProduct &found)
      : product(found), domain(found.sum.type().domain.value()), rows(countedOf(found.rows).value()),
        columns(countedOf(found.columns).value()),
        depth(countedOf(found.depth).value()), few{rows.variable, rows.own("_top"), rows.own("_bottom")},
        sums(companionOf(found.sum, "s", found.sum.type().widened().pointer())),
        panel(columns.own("_panel", sums.type())), copy(rows.own("_copy", found.sum.type().pointer())) {}

  [[nodiscard]] std::optional<ir::Block> write() const {
    const LaneAnalysis analysis(usesOfEntries());
    if (!analysis.obstacle.empty() || analysis.domain != domain) return std::nullopt;
    LoopWidener widener(analysis);
    ir::Block pack;
    const ir::Value packed = widener.values.widened(product.right, pack);
    pack.push_back(ir::assign(panel[depth.variable - depth.block().first], packed));

    // Entries are stored a few rows at a time, so that the stores drain while the next rows are computed.
    ir::Block ofFewRows{ir::define(few.last, ir::least(few.first + constant("HEIGHT"), rows.block().last))};
    const ir::Value isLastPiece = ir::test(depth.block().last, ir::Operator::Equal, depth.last);
    if (ir::Block hints = prefetchesOfStores(widener.values); !hints.empty())
      ofFewRows.push_back(ir::when(isLastPiece, {few.around(std::move(hints))}));
    multiply(widener.values.lanes, ofFewRows);
    ofFewRows.push_back(ir::when(isLastPiece, std::move(widener.body)));
    ir::Statement pieces = depth.overBlocks(
        constant("DEPTH"),
        {depth.block().around(std::move(pack)),
         ir::counting(few.first, rows.block().first, rows.block().last, std::move(ofFewRows), constant("HEIGHT"))});
    // A sum of no terms has entries too.
    pieces.value = ir::test(pieces.value.value(), ir::Operator::Or,
                            ir::test(depth.block().first, ir::Operator::Equal, depth.first));
    widener.body = {std::move(pieces)};

    ir::Block all{ir::declareArray(sums, constant("ROWS")), ir::declareArray(panel, constant("DEPTH"))};
    if (!isReadInPlace()) all.push_back(ir::declareArray(copy, constant("HEIGHT") * constant("DEPTH")));
    all.push_back(rows.overBlocks(constant("ROWS"), widener.finished(Stepping::Tiles)));
    return all;
  }

private:
  const DenseProduct &product;
  Domain domain;
  CountedLoop rows, columns, depth;
  CountedLoop few; ///< the rows whose sums are in registers together
  ir::Value sums, panel, copy;

  [[nodiscard]] ir::Value constant(const std::string &name) const {
    return ir::symbol({"CINCH_PRODUCT_" + name, domain}, ir::type::count);
  }

  /// The loop over the columns, with the finished sums of a few rows in place of the loop that made them.
  [[nodiscard]] ir::Statement usesOfEntries() const {
    ir::Block entry = product.before;
    entry.push_back(ir::increment(product.sum, sums[rows.variable - rows.block().first]));
    if (!product.flags.empty())
      entry.push_back(ir::when(ir::test(depth.first, ir::Operator::Less, depth.last), product.flags));
    ir::append(entry, product.after);
    ir::Statement loop = product.columns;
    loop.body = {few.around(std::move(entry))};
    return loop;
  }

  /// The lines that one row's entries go to can arrive while the entries are computed.
  [[nodiscard]] ir::Block prefetchesOfStores(const ValueWidener &values) const {
    ir::Block hints;
    for (const ir::Statement &statement : product.after) {
      const std::optional<ir::Value> address = values.contiguousAddress(statement.target);
      const bool isKnown = !ir::hasPart(statement.target, [&](const ir::Value &part) {
        return declares(product.before, part) || declares(product.after, part);
      });
      if (address && isKnown) hints.push_back(ir::evaluate({"CINCH_PREFETCH_LANES", domain}, {*address, values.lanes}));
    }
    return hints;
  }

  [[nodiscard]] bool isReadInPlace() const {
    const ir::Value &left = product.left;
    if (left.kind() != ir::Value::Kind::Load || !left.args()[0].isVariable()) return false;
    const auto isSteady = [&](const std::optional<ir::Value> &stride) {
      return stride && !dependsOn(*stride, rows.variable) && !dependsOn(*stride, depth.variable);
    };
    return isSteady(strideOf(left.args()[1], rows.variable)) && isSteady(strideOf(left.args()[1], depth.variable));
  }

  void multiply(const ir::Value &lanes, ir::Block &out) const {
    const CountedLoop piece = depth.block();
    ir::Value element = product.left;
    ir::Value corner = copy;
    if (isReadInPlace()) {
      corner = replaced(replaced(ir::address(element), rows.variable, few.first), depth.variable, piece.first);
    } else {
      element = copy[(rows.variable - few.first) * constant("DEPTH") + (depth.variable - piece.first)];
      out.push_back(few.around({piece.around({ir::assign(element, product.left)})}));
    }
    out.push_back(ir::evaluate(
        "cinch_product",
        {sums + (few.first - rows.block().first), ir::test(piece.first, ir::Operator::Greater, depth.first),
         few.last - few.first, corner, strideOf(element.args()[1], rows.variable).value(),
         strideOf(element.args()[1], depth.variable).value(), panel, piece.last - piece.first, lanes}));
  }
};

std::optional<ir::Block> blockedProduct(const ir::Statement &loop, bool inSparseLoop, ir::Module &module) {
  const std::optional<ir::Statement> middle = countedOf(loop) ? onlyLoopIn(withoutCarries(loop.body)) : std::nullopt;
  if (!middle) return std::nullopt;
  std::optional<DenseProduct> product = summedInVariable(loop, *middle);
  if (!product) product = summedInMemory(loop, *middle);
  if (!product) return std::nullopt;
  orient(*product);
  if (!isWorthPacking(*product, inSparseLoop) || !splitFactors(*product)) return std::nullopt;
  std::optional<ir::Block> blocked = ProductWriter(*product).write();
  if (blocked)
    addNote(module, "the loops over " + product->rows.over.value().index + ", " + product->columns.over.value().index +
                        " and " + product->depth.over.value().index +
                        " are a product of dense matrices, which is packed and done in blocks of registers");
  return blocked;
}

void blockProductsIn(ir::Block &block, bool inSparseLoop, ir::Module &module) {
  for (ir::Statement &statement : block) {
    if (std::optional<ir::Block> blocked = blockedProduct(statement, inSparseLoop, module)) {
      const std::string comment = statement.comment;
      statement = ir::braces(std::move(*blocked));
      statement.comment = comment;
      continue;
    }
    const bool isSparse = statement.over ? statement.over->listsEntries : false;
    blockProductsIn(statement.body, inSparseLoop || isSparse, module);
    blockProductsIn(statement.otherwise, inSparseLoop, module);
  }
}

} // namespace

void blockProducts(ir::Module &module) {
  for (ir::Function &function : module.functions) blockProductsIn(function.body, false, module);
}

} // namespace cinch
