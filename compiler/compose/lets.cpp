// A `let` becomes the producer of a `where` around the stage that reads it. By the paper's equivalences the `where`
// then moves inward: into the one part that reads it, and under each loop that slices it on both sides. It passes no
// other loop, so each entry is still computed at most once.
#include "compose/passes.hpp"
#include "notation/conditions.hpp"
#include "notation/names.hpp"
#include "notation/print.hpp"
#include "notation/recurrence.hpp"
#include "notation/rename.hpp"
#include "parse/limits.hpp"
#include "rewrite/sites.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace cinch {
namespace {

/// Equal for two indices that are sure to have one size: their range in the routine, or else their fixed size.
using SizeClass = std::pair<std::optional<std::size_t>, std::optional<std::int64_t>>;

std::map<Index, SizeClass> sizeClassesOf(const Program &stage, const Ranges &ofRoutine) {
  const Ranges own = rangesOf(stage);
  std::map<std::size_t, std::size_t> inRoutine;
  for (const auto &[tensor, declared] : stage.tensors)
    for (std::size_t mode = 0; mode < declared.format.size(); mode++)
      inRoutine[own.ofTensor.at(tensor)[mode]] = ofRoutine.ofTensor.at(tensorBehind(stage, tensor))[mode];
  std::map<Index, SizeClass> classes;
  for (const auto &[index, range] : own.ofIndex)
    classes[index] =
        inRoutine.contains(range) ? SizeClass{inRoutine.at(range), {}} : SizeClass{{}, own.all[range].fixed};
  return classes;
}

std::vector<Expr> nodesOnRightSides(const Stmt &stmt) {
  std::vector<Expr> nodes;
  for (const Stmt &inner : statementsOf(stmt))
    if (const auto *assign = as<Assign>(inner)) std::ranges::copy(nodesOf(assign->rhs), std::back_inserter(nodes));
  return nodes;
}

bool isLocated(const Stmt &stmt, const Index &index) {
  return std::ranges::any_of(nodesOnRightSides(stmt),
                             [&](const Expr &node) { return node->op == Op::Locate && node->indices[0] == index; });
}

/// Whether a tensor other than `except` lists the coordinates of the index.
bool isListed(const Program &program, const Stmt &stmt, const Index &index, const std::string &except) {
  return std::ranges::any_of(readsOf(stmt), [&](const Expr &read) {
    return read->name != except && std::ranges::any_of(levelsOf(program, read->name), [&](const Level &level) {
             return level.kind != LevelKind::Dense && read->indices[level.mode] == index;
           });
  });
}

/// The index that every access to the tensor has at this mode, if they agree.
std::optional<Index> commonIndex(const Stmt &stmt, const std::string &tensor, std::size_t mode) {
  std::set<Index> indices;
  for (const Expr &access : accessesOf(stmt))
    if (access->name == tensor) indices.insert(access->indices[mode]);
  return indices.size() == 1 ? std::optional(*indices.begin()) : std::nullopt;
}

class LetPlacer {
public:
  LetPlacer(const Program &let, Program &into, const Ranges &ranges, bool builtWhole)
      : producer(let), stage(into), ofRoutine(ranges), isWhole(builtWhole), rest(nestOf(let.stmt)) {}

  Stmt place(const Stmt &stmt) {
    if (const auto *forall = as<Forall>(stmt))
      return share(*forall) ? makeForall(forall->loop, place(forall->body)) : surround(stmt);
    std::vector<Stmt> children = childrenOf(stmt);
    const auto readsIt = [&](const Stmt &child) { return reads(child, producer.result); };
    if (std::ranges::count_if(children, readsIt) != 1) return surround(stmt);
    Stmt &reader = *std::ranges::find_if(children, readsIt);
    reader = place(reader);
    return withChildren(stmt, children);
  }

  /// The modes that no shared loop slices.
  [[nodiscard]] std::size_t modesLeft() const {
    return producer.tensors.at(producer.result).format.size() - bound.size();
  }

  [[nodiscard]] std::string remark() const {
    const std::size_t left = modesLeft();
    const char *kept = left == 0 ? "a scalar" : bound.empty() ? "a whole workspace" : left == 1 ? "a row" : "a slice";
    return fmt::format(
        "{} is fused with the statement of {}{}, as {}{}", producer.result, stage.result,
        bound.empty() ? "" : fmt::format(" inside loop{} {}", bound.size() > 1 ? "s" : "", fmt::join(bound, ", ")),
        kept, left == 0 || obstacle.empty() ? "" : ": " + obstacle);
  }

private:
  const Program &producer;
  Program &stage;
  const Ranges &ofRoutine;
  bool isWhole;
  Nest rest;       ///< of the producer, without the loops that are shared
  Renaming shared; ///< the producer's index of each of those, and the stage's
  Indices bound;
  std::string obstacle; ///< to sharing the next loop

  bool share(const Forall &forall) {
    const Index &index = forall.loop.index;
    obstacle = fmt::format("each iteration of loop {} reads more than its own part", index);
    for (std::size_t mode = 0; mode < writtenBy(producer.stmt)->indices.size(); mode++) {
      const std::optional<Index> own = commonIndex(producer.stmt, producer.result, mode);
      if (!own || commonIndex(forall.body, producer.result, mode) != index) continue;
      const auto loop = std::ranges::find(rest.loops, *own, &Loop::index);
      obstacle = loop == rest.loops.end() || (loop != rest.loops.begin() && !loop->provisional)
                     ? fmt::format("its own loop over {} is not outermost", *own)
                     : objection(*own, forall);
      if (!obstacle.empty()) return false;
      rest.loops.erase(loop);
      shared[*own] = index;
      bound.push_back(index);
      return true;
    }
    return false;
  }

  /// Why the producer would be slower with its loop over `own` next; empty if it would not.
  [[nodiscard]] std::string objection(const Index &own, const Forall &reader) const {
    if (isWhole) return "it has a tensor format";
    if (isLocated(producer.stmt, own) || isLocated(reader.body, reader.loop.index))
      return fmt::format("a subscript decides {}", reader.loop.index);
    const bool picks =
        isListed(stage, reader.body, reader.loop.index, producer.result) || isListed(producer, producer.stmt, own, "");
    for (const Expr &read : readsOf(producer.stmt)) {
      const Format &levels = levelsOf(producer, read->name);
      const auto indexAt = [&](const Level &level) { return read->indices[level.mode]; };
      const auto level = std::ranges::find(levels, own, indexAt);
      const auto above =
          std::find_if(levels.begin(), level, [&](const Level &outer) { return !shared.contains(indexAt(outer)); });
      if (level == levels.end() || above == level) continue;
      const bool sumsRows = level + 1 == levels.end() && !picks && !uses(writtenBy(producer.stmt), indexAt(*above));
      if (sparseDepth(levels) > 0 || sumsRows)
        return fmt::format("{} stores {} under {}", toString(read), own, indexAt(*above));
    }
    return "";
  }

  /// The producer's other indices keep their names, unless the stage has the name bound here or with another size.
  Stmt surround(const Stmt &consumer) {
    const std::map<Index, SizeClass> theirs = sizeClassesOf(stage, ofRoutine);
    std::set<std::string> taken = namesIn(stage.stmt);
    taken.merge(namesIn(producer.stmt));
    Renaming names = shared;
    for (const auto &[index, size] : sizeClassesOf(producer, ofRoutine)) {
      const bool clashes = contains(bound, index) || (theirs.contains(index) && theirs.at(index) != size);
      if (!names.contains(index)) names[index] = clashes ? claimName(index, taken) : index;
      if (producer.sizes.contains(index)) stage.sizes[names[index]] = producer.sizes.at(index);
    }
    return makeWhere(consumer, withIndicesRenamed(toStmt(rest), names));
  }
};

/// Gives `program`'s workspaces other names where `other` has theirs.
void renameApart(Program &program, const Program &other, std::set<std::string> &taken) {
  const std::set<std::string> theirs = namesIn(other.stmt);
  Renaming names;
  for (const std::string &workspace : workspacesOf(program.stmt))
    if (theirs.contains(workspace)) names[workspace] = claimName(workspace + '_', taken);
  renameWorkspaces(program, names);
}

class LetFuser {
public:
  LetFuser(Routine &whole, const std::map<std::string, WorkspaceFormat> &asked)
      : routine(whole), formats(asked), ranges(rangesOf(whole)), taken(namesIn(whole)) {}

  /// The remark on the `let` of this stage.
  std::string fuse(std::size_t n) {
    const std::string name = routine.stages[n].result;
    std::vector<std::size_t> readers;
    for (std::size_t later = n + 1; later < routine.stages.size(); later++)
      if (contains(routine.stages[later].operands, name)) readers.push_back(later);
    const std::string reason = readers.empty()      ? "nothing reads it"
                               : readers.size() > 1 ? fmt::format("{} stages read it", readers.size())
                                                    : objection(n, readers.front());
    if (!reason.empty()) return fmt::format("{} is kept whole, as a temporary: {}", name, reason);
    std::string remark = merge(routine.stages[n], routine.stages[readers.front()]);
    routine.stages.erase(routine.stages.begin() + static_cast<std::ptrdiff_t>(n));
    std::erase(routine.temporaries, name);
    routine.tensors.erase(name);
    routine.mayBeMissing.erase(name);
    return remark;
  }

private:
  Routine &routine;
  const std::map<std::string, WorkspaceFormat> &formats;
  Ranges ranges;
  std::set<std::string> taken;

  [[nodiscard]] std::string objection(std::size_t n, std::size_t readerAt) const {
    const Program &let = routine.stages[n];
    const Program &reader = routine.stages[readerAt];
    if (std::ranges::count(routine.stages, let.result, &Program::result) > 1) return "a recurrence writes it";
    for (std::size_t between = n + 1; between <= readerAt; between++)
      if (const Program &stage = routine.stages[between];
          contains(let.operands, stage.result) && (between < readerAt || recurrenceOf(stage)))
        return fmt::format("{} changes before it is read", stage.result);
    if (tensorsInSubscripts(reader.stmt).contains(let.result)) return "it stands in a subscript";
    if (boundsCoordinates(let.result, reader)) return "it is compared as a coordinate is";
    const auto loopsOf = [](const Program &program) { return rangesOf(program).ofIndex.size(); };
    if (nodesOnRightSides(let.stmt).size() + nodesOnRightSides(reader.stmt).size() > maxAccesses ||
        loopsOf(let) + loopsOf(reader) > maxIndices / 2)
      return "the fused statement would be too large";
    return needsTwoOrders(let, reader) ? "its rows are read along different indices" : "";
  }

  /// A sparse workspace is sorted for one of its reads, and the others would scan it. The planner can turn a tensor.
  [[nodiscard]] bool needsTwoOrders(const Program &let, Program reader) const {
    const Format &levels = let.tensors.at(let.result).format;
    if (formats.contains(let.result) || sparseDepth(levels) < 2 || std::ranges::all_of(levels, [&](const Level &level) {
          return commonIndex(reader.stmt, let.result, level.mode).has_value();
        }))
      return false;
    LetPlacer placer(let, reader, ranges, false);
    placer.place(Stmt(reader.stmt));
    return placer.modesLeft() > 1;
  }

  /// Coordinate arithmetic has only scalars that are tensors.
  static bool boundsCoordinates(const std::string &scalar, const Program &reader) {
    return std::ranges::any_of(nodesOnRightSides(reader.stmt), [&](const Expr &node) {
      return node->op == Op::Compare && std::ranges::any_of(node->args, [&](const Expr &side) {
               return isCoordinateArithmetic(side, reader) &&
                      std::ranges::count(accessesOf(side), scalar, &ExprNode::name) > 0;
             });
    });
  }

  std::string merge(Program let, Program &stage) {
    renameApart(let, stage, taken);
    renameApart(stage, let, taken);
    const auto asked = formats.find(let.result);
    const WorkspaceFormat format = asked == formats.end() ? WorkspaceFormat{} : asked->second;
    LetPlacer placer(let, stage, ranges, format.kind == WorkspaceFormat::Kind::Levels);
    stage.stmt = placer.place(stage.stmt);
    if (contains(let.operands, stage.result)) {
      if (stage.previous.empty()) stage.previous = claimName(stage.result + "_old", taken);
      stage.stmt = withReadsRenamed(stage.stmt, {{stage.result, stage.previous}});
    }
    stage.workspaces.merge(let.workspaces);
    stage.workspaces[let.result] = format;
    for (const std::string &tensor : writtenTensors(let.stmt)) {
      if (let.domains.contains(tensor)) stage.domains[tensor] = let.domains.at(tensor);
      if (let.typeOf(tensor) != stage.valueType()) stage.domains[tensor].type = let.typeOf(tensor);
    }
    stage.expression = let.expression + "; " + stage.expression;
    fitToStatement(stage, routine);
    return placer.remark();
  }
};

} // namespace

void fuseLets(Routine &routine, const std::map<std::string, WorkspaceFormat> &formats, Remarks &remarks) {
  if (routine.temporaries.empty()) return;
  LetFuser fuser(routine, formats);
  const auto first = static_cast<std::ptrdiff_t>(remarks.size());
  std::set<std::string> seen;
  // From the last, so that the readers of a `let` have already gone where they will stay.
  for (std::size_t n = routine.stages.size(); n-- > 0;)
    if (routine.isTemporary(routine.stages[n].result) && seen.insert(routine.stages[n].result).second)
      remarks.insert(remarks.begin() + first, fuser.fuse(n));
}

} // namespace cinch
