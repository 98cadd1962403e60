#include "notation/coverage.hpp"

#include "notation/pattern.hpp"

#include <algorithm>

namespace cinch {
namespace {

std::set<std::size_t> allModesOf(const Expr &access) {
  std::set<std::size_t> modes;
  for (std::size_t mode = 0; mode < access->indices.size(); mode++) modes.insert(mode);
  return modes;
}

class CoverageFinder {
public:
  struct Place {
    std::set<std::size_t> modes; ///< of the written tensor, that are asked about
    std::set<Index> varying;     ///< the indices that its entries should not depend on
    std::set<Index> bound;
    std::set<Index> lifetime; ///< bound since the written tensor began
  };

  explicit CoverageFinder(const Program &examined) : program(examined) {}

  /// Of the tensor that begins at `stmt`. Its producers are judged over its indices as well as their own.
  Coverage ofTensor(const Stmt &stmt, const std::set<std::size_t> &modes, Place place) {
    const std::string tensor = writtenBy(stmt)->name;
    for (const Expr &access : accessesOf(stmt))
      if (access->name == tensor)
        for (const std::size_t mode : modes) place.varying.insert(access->indices[mode]);
    place.modes = modes;
    place.lifetime.clear();
    return of(stmt, place);
  }

private:
  struct Workspace {
    Expr written;
    std::set<Index> outer; ///< bound around its `where`
    Coverage coverage;
    bool varies; ///< its producer depends on a varying index that is bound outside it
  };

  const Program &program;
  std::map<std::string, Workspace> workspaces;

  Coverage of(const Stmt &stmt, Place place) {
    if (const auto *assign = as<Assign>(stmt)) return of(*assign, place);
    if (const auto *forall = as<Forall>(stmt)) {
      place.bound.insert(forall->loop.index);
      place.lifetime.insert(forall->loop.index);
      return of(forall->body, place);
    }
    if (const auto *where = as<Where>(stmt)) {
      const Expr written = writtenBy(where->producer);
      const Coverage coverage = ofTensor(where->producer, allModesOf(written), place);
      workspaces[written->name] = {written, place.bound, coverage, varies(where->producer, place)};
      return of(where->consumer, place);
    }
    std::vector<Coverage> steps;
    for (const Stmt &step : childrenOf(stmt)) steps.push_back(of(step, place));
    return ofUnion(steps);
  }

  static Coverage ofUnion(const std::vector<Coverage> &parts) {
    return std::ranges::min(parts) == Coverage::Full ? Coverage::Full : std::ranges::max(parts);
  }

  /// A sum's range may be empty, and a diagonal leaves the other entries out.
  [[nodiscard]] Coverage of(const Assign &assign, const Place &place) const {
    const Indices &left = assign.lhs->indices;
    for (const std::size_t mode : place.modes)
      if (std::ranges::count(left, left[mode]) > 1) return Coverage::Uneven;
    const bool sums = std::ranges::any_of(place.lifetime, [&](const Index &index) { return !uses(assign.lhs, index); });
    return std::max(of(assign.rhs, place), sums ? Coverage::Even : Coverage::Full);
  }

  [[nodiscard]] Coverage of(const Expr &expr, const Place &place) const {
    using Kind = PresenceRule::Kind;
    const PresenceRule rule = presenceRuleOf(expr);
    std::vector<Coverage> args;
    args.reserve(expr->args.size());
    for (const Expr &arg : expr->args) args.push_back(of(arg, place));
    switch (rule.kind) {
    case Kind::Tensor: return ofAccess(expr, place);
    case Kind::Always: return Coverage::Full;
    case Kind::All: return std::ranges::max(args);
    case Kind::Any: return ofUnion(args);
    case Kind::Only: return args[rule.arg];
    case Kind::Complement: return std::max(args.front(), Coverage::Even);
    case Kind::ByValue:
    case Kind::Located: break;
    }
    return varies(expr, place) ? Coverage::Uneven : Coverage::Even;
  }

  [[nodiscard]] Coverage ofAccess(const Expr &access, const Place &place) const {
    if (const auto found = workspaces.find(access->name); found != workspaces.end()) {
      const Workspace &workspace = found->second;
      Coverage coverage = workspace.coverage;
      for (std::size_t mode = 0; mode < access->indices.size(); mode++)
        if (const Index &index = workspace.written->indices[mode];
            workspace.outer.contains(index) && index != access->indices[mode])
          coverage = Coverage::Uneven;
      return varies(access, place) ? coverage : std::min(coverage, Coverage::Even);
    }
    const Format &format = program.tensors.at(access->name).format;
    if (sparseDepth(format) == 0) return program.mayBeMissing.contains(access->name) ? Coverage::Even : Coverage::Full;
    for (std::size_t level = 0; level < sparseDepth(format); level++)
      if (place.varying.contains(access->indices[format[level].mode])) return Coverage::Uneven;
    return Coverage::Even;
  }

  [[nodiscard]] bool anyVaries(const std::vector<Expr> &reads) const {
    return std::ranges::any_of(reads, [&](const Expr &read) {
      const auto workspace = workspaces.find(read->name);
      return workspace != workspaces.end() && workspace->second.varies;
    });
  }

  template <class Tree> [[nodiscard]] bool varies(const Tree &tree, const Place &place) const {
    return std::ranges::any_of(place.varying, [&](const Index &index) { return uses(tree, index); }) ||
           anyVaries(accessesOf(tree));
  }
};

} // namespace

Coverage coverageOf(const Program &program, const std::set<std::size_t> &modes) {
  return CoverageFinder(program).ofTensor(program.stmt, modes, {});
}

Coverage coverageOf(const Program &program) { return coverageOf(program, allModesOf(writtenBy(program.stmt))); }

} // namespace cinch
