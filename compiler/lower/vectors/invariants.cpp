#include "lower/vectors/counted.hpp"
#include "lower/vectors/passes.hpp"

#include <algorithm>

namespace cinch {
namespace {

bool storesElements(const ir::Block &body) {
  return std::ranges::any_of(body, [](const ir::Statement &statement) {
    return statement.kind == ir::Statement::Kind::Assign && statement.target.kind() == ir::Value::Kind::Load;
  });
}

class InvariantHoister {
public:
  explicit InvariantHoister(const ir::Block &function) {
    ir::forEachStatement(function, [&](const ir::Statement &statement) {
      if (statement.kind == ir::Statement::Kind::Declare)
        (statement.isFixed ? unwritten : written).push_back(statement.target);
    });
  }

  void hoistIn(ir::Block &block) const {
    for (ir::Statement &statement : block) {
      hoistIn(statement.body);
      hoistIn(statement.otherwise);
      const std::optional<CountedLoop> range = countedOf(statement);
      if (range && !statement.over.value().length && !hasLoop(statement.body) && storesElements(statement.body))
        hoistFrom(statement, *range);
    }
  }

private:
  std::vector<ir::Value> unwritten;
  std::vector<ir::Value> written;

  [[nodiscard]] bool isSteady(const ir::Value &load, const ir::Statement &loop) const {
    const ir::Value &array = load.args()[0];
    bool holds = std::ranges::count(unwritten, array) > 0 && std::ranges::count(written, array) == 0;
    ir::forEachStatement({loop}, [&](const ir::Statement &statement) {
      holds = holds && statement.kind != ir::Statement::Kind::Break &&
              !(statement.target.isVariable() && dependsOn(load, statement.target));
    });
    return holds;
  }

  /// Only what every iteration evaluates, since anything else may lie outside its array.
  void findLoads(const ir::Value &value, const ir::Statement &loop, std::vector<ir::Value> &found) const {
    if (!value.type().isValue() || value.kind() == ir::Value::Kind::Select) return;
    if (value.kind() != ir::Value::Kind::Load)
      for (const ir::Value &arg : value.args()) findLoads(arg, loop, found);
    else if (isSteady(value, loop) && std::ranges::count(found, value) == 0)
      found.push_back(value);
  }

  void hoistFrom(ir::Statement &loop, const CountedLoop &range) const {
    std::vector<ir::Value> loads;
    for (const ir::Statement &statement : loop.body)
      if (statement.kind == ir::Statement::Kind::Assign) findLoads(statement.value.value(), loop, loads);
    if (loads.empty()) return;
    ir::Statement guarded = ir::when(ir::test(range.first, ir::Operator::Less, range.last), {});
    for (const ir::Value &load : loads) {
      ir::Variable name = companionOf(load.args()[0], "_here", load.type()).variable();
      name.owner += ' ' + std::to_string(guarded.body.size());
      guarded.body.push_back(ir::define(ir::variable(name, load.type()), load));
      replace(loop.body, load, guarded.body.back().target);
    }
    std::swap(guarded.comment, loop.comment);
    guarded.body.push_back(std::move(loop));
    loop = std::move(guarded);
  }
};

} // namespace

void hoistInvariants(ir::Module &module) {
  for (ir::Function &function : module.functions) InvariantHoister(function.body).hoistIn(function.body);
}

} // namespace cinch
