// The iteration graph: a node for each loop, under the loop around it, and a path through them for each access, in
// the order of its levels.
#include "lower/explain.hpp"
#include "notation/print.hpp"
#include "strategy/strategy.hpp"

#include <fmt/format.h>

#include <set>

namespace cinch {
namespace {

constexpr std::array<std::string_view, 6> colours{"blue", "purple", "red", "darkorange", "teal", "brown"};

/// Names and indices are identifiers, so nothing in a label needs escaping.
class Drawing {
public:
  Drawing(const Program &drawn, std::string stage)
      : program(drawn), strategies(chooseStrategies(drawn, rangesOf(drawn))), prefix(std::move(stage)) {}

  std::string draw() {
    visit(program.stmt, {}, {});
    return text;
  }

private:
  using Nodes = std::map<Index, std::string>;

  const Program &program;
  Strategies strategies;
  std::string prefix; ///< keeps the nodes of the stages apart
  std::string text;
  std::size_t loops = 0;
  std::size_t paths = 0;

  void visit(const Stmt &stmt, Nodes nodes, std::string parent) {
    if (const auto *assign = as<Assign>(stmt)) {
      drawPath(assign->lhs, nodes, "color=darkgreen, fontcolor=darkgreen, style=dashed");
      for (const Expr &read : accessesOf(assign->rhs))
        drawPath(read, nodes, fmt::format("color={0}, fontcolor={0}", colours.at(paths % colours.size())));
    } else if (const auto *forall = as<Forall>(stmt); forall && forall->loop.tile == 0) {
      const Index &index = forall->loop.index;
      const std::string node = fmt::format("{}loop{}", prefix, loops++);
      text += fmt::format("  {} [label=\"{}\", xlabel=\"{}\"];\n", node, index, mergeAt(forall->body, index));
      if (!parent.empty()) text += fmt::format("  {} -> {} [color=gray, arrowhead=none, weight=10];\n", parent, node);
      nodes[index] = parent = node;
    }
    for (const Stmt &child : childrenOf(stmt)) visit(child, nodes, parent);
  }

  [[nodiscard]] Format levelsOf(const Expr &access) const {
    const auto tensor = program.tensors.find(access->name);
    return tensor != program.tensors.end() ? tensor->second.format : strategies.at(access->name).levels;
  }

  void drawPath(const Expr &access, const Nodes &nodes, const std::string &style) {
    const Format levels = levelsOf(access);
    if (levels.empty()) return;
    std::string from = fmt::format("{}access{}", prefix, paths++);
    text += fmt::format("  {} [label=\"{}\", shape=plaintext, {}];\n", from, toString(access), style);
    for (std::size_t depth = 0; depth < levels.size(); depth++) {
      const std::string &to = nodes.at(access->indices[levels[depth].mode]);
      text += fmt::format("  {} -> {} [label=\"{}{}\", {}];\n", from, to, access->name, depth, style);
      from = to;
    }
  }

  /// How the paths that meet at a loop are merged: `B ∩ C`.
  static std::string mergeAt(const Stmt &body, const Index &index) {
    std::string merges;
    for (const Stmt &stmt : statementsOf(body))
      if (const auto *assign = as<Assign>(stmt))
        if (const std::string merge = mergeOf(assign->rhs, index); merge.starts_with('('))
          merges += (merges.empty() ? "" : ", ") + merge.substr(1, merge.size() - 2);
    return merges;
  }

  static std::string mergeOf(const Expr &expr, const Index &index) {
    if (expr->op == Op::Access) return uses(expr, index) ? expr->name : "";
    if (expr->args.empty()) return "";
    std::string left = mergeOf(expr->args.front(), index);
    if (expr->args.size() == 1 || expr->op == Op::Divide) return left;
    const std::string right = mergeOf(expr->args.back(), index);
    if (left.empty() || right.empty()) return left + right;
    return fmt::format("({} {} {})", left, expr->op == Op::Multiply ? "∩" : "∪", right);
  }
};

} // namespace

std::string iterationGraphDot(const std::vector<Program> &stages) {
  std::string text = "digraph iteration {\n  node [shape=circle];\n";
  if (stages.size() == 1) return text + Drawing(stages.front(), "").draw() + "}\n";
  for (std::size_t n = 1; n <= stages.size(); n++)
    text += fmt::format("  subgraph cluster{0} {{\n  label=\"stage {0}: {1}\";\n{2}  }}\n", n, stages[n - 1].result,
                        Drawing(stages[n - 1], fmt::format("stage{}_", n)).draw());
  return text + "}\n";
}

} // namespace cinch
