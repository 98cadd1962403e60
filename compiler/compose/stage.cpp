#include "compose/stage.hpp"

#include "rewrite/rewrites.hpp"

namespace cinch {

std::set<std::string> namesIn(const Routine &routine) {
  std::set<std::string> names;
  for (const Program &stage : routine.stages) names.merge(namesIn(stage.stmt));
  return names;
}

std::string claimName(const std::string &stem, std::set<std::string> &taken) {
  std::string name = stem;
  for (int n = 2; !taken.insert(name).second; n++) name = stem + std::to_string(n);
  return name;
}

std::vector<std::string> workspacesOf(const Stmt &stmt) {
  std::vector<std::string> names;
  for (const Stmt &inner : statementsOf(stmt))
    if (const auto *where = as<Where>(inner)) names.push_back(writtenBy(where->producer)->name);
  return names;
}

void takeTensors(Program &stage, const Routine &routine) {
  stage.tensors = {{stage.result, routine.tensors.at(stage.result)}};
  for (const std::string &operand : stage.operands)
    stage.tensors[operand] = routine.tensors.at(tensorBehind(stage, operand));
  stage.mayBeMissing = routine.mayBeMissing;
  std::erase_if(stage.mayBeMissing, [&](const std::string &name) { return !stage.tensors.contains(name); });
}

void fitToStatement(Program &stage, const Routine &routine) {
  const std::vector<std::string> workspaces = workspacesOf(stage.stmt);
  const std::set<std::string> names = namesIn(stage.stmt);
  stage.result = writtenBy(stage.stmt)->name;
  std::erase_if(stage.operands,
                [&](const std::string &name) { return !reads(stage.stmt, name) || contains(workspaces, name); });
  for (const Expr &read : readsOf(stage.stmt))
    if (!contains(workspaces, read->name) && !contains(stage.operands, read->name))
      stage.operands.push_back(read->name);
  if (!contains(stage.operands, stage.previous)) stage.previous.clear();
  takeTensors(stage, routine);
  const auto isNoWorkspace = [&](const auto &setting) { return !contains(workspaces, setting.first); };
  std::erase_if(stage.workspaces, isNoWorkspace);
  std::erase_if(stage.domains, isNoWorkspace);
  std::erase_if(stage.sizes, [&](const auto &size) { return !names.contains(size.first); });
}

Program stageFor(const Equation &equation, const Program &like, const Routine &routine) {
  Program stage = like;
  stage.result = equation.lhs->name;
  stage.accumulates = equation.accumulates;
  stage.domains.clear();
  stage.tensors = routine.tensors;
  if (!stage.previous.empty()) stage.tensors[stage.previous] = routine.tensors.at(like.result);
  stage.stmt = concretize(equation, stage);
  fitToStatement(stage, routine);
  return stage;
}

Equation copyEquation(const std::string &to, const std::string &from, std::size_t order, std::set<std::string> taken) {
  Indices indices;
  for (std::size_t mode = 0; mode < order; mode++)
    indices.push_back(claimName(std::string(1, static_cast<char>('i' + mode)), taken));
  return {makeAccess(to, indices), makeAccess(from, indices)};
}

Expr nothingUnder(Semiring semiring) {
  const Expr zero = makeLiteral("0");
  return semiring == Semiring::PlusTimes ? zero : makeCompare(Relation::NotEqual, zero, zero);
}

void addTemporary(Routine &routine, const std::string &name, const Tensor &tensor) {
  routine.temporaries.push_back(name);
  routine.tensors[name] = tensor;
}

} // namespace cinch
