#include "lower/storage/fiber.hpp"

#include <algorithm>

namespace cinch {
namespace {

ir::Value parentPosition(const Fiber &fiber, const Expr &lhs, const Scope &scope) {
  ir::Value position = 0;
  for (const Level &level : fiber.above)
    position = position * scope.sizeOf(lhs->name, level.mode) + scope.coordinates.at(lhs->indices[level.mode]);
  return position;
}

void findFiber(const Fiber &fiber, const Expr &lhs, const Scope &scope, ir::Block &out) {
  if (fiber.listed) {
    out.push_back(ir::declare(fiber.position, 0));
    out.push_back(ir::declare(fiber.end, 0));
    out.push_back(ir::evaluate("cinch_find_fiber",
                               {var::argument(lhs->name), ir::countList(scope.coordinatesOf(lhs, fiber.above)),
                                ir::address(fiber.position), ir::address(fiber.end)}));
    return;
  }
  const ir::Value pos = var::pos(lhs->name, fiber.above.size());
  const ir::Value parent = parentPosition(fiber, lhs, scope);
  out.push_back(ir::declare(fiber.position, pos[parent]));
  out.push_back(ir::define(fiber.end, pos[parent + 1]));
}

ir::Statement endFiber(const Fiber &fiber, const Expr &lhs, const Scope &scope) {
  const ir::Value count = fiber.position - fiber.part.field("size", ir::type::count);
  if (!fiber.listed)
    return ir::evaluate("cinch_part_end_row", {ir::address(fiber.part), parentPosition(fiber, lhs, scope), count});
  return ir::evaluate("cinch_part_end_fiber",
                      {ir::address(fiber.part), ir::countList(scope.coordinatesOf(lhs, fiber.above)), count});
}

} // namespace

Fiber::Fiber(const Scope &scope) {
  const std::string &name = scope.program().result;
  const Format &format = scope.program().tensors.at(name).format;
  const auto last = format.begin() + static_cast<std::ptrdiff_t>(sparseDepth(format)) - 1;
  above = {format.begin(), last};
  level = *last;
  block = {last + 1, format.end()};
  const std::string number = std::to_string(above.size());
  const Domain domain = scope.program().domainOf(name);
  crd = var::crd(name, above.size());
  vals = scope.valuesOf(name);
  position = ir::variable({"result", 'p' + name + number}, ir::type::count);
  end = ir::variable({"result", 'p' + name + number + "_end"}, ir::type::count);
  builder = var::ofTensor(name, "_builder", ir::type::record("cinch_builder", domain));
  part = var::ofTensor(name, "_part", ir::type::record("cinch_part", domain));
  bound = var::ofTensor(name, "_bound", ir::type::amount);
  listed = scope.program().accumulates || sparseDepth(above) > 0;
}

void refuseThreadsInFiber(const Stmt &stmt) {
  const Loop &loop = as<Forall>(stmt)->loop;
  throw UserError(loop.span,
                  "cannot parallelize '" + loop.name +
                      "': its threads would append to one fiber of the sparse result '" + writtenBy(stmt)->name + "'",
                  "parallelize the outermost loop, or write the result through a workspace");
}

void writeFiber(const Expr &lhs, const ir::Value &bound, const Scope &scope, ir::Block &out, const Emit &fill) {
  const Fiber fiber(scope);
  if (scope.pass == Pass::Bound) {
    scope.target->write(lhs, bound, true, scope, out);
    return;
  }
  if (scope.pass == Pass::Compute) {
    findFiber(fiber, lhs, scope, out);
    fill(scope, out);
    return;
  }
  ir::Block body{ir::declare(fiber.crd, fiber.part.field("crd", fiber.crd.type())),
                 ir::declare(fiber.vals, fiber.part.field("vals", fiber.vals.type())),
                 ir::declare(fiber.position, fiber.part.field("size", ir::type::count))};
  fill(scope, body);
  body.push_back(endFiber(fiber, lhs, scope));
  out.push_back(
      ir::when(ir::call(ir::type::flag, "cinch_part_reserve", {ir::address(fiber.part), bound}), std::move(body)));
}

} // namespace cinch
