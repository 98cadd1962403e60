#include "lower/prepare/state.hpp"

#include "lower/kernels/arguments.hpp"
#include "lower/levels/readable.hpp"

#include <algorithm>

namespace cinch {
namespace {

constexpr const char *ownPlan = "cinch_own_plan";

class MarkedSums final : public Readable {
public:
  [[nodiscard]] Condition stored(const Expr &access, const Scope &scope) const override {
    const Index &index = access->indices.front();
    if (!scope.isBound(index)) return Condition::always();
    return Condition::test(access->name + '/' + index, marksOf(access->name)[scope.coordinates.at(index)]);
  }

  [[nodiscard]] ir::Value value(const Expr &access, const Scope &scope) const override {
    return scope.valuesOf(access->name)[scope.coordinates.at(access->indices.front())];
  }

  static ir::Value marksOf(const std::string &tensor) {
    return var::ofTensor(tensor, "_marks", ir::type::mark.pointer());
  }
};

} // namespace

ir::Value planVariable() { return var::own("plan", ir::type::record(ownPlan).pointer()); }

ir::Value planBase() { return ir::address(planVariable().field("base", ir::type::record("cinch_plan"))); }

PlanState::PlanState() : record{"What a plan of this kernel holds, beside its temporaries.", ownPlan, {}} {
  record.fields.push_back(ir::declare(ir::variable({"", "base"}, ir::type::record("cinch_plan"))));
}

ir::Value PlanState::addField(const std::string &wanted, const std::string &type) {
  // The user's name stands first, and must not look like one of the helpers'.
  const std::string stem =
      wanted.starts_with("cinch_") || wanted.starts_with("CINCH_") || wanted.starts_with('_') ? 'u' + wanted : wanted;
  std::string name = stem;
  const auto hasName = [&](const ir::Statement &field) { return field.target.variable().name == name; };
  for (int copy = 2; std::ranges::any_of(record.fields, hasName); copy++) name = stem + std::to_string(copy);
  record.fields.push_back(ir::declare(ir::variable({"", name}, ir::type::record(type))));
  return ir::address(planVariable().field(name, ir::type::record(type)));
}

Scope openStep(const Context &context, Pass pass, const PlanState &state, ir::Block &out) {
  Scope scope(context, pass);
  declareSizes(scope, describedSizes(), out);
  unpackOperands(scope, out);
  for (const std::string &operand : context.program.operands) {
    if (!state.slices.contains(operand)) continue;
    const ir::Value marks = MarkedSums::marksOf(operand);
    out.push_back(ir::define(marks, ir::call(marks.type(), "cinch_slices_marks", {state.slices.at(operand)})));
    scope.sources[operand] = std::make_shared<MarkedSums>();
  }
  countEntries(context.program.operands, false, out);
  scope.work = workOf(scope);
  return scope;
}

void Unwritten::write(const Expr & /*lhs*/, const ir::Value & /*value*/, bool /*increments*/, const Scope & /*scope*/,
                      ir::Block & /*out*/) const {}

std::shared_ptr<const Target> Unwritten::forThread(const Stmt & /*loop*/, const Scope & /*scope*/,
                                                   ir::Block & /*out*/) const {
  throw InternalError("a loop that only one thread may run has threads");
}

} // namespace cinch
