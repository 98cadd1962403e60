// Stages whose outer loops have one size can take turns, a block of the loop at a time, if no block of one needs what
// another block of the other writes. The matrix of a product and the vectors of its dot product then pass through the
// cache once.
#include "compose/passes.hpp"
#include "notation/print.hpp"
#include "notation/recurrence.hpp"
#include "notation/rename.hpp"
#include "rewrite/sites.hpp"

#include <fmt/format.h>

#include <span>

namespace cinch {
namespace {

const Loop &outerLoopOf(const Program &stage) { return as<Forall>(stage.stmt)->loop; }

/// Whether each access of the stage to the routine's tensor has the outer loop's index at its first level.
bool staysInBlock(const Program &stage, const std::string &tensor, const Routine &routine) {
  const Format &format = routine.tensors.at(tensor).format;
  return std::ranges::all_of(accessesOf(stage.stmt), [&](const Expr &access) {
    return !stage.tensors.contains(access->name) || tensorBehind(stage, access->name) != tensor ||
           (!format.empty() && access->indices[format.front().mode] == outerLoopOf(stage).index);
  });
}

class Sharing {
public:
  explicit Sharing(const Routine &whole) : routine(whole), ranges(rangesOf(whole)) {}

  /// Empty if the stage can join those that share a loop just before it.
  [[nodiscard]] std::string obstacle(std::span<const Program> group, const Program &stage) const {
    for (const Program *member : {&group.back(), &stage})
      if (std::string reason = obstacleOfItsOwn(*member); !reason.empty()) return reason;
    if (!rangeOf(stage) || rangeOf(stage) != rangeOf(group.back())) return "their outer loops may differ in size";
    if (outerLoopOf(stage).parallel.has_value() != outerLoopOf(group.back()).parallel.has_value())
      return "only one of them has threads";
    for (const Program &earlier : group)
      for (const auto &[writer, other] : {std::pair{&earlier, &stage}, std::pair{&stage, &earlier}}) {
        const std::string &tensor = writer->result;
        if (!other->tensors.contains(tensor)) continue;
        if (!staysInBlock(*writer, tensor, routine) || !staysInBlock(*other, tensor, routine) ||
            routine.mayBeMissing.contains(tensor))
          return fmt::format(fmt::runtime(writer == &earlier ? "all of {} must be known first"
                                                             : "all of {} must be read before it changes"),
                             tensor);
      }
    return "";
  }

private:
  const Routine &routine;
  Ranges ranges;

  static std::string obstacleOfItsOwn(const Program &stage) {
    if (sparseDepth(stage.tensors.at(stage.result).format) > 0) return stage.result + " is sparse";
    if (recurrenceOf(stage)) return stage.result + " is a recurrence";
    if (as<Forall>(stage.stmt) == nullptr || outerLoopOf(stage).tile > 0)
      return "no one loop runs around all of " + stage.result;
    return "";
  }

  [[nodiscard]] std::optional<std::size_t> rangeOf(const Program &stage) const {
    for (const Expr &access : accessesOf(stage.stmt))
      for (std::size_t mode = 0; mode < access->indices.size(); mode++)
        if (stage.tensors.contains(access->name) && access->indices[mode] == outerLoopOf(stage).index)
          return ranges.ofTensor.at(tensorBehind(stage, access->name))[mode];
    return std::nullopt;
  }
};

/// Appends the stage in pieces: each scalar that it computes outside all loops becomes a stage of its own, which
/// leaves a loop at the top of the one or the other. An integer stays, as a tensor's would be coordinate arithmetic.
void appendInPieces(Program stage, Routine &routine, std::set<std::string> &taken) {
  while (const auto *where = as<Where>(stage.stmt)) {
    const Expr scalar = writtenBy(where->producer);
    const Domain domain = stage.domainOf(scalar->name);
    if (!scalar->indices.empty() || isInteger(domain.type) || domain != Domain{domain.type, stage.semiring} ||
        recurrenceOf(stage) || reads(where->producer, stage.previous))
      break;
    const std::string own =
        routine.tensors.contains(scalar->name) ? claimName(scalar->name + '_', taken) : scalar->name;
    const Renaming name{{scalar->name, own}};
    addTemporary(routine, own, {{}, domain.type});
    routine.mayBeMissing.insert(own);
    Program piece = stage;
    piece.stmt = withTensorsRenamed(where->producer, name);
    piece.accumulates = false;
    for (const std::string &workspace : workspacesOf(piece.stmt))
      if (stage.typeOf(workspace) != domain.type) piece.domains[workspace].type = stage.typeOf(workspace);
    fitToStatement(piece, routine);
    piece.expression = "let " + toString(piece.stmt, piece);
    appendInPieces(std::move(piece), routine, taken);
    stage.stmt = withTensorsRenamed(where->consumer, name);
    fitToStatement(stage, routine);
  }
  routine.stages.push_back(std::move(stage));
}

/// Marks the stages, and gives for each one after the first what keeps it from sharing.
std::vector<std::string> markSharers(Routine &routine) {
  const Sharing sharing(routine);
  std::vector<std::string> obstacles(routine.stages.size());
  for (std::size_t first = 0, n = 1; n < routine.stages.size(); n++) {
    obstacles[n] = sharing.obstacle(std::span(routine.stages).subspan(first, n - first), routine.stages[n]);
    routine.stages[n].sharesLoop = obstacles[n].empty();
    if (!obstacles[n].empty()) first = n;
  }
  return obstacles;
}

/// The routine with those stages in pieces of which one then shares a loop.
Routine withUsefulPieces(const Routine &routine) {
  Routine cut = routine;
  cut.stages.clear();
  std::set<std::string> taken = namesIn(routine);
  std::vector<std::size_t> origins;
  for (std::size_t n = 0; n < routine.stages.size(); n++) {
    appendInPieces(routine.stages[n], cut, taken);
    origins.resize(cut.stages.size(), n);
  }
  markSharers(cut);
  std::set<std::size_t> useful;
  for (std::size_t n = 1; n < cut.stages.size(); n++)
    if (cut.stages[n].sharesLoop && origins[n - 1] != origins[n]) useful.insert({origins[n - 1], origins[n]});

  cut = routine;
  cut.stages.clear();
  for (std::size_t n = 0; n < routine.stages.size(); n++) {
    if (useful.contains(n))
      appendInPieces(routine.stages[n], cut, taken);
    else
      cut.stages.push_back(routine.stages[n]);
  }
  return cut;
}

} // namespace

void shareLoops(Routine &routine, Remarks &remarks) {
  if (routine.stages.size() == 1) return;
  routine = withUsefulPieces(routine);
  const std::vector<std::string> obstacles = markSharers(routine);
  for (std::size_t n = 1; n < routine.stages.size(); n++) {
    const Program &stage = routine.stages[n];
    const std::string &before = routine.stages[n - 1].result;
    remarks.push_back(stage.sharesLoop ? fmt::format("{} shares loop {} with {}, so they make one pass", stage.result,
                                                     outerLoopOf(stage).name, before)
                                       : fmt::format("{} runs after {}: {}", stage.result, before, obstacles[n]));
  }
}

} // namespace cinch
