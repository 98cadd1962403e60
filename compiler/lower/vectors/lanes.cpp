#include "lower/vectors/lanes.hpp"

#include <algorithm>
#include <map>

namespace cinch {
namespace {

using StatementKind = ir::Statement::Kind;

/// Works out one `LaneAnalysis`.
class LaneInspector {
public:
  explicit LaneInspector(LaneAnalysis &result) : loop(result) {}

  void run() {
    findLocals(loop.body, 0);
    findCounters();
    for (std::size_t known = SIZE_MAX; known != loop.vectors.size();) {
      known = loop.vectors.size();
      writeOutPositions(loop.body);
      ir::forEachStatement(loop.body, [&](const ir::Statement &statement) { spreadTo(statement); });
    }
    check(loop.body, 0);
    checkReads();
  }

private:
  LaneAnalysis &loop;
  std::map<ir::Variable, int> locals; ///< each with the number of inner loops around it
  std::vector<ir::Value> outside;     ///< the variables from outside that it writes
  std::vector<ir::Value> stored;      ///< the elements that it writes

  void refuse(const std::string &reason) {
    if (loop.obstacle.empty()) loop.obstacle = reason;
  }

  [[nodiscard]] bool isLocal(const ir::Value &value) const {
    return value.isVariable() && locals.contains(value.variable());
  }

  /// What a search inside the loop remembers holds no values, so all lanes can share it.
  [[nodiscard]] bool isOwnSearch(const ir::Value &record) const {
    return isLocal(record) && record.type() == ir::type::runs;
  }

  void findLocals(const ir::Block &block, int depth) {
    for (const ir::Statement &statement : block) {
      if (statement.kind == StatementKind::Declare) locals[statement.target.variable()] = depth;
      for (const ir::Block *inner : ir::blocksOf(statement)) findLocals(*inner, depth + (isLoop(statement) ? 1 : 0));
    }
  }

  void findCounters() {
    loop.counters = {loop.counted.variable};
    for (const ir::Statement &statement : loop.body)
      if (statement.increments && statement.target.isVariable() && statement.target.type() == ir::type::count &&
          !isLocal(statement.target) && statement.value.value().is(1))
        loop.counters.push_back(statement.target);
  }

  void writeOutPositions(ir::Block &block) const {
    for (std::size_t n = 0; n < block.size();) {
      const ir::Statement &statement = block[n];
      if (definesPosition(statement) && loop.varies(statement.value.value())) {
        const ir::Statement definition = statement;
        block.erase(block.begin() + static_cast<std::ptrdiff_t>(n));
        replace(block, definition.target, definition.value.value());
        continue;
      }
      writeOutPositions(block[n].body);
      writeOutPositions(block[n++].otherwise);
    }
  }

  void spreadTo(const ir::Statement &statement) {
    const bool writes = statement.kind == StatementKind::Declare || statement.kind == StatementKind::Assign;
    if (writes && isLocal(statement.target) && statement.value && loop.varies(*statement.value))
      loop.vectors.insert(statement.target.variable());
  }

  void check(const ir::Block &block, int depth) {
    for (const ir::Statement &statement : block) {
      check(statement, depth);
      for (const ir::Block *inner : ir::blocksOf(statement)) check(*inner, depth + (isLoop(statement) ? 1 : 0));
    }
  }

  void check(const ir::Statement &statement, int depth) {
    switch (statement.kind) {
    case StatementKind::Declare:
      if (statement.length) refuse("it has a block of its own");
      if (loop.varies(statement.target)) computesIn(statement.target.type());
      break;
    case StatementKind::Assign: checkAssignment(statement, depth); break;
    case StatementKind::Evaluate:
      if (!statement.isHint) refuse("it adds entries one after another");
      break;
    case StatementKind::If:
    case StatementKind::For:
    case StatementKind::While:
    case StatementKind::DoWhile:
      if (statement.value && loop.varies(*statement.value)) refuse("what it does depends on a test at each step");
      break;
    case StatementKind::Braces: break;
    default:
      if (statement.kind != StatementKind::Break || depth == 0) refuse("its length is not known");
    }
  }

  void checkAssignment(const ir::Statement &statement, int depth) {
    const ir::Value &target = statement.target;
    if (target.kind() == ir::Value::Kind::Load) {
      if (!loop.varies(target.args()[1]) || loop.varies(target.args()[0])) refuse("its steps write to one place");
      if (target.type().isValue()) computesIn(target.type());
      stored.push_back(target);
    } else if (isLocal(target)) {
      if (!loop.varies(target)) return;
      computesIn(target.type());
      if (statement.increments && depth > locals.at(target.variable()) && target.type().isValue() &&
          target.type().domain.value().reduction == Reduction::Sum)
        loop.accumulators.insert(target.variable());
    } else if (target.isVariable() && target.type().isValue() && statement.increments) {
      computesIn(target.type());
      if (std::ranges::find(loop.totals, target) == loop.totals.end()) loop.totals.push_back(target);
      outside.push_back(target);
    } else if (setsFlag(statement) || testThatRaises(statement)) {
      outside.push_back(target);
    } else if (!isLastUseOfCounter(statement)) {
      refuse("each step depends on the one before");
    }
  }

  [[nodiscard]] bool isLastUseOfCounter(const ir::Statement &statement) const {
    const auto at = std::ranges::find_if(loop.body, [&](const ir::Statement &met) { return &met == &statement; });
    return at != loop.body.end() && loop.varies(statement.target) && statement.increments &&
           statement.value.value().is(1) && !dependsOn(ir::Block(at + 1, loop.body.end()), statement.target);
  }

  void computesIn(const ir::Type &type) {
    if (!type.isValue()) return refuse("it walks a level at each step");
    const Domain domain{type.domain.value().type, type.domain->semiring, Reduction::Sum};
    if (loop.domain && *loop.domain != domain) refuse("it computes in more than one type");
    if (!loop.domain) loop.domain = domain;
  }

  /// No step may see what another wrote.
  void checkReads() {
    const auto checkRead = [&](const ir::Value &read) {
      if (read.is(ir::Operator::Address) && !isOwnSearch(read.args()[0])) refuse("it adds entries one after another");
      if (std::ranges::find(outside, read) != outside.end()) refuse("each step depends on the one before");
      if (read.kind() != ir::Value::Kind::Load) return;
      for (const ir::Value &written : stored)
        if (written.args()[0] == read.args()[0] &&
            (written != read || !isContiguousIn(read.args()[1], loop.counted.variable)))
          refuse("it reads what another step writes");
    };
    ir::forEachStatement(loop.body, [&](const ir::Statement &statement) {
      if (statement.value) ir::forEachPart(testThatRaises(statement).value_or(*statement.value), checkRead);
    });
    for (const ir::Value &written : stored)
      for (const ir::Value &other : stored)
        if (written.args()[0] == other.args()[0] && written != other) refuse("two of its steps may write to one place");
  }
};

} // namespace

LaneAnalysis::LaneAnalysis(const ir::Statement &loop) : counted(countedOf(loop).value()), body(loop.body) {
  LaneInspector(*this).run();
}

bool LaneAnalysis::varies(const ir::Value &value) const {
  if (value.type().lanes == ir::Lanes::Tile) return true;
  if (value.isVariable())
    return vectors.contains(value.variable()) || std::ranges::find(counters, value) != counters.end();
  return std::ranges::any_of(value.args(), [&](const ir::Value &arg) { return varies(arg); });
}

} // namespace cinch
