#include "notation/notes.hpp"

#include "notation/affine.hpp"
#include "notation/names.hpp"
#include "notation/pattern.hpp"
#include "notation/print.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cinch {
namespace {

using IndexSet = std::set<Index>;

/// Finds the functions and literals that store an entry wherever a sparse operand has none.
class FillFinder {
public:
  FillFinder(const Program &of, const Expr &written, std::vector<Note> &found)
      : program(of), lhs(written), notes(found) {}

  /// `limited` are the indices that something around `expr` already confines to stored entries.
  void visit(const Expr &expr, IndexSet limited) {
    if (expr->op == Op::Access) return;
    if (const Expr cause = fillerOf(expr)) report(expr, cause, limited);
    if (presenceRuleOf(expr).kind != PresenceRule::Kind::Any) limited.merge(confinedIn(expr));
    for (const Expr &arg : expr->args) visit(arg, limited);
  }

  /// The indices at only some coordinates of which the expression is stored.
  [[nodiscard]] IndexSet sparseIn(const Expr &expr) const {
    using enum PresenceRule::Kind;
    const PresenceRule rule = presenceRuleOf(expr);
    if (rule.kind == Tensor) return sparseLevelsOf(expr);
    if (isReduction(expr->op)) {
      IndexSet inside = sparseIn(expr->args[0]);
      inside.erase(expr->name);
      return inside;
    }
    if (rule.kind == Only) return sparseIn(expr->args[rule.arg]);
    const std::vector<Expr> sides = storedSidesOf(expr, program.semiring);
    if (sides.size() == 1) return sparseIn(sides.front());
    if (const auto form = affineFormOf(expr, program); form && form->relation == Relation::Equal) {
      const Indices all = freeIndices(expr);
      return {all.begin(), all.end()};
    }
    if (rule.kind != All && rule.kind != Any && sides.empty()) return {};
    IndexSet left = sparseIn(expr->args[0]);
    IndexSet right = sparseIn(expr->args[1]);
    if (rule.kind == All)
      left.merge(right);
    else
      std::erase_if(left, [&](const Index &index) { return !right.contains(index); });
    return left;
  }

private:
  /// Those, and the indices of the dense levels above a sparse one, whose empty fibers cost nothing either.
  [[nodiscard]] IndexSet confinedIn(const Expr &expr) const {
    const IndexSet sparse = sparseIn(expr);
    IndexSet confined = sparse;
    for (const Expr &access : accessesOf(expr)) {
      const auto tensor = program.tensors.find(access->name);
      if (tensor == program.tensors.end()) continue;
      IndexSet above;
      for (const Level &level : tensor->second.format) {
        const Index &index = access->indices[level.mode];
        if (level.kind != LevelKind::Dense && sparse.contains(index)) confined.merge(above);
        above.insert(index);
      }
    }
    return confined;
  }

  /// The function, or the literal term, that makes the node stored everywhere.
  static Expr fillerOf(const Expr &expr) {
    if (expr->op == Op::Call) return presenceRuleOf(expr).kind == PresenceRule::Kind::Always ? expr : nullptr;
    if (expr->op != Op::Add && expr->op != Op::Subtract) return nullptr;
    return numberOf(expr->args[0]) ? expr->args[0] : numberOf(expr->args[1]) ? expr->args[1] : nullptr;
  }

  /// The indices of the sparse levels; for a workspace, all.
  [[nodiscard]] IndexSet sparseLevelsOf(const Expr &access) const {
    const auto tensor = program.tensors.find(access->name);
    if (tensor == program.tensors.end()) return {access->indices.begin(), access->indices.end()};
    IndexSet indices;
    const std::vector<Expr> subscripts = subscriptsOf(access);
    for (const Level &level : tensor->second.format)
      if (level.kind != LevelKind::Dense)
        for (const Index &index : freeIndices(subscripts[level.mode])) indices.insert(index);
    return indices;
  }

  void report(const Expr &node, const Expr &cause, IndexSet &limited) {
    for (const Expr &arg : node->args) {
      // A literal fills only what was sparse; a function's argument may be dense for a reason that `stored` also cures.
      const IndexSet sparse = sparseIn(arg);
      for (const Expr &access : accessesOf(arg)) {
        if (!program.tensors.contains(access->name)) continue;
        for (const Index &index : sparseLevelsOf(access)) {
          const bool whole = sparse.contains(index);
          if (limited.contains(index) || !uses(node, index) || !(whole || (cause == node && isFreeIn(access, node))))
            continue;
          notes.push_back(noteOn(
              node, cause, whole && (accessesOf(arg).size() > 1 || !isFreeIn(access, node)) ? arg : access, index));
          for (const Index &each : freeIndices(node)) limited.insert(each);
          return;
        }
      }
    }
  }

  static bool isFreeIn(const Expr &part, const Expr &whole) {
    return std::ranges::all_of(freeIndices(part), [&](const Index &index) { return uses(whole, index); });
  }

  [[nodiscard]] Note noteOn(const Expr &node, const Expr &cause, const Expr &pattern, const Index &index) const {
    const bool fills = program.tensors.contains(lhs->name) && sparseLevelsOf(lhs).contains(index);
    return {cause->span,
            fmt::format("{} is stored where {} is not, which makes {}",
                        cause == node ? "'" + node->name + "'" : "the literal " + toString(cause), toString(pattern),
                        fills ? fmt::format("the sparse result '{}' full", lhs->name)
                              : fmt::format("the loop over '{}' dense", index)),
            "to keep to the stored entries, write " + toString(makeBinary(Op::Multiply, makeStored(pattern), node))};
  }

  const Program &program;
  const Expr &lhs;
  std::vector<Note> &notes;
};

/// The scalar among the bare names of an access that looks like a call, or nothing.
std::string scalarArgumentOf(const Expr &access, const Program &program) {
  const std::string &name = access->name;
  if (functionNamed(name) == nullptr && name != "stored" && name != "maxof" && name != "minof") return "";
  for (const Expr &subscript : subscriptsOf(access)) {
    const std::string &bare = subscript->op == Op::Coordinate ? subscript->indices[0] : subscript->name;
    if (const auto tensor = program.tensors.find(bare);
        tensor != program.tensors.end() && tensor->second.format.empty())
      return bare;
  }
  return "";
}

void noteNames(const Expr &rhs, const IndexSet &indices, const Program &program, std::set<std::string> &noted,
               std::vector<Note> &notes) {
  const std::vector<Expr> accesses = accessesOf(rhs);
  for (const Expr &access : accesses) {
    const std::string scalar = scalarArgumentOf(access, program);
    if (scalar.empty() || !noted.insert(access->name).second) continue;
    noted.insert(scalar);
    notes.push_back({access->span,
                     fmt::format("'{}' is a tensor here, as it has only bare names in its parentheses", access->name),
                     fmt::format("to apply the function to the scalar '{0}', write {0}() in place of {0}", scalar)});
  }
  for (const Expr &access : accesses)
    if (access->indices.empty() && indices.contains(access->name) && noted.insert(access->name).second)
      notes.push_back({access->span,
                       fmt::format("'{}' is a scalar operand here, and not the index of that name", access->name),
                       fmt::format("write @{} for the coordinate, or give the scalar another name", access->name)});
}

std::vector<Equation> assignmentsOf(const Stmt &stmt) {
  std::vector<Equation> assignments;
  for (const Stmt &inner : statementsOf(stmt))
    if (const auto *assign = as<Assign>(inner)) assignments.push_back({assign->lhs, assign->rhs});
  return assignments;
}

} // namespace

std::vector<Note> notesOn(const Routine &routine, const std::vector<std::optional<Equation>> &equations) {
  std::vector<Note> notes;
  std::map<std::string, Tensor> tensors = routine.tensors;
  for (std::size_t n = 0; n < routine.stages.size(); n++) {
    Program stage = routine.stages[n];
    for (const auto &[name, tensor] : tensors) stage.tensors[name] = tensor;
    const std::optional<Equation> &written = equations[n];
    std::set<std::string> noted;
    for (const Equation &equation : written ? std::vector{*written} : assignmentsOf(stage.stmt)) {
      noteNames(equation.rhs, indicesIn(equation), stage, noted, notes);
      FillFinder finder(stage, equation.lhs, notes);
      finder.visit(equation.rhs, {});
      if (!routine.isTemporary(equation.lhs->name)) continue;
      // A `let` has no format yet, and is as sparse as what is written to it.
      const IndexSet sparse = finder.sparseIn(equation.rhs);
      for (Level &level : tensors.at(equation.lhs->name).format)
        if (const Index &index = equation.lhs->indices[level.mode]; index.empty() || sparse.contains(index))
          level.kind = LevelKind::Compressed;
    }
  }
  return notes;
}

std::string render(const Note &note) {
  std::string text = renderMessage("note", note.span, note.text, note.advice);
  text.pop_back();
  return text;
}

} // namespace cinch
