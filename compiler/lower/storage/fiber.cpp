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
    out.push_back(ir::declare(ir::type::count, fiber.position, 0));
    out.push_back(ir::declare(ir::type::count, fiber.end, 0));
    out.push_back(
        ir::evaluate("cinch_find_fiber", {scope.local(lhs->name), ir::countList(scope.coordinatesOf(lhs, fiber.above)),
                                          ir::address(fiber.position), ir::address(fiber.end)}));
    return;
  }
  const ir::Value pos = scope.local(lhs->name, "_pos" + std::to_string(fiber.above.size()));
  const ir::Value parent = parentPosition(fiber, lhs, scope);
  out.push_back(ir::declare(ir::type::count, fiber.position, pos[parent]));
  out.push_back(ir::declare(ir::type::fixedCount, fiber.end, pos[parent + 1]));
}

ir::Statement endFiber(const Fiber &fiber, const Expr &lhs, const Scope &scope) {
  const ir::Value count = fiber.position - fiber.part.dot("size");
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
  crd = scope.local(name, "_crd" + number);
  vals = scope.local(name, "_vals");
  position = scope.context->names.get("result", 'p' + name + number);
  end = scope.context->names.get("result", 'p' + name + number + "_end");
  builder = scope.local(name, "_builder");
  part = scope.local(name, "_part");
  bound = scope.local(name, "_bound");
  listed = scope.program().accumulates || sparseDepth(above) > 0;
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
  ir::Block body{ir::declare(ir::type::indices, fiber.crd, fiber.part.dot("crd")),
                 ir::declare(ir::type::values, fiber.vals, fiber.part.dot("vals")),
                 ir::declare(ir::type::count, fiber.position, fiber.part.dot("size"))};
  fill(scope, body);
  body.push_back(endFiber(fiber, lhs, scope));
  out.push_back(ir::when(ir::call("cinch_part_reserve", {ir::address(fiber.part), bound}), std::move(body)));
}

} // namespace cinch
