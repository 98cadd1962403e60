#include "emit/passes.hpp"

#include <algorithm>

namespace cinch {
namespace {

void takeRemarks(ir::Block &block, ir::Module &module) {
  using Kind = ir::Statement::Kind;
  const auto isRemark = [](const ir::Statement &statement) {
    return statement.kind == Kind::Note || statement.kind == Kind::Switch;
  };
  for (ir::Statement &statement : block) {
    for (ir::Block *inner : ir::blocksOf(statement)) takeRemarks(*inner, module);
    std::vector<std::string> &list = statement.kind == Kind::Note ? module.notes : module.switches;
    if (isRemark(statement) && std::ranges::find(list, statement.comment) == list.end())
      list.push_back(statement.comment);
  }
  std::erase_if(block, isRemark);
}

} // namespace

void collectRemarks(ir::Module &module) {
  for (ir::Function &function : module.functions) takeRemarks(function.body, module);
  std::ranges::sort(module.switches);
}

} // namespace cinch
