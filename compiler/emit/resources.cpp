#include "emit/passes.hpp"
#include "support/diagnostic.hpp"

#include <algorithm>

namespace cinch {
namespace {

void takeResources(ir::Block &block, ir::Block &resources);

/// A failed set-up skips the region's code but not its tear-down, since C cannot jump out of an OpenMP region.
void placeIn(ir::Statement &region) {
  ir::Block resources;
  takeResources(region.body, resources);
  ir::Block placed;
  std::optional<ir::Value> ready;
  for (ir::Statement &resource : resources) {
    ir::append(placed, std::move(resource.start));
    if (resource.value) ready = ready ? ir::test(*ready, ir::Operator::And, *resource.value) : *resource.value;
  }
  if (ready)
    placed.push_back(ir::when(*ready, std::move(region.body)));
  else
    ir::append(placed, std::move(region.body));
  for (ir::Statement &resource : resources) ir::append(placed, std::move(resource.step));
  region.body = std::move(placed);
  if (!region.value) region.kind = ir::Statement::Kind::Braces;
}

void takeResources(ir::Block &block, ir::Block &resources) {
  using Kind = ir::Statement::Kind;
  for (ir::Statement &statement : block) {
    if (statement.kind == Kind::Region)
      placeIn(statement);
    else if (statement.kind != Kind::Resource)
      for (ir::Block *inner : ir::blocksOf(statement)) takeResources(*inner, resources);
    else if (std::ranges::none_of(resources, [&](const ir::Statement &met) { return met.target == statement.target; }))
      resources.push_back(statement);
  }
  std::erase_if(block, [](const ir::Statement &statement) { return statement.kind == Kind::Resource; });
}

} // namespace

void placeResources(ir::Module &module) {
  for (ir::Function &function : module.functions) {
    ir::Block strays;
    takeResources(function.body, strays);
    ensure(strays.empty(), "a resource stands outside all regions");
  }
}

} // namespace cinch
