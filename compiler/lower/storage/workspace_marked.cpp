// A vector that is filled once a call, over a range that is stored densely anyway: values, and a mark for each.
#include "lower/storage/cell.hpp"
#include "lower/storage/workspace.hpp"

namespace cinch {
namespace {

class Marked final : public Target, public Readable {
public:
  Marked(const Produced &produced, const Scope &scope)
      : vals(scope.valuesOf(produced.name)), marks(var::ofTensor(produced.name, "_marks", ir::type::mark.pointer())),
        levels(produced.strategy.levels) {}

  bool enter(const Stmt &stmt, const Scope &scope, ir::Block &out) const override {
    return accumulatesLocally(stmt, levels, scope, out);
  }

  void write(const Expr &lhs, const ir::Value &entry, bool increments, const Scope &scope,
             ir::Block &out) const override {
    if (scope.hasValues()) out.push_back(ir::assign(value(lhs, scope), entry, increments));
    out.push_back(ir::assign(marks[coordinate(lhs, scope)], 1));
  }

  /// The strategy is only chosen where threads write different entries.
  [[nodiscard]] std::shared_ptr<const Target> forThread(const Stmt & /*loop*/, const Scope & /*scope*/,
                                                        ir::Block & /*out*/) const override {
    return shared_from_this();
  }

  [[nodiscard]] bool allowsSimd(const Stmt &loop) const override {
    return writtenIndex(loop, levels.front().mode) == as<Forall>(loop)->loop.index;
  }

  [[nodiscard]] Condition stored(const Expr &access, const Scope &scope) const override {
    if (!scope.binds(access, levels)) return Condition::always();
    return Condition::test(access->name + '/' + access->indices[levels.front().mode], marks[coordinate(access, scope)]);
  }

  [[nodiscard]] ir::Value value(const Expr &access, const Scope &scope) const override {
    return vals[coordinate(access, scope)];
  }

  ir::Value vals;
  ir::Value marks;

private:
  Format levels;

  [[nodiscard]] ir::Value coordinate(const Expr &access, const Scope &scope) const {
    return scope.coordinatesOf(access, levels).front();
  }
};

} // namespace

Workspace markedWorkspace(const Produced &produced, const Scope &scope) {
  const auto marked = std::make_shared<Marked>(produced, scope);
  const ir::Value size = produced.sizes(scope).front();
  const ir::Value status = ir::address(var::status());
  Workspace workspace;
  const auto allocate = [&](const ir::Value &array, const char *function) {
    workspace.beforeProducer.push_back(
        ir::resource(array, {ir::declare(array, ir::call(array.type(), function, {size, status}))},
                     {ir::evaluate("free", {array})}, array));
  };
  allocate(marked->marks, "cinch_marks");
  if (scope.hasValues()) {
    allocate(marked->vals, "cinch_array");
    workspace.beforeProducer.push_back(ir::evaluate("cinch_fill", {marked->vals, size}));
  }
  workspace.target = marked;
  workspace.source = marked;
  return workspace;
}

} // namespace cinch
