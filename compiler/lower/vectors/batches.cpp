#include "lower/vectors/counted.hpp"
#include "lower/vectors/passes.hpp"

#include <algorithm>

namespace cinch {
namespace {

using Kind = ir::Statement::Kind;

/// Enough to fill many vectors, and few enough that the rows are still in cache when the loop comes back to them.
constexpr std::int64_t stepsInBatch = 128;

bool hasSlowCall(const ir::Value &value) { return ir::hasPart(value, isSlowCall); }

/// The outermost call that has a vector form.
std::optional<ir::Value> slowCallIn(const ir::Value &value) {
  if (isSlowCall(value)) return isReal(value.type().domain.value().type) ? std::optional(value) : std::nullopt;
  const auto arg = std::ranges::find_if(value.args(), hasSlowCall);
  return arg == value.args().end() ? std::nullopt : slowCallIn(*arg);
}

bool tests(const ir::Value &part) { return part.kind() == ir::Value::Kind::Select && hasSlowCall(part); }

bool guardsReads(const ir::Value &part) { return tests(part) && part.args()[0].type() != ir::type::mark; }

bool assigns(const ir::Block &block, const ir::Value &variable) {
  bool found = false;
  ir::forEachStatement(block, [&](const ir::Statement &statement) {
    found = found || (statement.kind == Kind::Assign && statement.target == variable);
  });
  return found;
}

/// The call of an assignment, or of the first under an `if`, if it may be made whatever the tests around it say.
std::optional<ir::Value> callOf(const ir::Statement &statement) {
  const bool isGuarded = statement.kind == Kind::If && !statement.body.empty();
  const ir::Statement &write = isGuarded ? statement.body.front() : statement;
  if (write.kind != Kind::Assign) return std::nullopt;
  const std::optional<ir::Value> call = slowCallIn(write.value.value());
  const auto reads = [](const ir::Value &part) {
    return part.kind() == ir::Value::Kind::Load || part.kind() == ir::Value::Kind::Call;
  };
  const auto changes = [&](const ir::Value &part) { return assigns({statement}, part); };
  if (!call || ir::hasPart(*call, tests) || ir::hasPart(*call, changes)) return std::nullopt;
  return (isGuarded || ir::hasPart(*write.value, guardsReads)) && ir::hasPart(*call, reads) ? std::nullopt : call;
}

/// Whether the statements change only variables of their own, and read none that the `rest` of their loop changes.
bool mayRunAhead(const ir::Block &block, const ir::Block &rest) {
  bool holds = true;
  ir::forEachStatement(block, [&](const ir::Statement &statement) {
    if (statement.kind == Kind::Assign) holds = holds && declares(block, statement.target);
    if (statement.kind == Kind::Declare)
      holds = holds && !statement.length && statement.target.type().kind != ir::Type::Kind::Record;
    holds = holds && (statement.kind != Kind::Evaluate || statement.isHint) && statement.kind != Kind::Return;
  });
  ir::forEachValue(block, [&](const ir::Value &part) {
    holds = holds && !part.is(ir::Operator::Address) &&
            (!part.isVariable() || declares(block, part) || !assigns(rest, part));
  });
  return holds;
}

/// One loop as three over a batch of its steps: up to the call, the call, and the rest.
class Batch {
public:
  Batch(const ir::Statement &whole, const CountedLoop &counted) : loop(whole), range(counted) {}

  ir::Statement split(ir::Block before, const ir::Value &call, ir::Block after) {
    const ir::Value result = slot(range.own("_result", call.type()));
    const ir::Statement calling = ir::assign(result, fromSlots(call));
    ir::Block caller{after.front()};
    replace(caller, call, result);
    after.front() = std::move(caller.front());
    for (auto statement = before.rbegin(); statement != before.rend(); ++statement)
      if (statement->kind == Kind::Declare && dependsOn(after, statement->target))
        after.insert(after.begin(), declaredAgain(*statement, before));
    ir::append(before, std::move(saves));
    for (ir::Block &body : std::array{std::move(before), ir::Block{calling}, std::move(after)}) {
      arrays.push_back(range.block().around(std::move(body)));
      arrays.back().over = loop.over;
    }
    ir::Statement batches = range.overBlocks(stepsInBatch, std::move(arrays));
    batches.comment = loop.comment;
    return batches;
  }

private:
  const ir::Statement &loop;
  const CountedLoop &range;
  ir::Block arrays;
  ir::Block saves;
  int arguments = 0;

  /// This step's place in a new array, which is named after the variable.
  ir::Value slot(const ir::Value &variable) {
    const ir::Value array = companionOf(variable, "_batch", variable.type().pointer());
    arrays.push_back(ir::declareArray(array, stepsInBatch));
    return array[range.variable - range.block().first];
  }

  ir::Value savedAs(const ir::Value &variable, const ir::Value &value) {
    saves.push_back(ir::assign(slot(variable), value));
    return saves.back().target;
  }

  ir::Value fromSlots(const ir::Value &value) {
    if (value.kind() == ir::Value::Kind::Literal) return value;
    if (!hasSlowCall(value))
      return savedAs(range.own("_argument" + (++arguments == 1 ? "" : std::to_string(arguments)), value.type()), value);
    std::vector<ir::Value> args;
    for (const ir::Value &arg : value.args()) args.push_back(fromSlots(arg));
    return value.withArgs(std::move(args));
  }

  /// A variable that the first loop changes comes from an array, and any other is worked out again.
  ir::Statement declaredAgain(ir::Statement declaration, const ir::Block &before) {
    const auto changes = [&](const ir::Value &part) { return part.isVariable() && assigns(before, part); };
    if (changes(declaration.target) || (declaration.value && ir::hasPart(*declaration.value, changes)))
      declaration.value = savedAs(declaration.target, declaration.target);
    declaration.comment.clear();
    return declaration;
  }
};

std::optional<ir::Statement> inBatches(const ir::Statement &loop, ir::Module &module) {
  const std::optional<CountedLoop> range = countedOf(loop);
  if (!range || loop.unroll > 0 || loop.over.value().length.value_or(stepsInBatch) < stepsInBatch) return std::nullopt;
  const auto caller =
      std::ranges::find_if(loop.body, [](const ir::Statement &statement) { return callOf(statement).has_value(); });
  if (caller == loop.body.end()) return std::nullopt;
  const ir::Block before(loop.body.begin(), caller);
  const ir::Block rest(caller, loop.body.end());
  if (!hasLoop(loop.body) || !mayRunAhead(before, rest)) return std::nullopt;
  const ir::Value call = callOf(*caller).value();
  addNote(module,
          "the loop over " + loop.over.value().index + " calls " + call.text() + " for a batch of steps at once");
  return Batch(loop, *range).split(before, call, rest);
}

void batchIn(ir::Block &block, ir::Module &module) {
  for (ir::Statement &statement : block) {
    if (statement.isVector) continue;
    batchIn(statement.body, module);
    batchIn(statement.otherwise, module);
    if (std::optional<ir::Statement> batched = inBatches(statement, module)) statement = std::move(*batched);
  }
}

} // namespace

void batchCalls(ir::Module &module) {
  for (ir::Function &function : module.functions) batchIn(function.body, module);
}

} // namespace cinch
