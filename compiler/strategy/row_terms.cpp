#include "strategy/row_terms.hpp"

#include "notation/pattern.hpp"
#include "notation/print.hpp"
#include "rewrite/algebra.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// The levels that loops walk; none for a workspace that is dense or looked up.
Format walkedLevels(const std::string &tensor, const Program &program, const Strategies &chosen) {
  if (const auto operand = program.tensors.find(tensor); operand != program.tensors.end())
    return operand->second.format;
  const auto workspace = chosen.find(tensor);
  return workspace != chosen.end() && workspace->second.isWalked() ? workspace->second.levels : Format{};
}

/// Whether the last level that decides what the access stores lists `index`.
bool endsInRow(const Expr &factor, const Index &index, const Program &program, const Strategies &chosen) {
  if (factor->op != Op::Access || std::ranges::count(factor->indices, index) != 1) return false;
  const Format levels = walkedLevels(factor->name, program, chosen);
  return sparseDepth(levels) > 0 && factor->indices[levels[sparseDepth(levels) - 1].mode] == index;
}

/// Whether the accumulator can point into the factor's own arrays.
bool isStoredRow(const Expr &factor, const Index &index, const Domain &domain, const Program &program,
                 const Strategies &chosen) {
  if (!endsInRow(factor, index, program, chosen) || program.typeOf(factor->name) != domain.type) return false;
  // Under or_and, values of a wider type become 0 or 1 as they are read.
  return walkedLevels(factor->name, program, chosen).back().kind != LevelKind::Dense &&
         (domain.semiring != Semiring::OrAnd || domain.type == Type::Bool);
}

Expr productOrNull(const std::vector<Expr> &factors) { return factors.empty() ? nullptr : productOf(factors); }

/// Parts the factors that use the index from the rest. A divisor without it joins the numerator's scale, if there is
/// one and the type does not truncate: a reciprocal alone would round where the quotient does not.
RowTerm scaledRow(const Expr &expr, const Index &index, const Domain &domain) {
  const Product product = asProduct(expr);
  RowTerm term{.negated = product.negated};
  std::vector<Expr> rows;
  std::vector<Expr> scales;
  for (const Expr &factor : product.factors) {
    const bool divides = factor->op == Op::Divide && uses(factor, index) && !uses(factor->args[1], index) &&
                         !isInteger(domain.type) && domain.type != Type::Bool;
    if (const RowTerm numerator = divides ? scaledRow(factor->args[0], index, domain) : RowTerm{}; numerator.scale) {
      rows.push_back(numerator.row);
      scales.push_back(makeBinary(Op::Divide, numerator.scale, factor->args[1]));
      term.negated = term.negated != numerator.negated;
    } else {
      (uses(factor, index) ? rows : scales).push_back(factor);
    }
  }
  if (rows.empty()) return {.row = expr};
  term.row = productOf(rows);
  term.scale = productOrNull(scales);
  return term;
}

class RowMatcher {
public:
  RowMatcher(const RowSite &at, Strategy &found, bool ofBlocks)
      : site(at), strategy(found), domain(at.program.domainOf(writtenBy(at.where.producer)->name)), blocks(ofBlocks) {}

  bool matchesEveryWrite(const Stmt &stmt, Indices loops) {
    if (const auto *write = as<Assign>(stmt))
      return refuse("no loop over '" + write->lhs->indices[mode()] + "' is the last around " + toString(stmt));
    if (const auto *inner = as<Where>(stmt)) return matchesEveryWrite(inner->consumer, loops);
    if (const auto *forall = as<Forall>(stmt)) {
      const Loop &loop = forall->loop;
      if (loop.parallel) return refuse("threads fill it");
      if (loop.tile == 0 && writtenIndex(stmt, mode()) == loop.index) return matchesRow(stmt, loops);
      if (loop.tile == 0) loops.push_back(loop.index);
    }
    return std::ranges::all_of(childrenOf(stmt), [&](const Stmt &child) { return matchesEveryWrite(child, loops); });
  }

private:
  const RowSite &site;
  Strategy &strategy;
  Domain domain;
  bool blocks;
  bool hasReusedRows = false; ///< the accumulator numbers the rows of one source only

  [[nodiscard]] std::size_t mode() const { return strategy.levels.front().mode; }

  bool refuse(std::string reason) {
    strategy.obstacle = std::move(reason);
    return false;
  }

  bool matchesRow(const Stmt &stmt, const Indices &loops) {
    const Forall &forall = *as<Forall>(stmt);
    const Index &index = forall.loop.index;
    if (isTiled(site.program, index)) return refuse("the loop over '" + index + "' is split");
    for (const Stmt &inner : statementsOf(stmt)) {
      if (as<Forall>(inner) && as<Forall>(inner)->loop.parallel) return refuse("threads fill it");
      if (as<Assign>(inner) && locates(as<Assign>(inner)->rhs, index))
        return refuse("a subscript picks each '" + index + "'");
    }
    for (const Expr &read : blocks ? std::vector<Expr>{} : readsOf(stmt))
      if (uses(read, index) && isInverse(read->name))
        return refuse("the rows of " + read->name + " have about one entry each");
    std::vector<RowTerm> terms{RowTerm{}};
    if (blocks) {
      terms = {blockRow(forall)};
    } else if (const auto *write = as<Assign>(forall.body); write && isPlain(forall.loop)) {
      terms = rowTermsOf(write->rhs, index, write->lhs->name, site.program, site.chosen);
      if (terms.size() == 1 && loops.size() > site.outer.size() && writesOf(site.where.producer).size() == 1)
        takeMasks(terms.front(), index);
    }
    for (RowTerm &term : terms) findReuse(term, index, loops);
    strategy.terms[stmt.get()] = std::move(terms);
    return true;
  }

  static bool locates(const Expr &expr, const Index &index) {
    return std::ranges::any_of(nodesOf(expr),
                               [&](const Expr &part) { return part->op == Op::Locate && uses(part, index); });
  }

  /// Whether the workspace only lists where a subscript points.
  [[nodiscard]] bool isInverse(const std::string &workspace) const {
    const auto found = site.chosen.find(workspace);
    return found != site.chosen.end() && found->second.levels.size() == 2 &&
           writesOf(found->second.producer).front()->rhs->op == Op::Locate;
  }

  /// A row of blocks has the pattern of one access if nothing else can leave a block out.
  [[nodiscard]] RowTerm blockRow(const Forall &forall) const {
    RowTerm term;
    Stmt body = forall.body;
    for (; as<Forall>(body); body = as<Forall>(body)->body) term.inner.push_back(as<Forall>(body)->loop.index);
    if (!as<Assign>(body)) return {};
    for (const Expr &factor : asProduct(as<Assign>(body)->rhs).factors) {
      if (factor->op == Op::Literal) continue;
      if (factor->op != Op::Access) return {};
      const auto copy = site.chosen.find(factor->name);
      if (copy != site.chosen.end() ? !copy->second.transposed : !site.program.tensors.contains(factor->name))
        return {};
      if (!term.row && endsInRow(factor, forall.loop.index, site.program, site.chosen)) term.row = factor;
      const Format levels = walkedLevels(factor->name, site.program, site.chosen);
      for (std::size_t level = 0; level < sparseDepth(levels); level++) {
        const Index &index = factor->indices[levels[level].mode];
        if (std::ranges::count(term.inner, index) > 0 || (index == forall.loop.index && factor != term.row)) return {};
      }
    }
    term.source = RowTerm::Source::Stored;
    return term.row ? term : RowTerm{};
  }

  /// Moves the factors that are the same row throughout the workspace's life out of the sum.
  void takeMasks(RowTerm &term, const Index &index) {
    std::vector<Expr> fixed;
    std::vector<Expr> varying;
    for (const Expr &factor : factorsOf(term.row)) {
      // A greatest product is not the product with the greatest factor.
      const bool distributes = domain.reduction == Reduction::Sum || isCondition(factor->op);
      (distributes && isFixed(factor, index) ? fixed : varying).push_back(factor);
    }
    const auto drivesLoop = [&](const Expr &factor) { return drives(factor, index); };
    if (!std::ranges::any_of(varying, drivesLoop)) return;
    if (std::ranges::any_of(fixed, drivesLoop)) {
      strategy.masks = std::move(fixed);
    } else {
      for (const Expr &factor : fixed)
        (factor->op == Op::Not && drives(factor->args[0], index) ? strategy.exclusions : varying).push_back(factor);
      if (strategy.exclusions.empty()) return;
    }
    term.row = productOf(varying);
    term.source = isStoredRow(term.row, index, domain, site.program, site.chosen) ? RowTerm::Source::Stored
                                                                                  : RowTerm::Source::Staged;
    strategy.storedMask = storedMask(index);
  }

  /// The access whose own arrays can serve as the mask.
  [[nodiscard]] Expr storedMask(const Index &index) const {
    if (strategy.masks.size() + strategy.exclusions.size() != 1) return nullptr;
    const Expr &mask = strategy.masks.empty() ? strategy.exclusions.front()->args[0] : strategy.masks.front();
    if (mask->op == Op::Stored && endsInRow(mask->args[0], index, site.program, site.chosen)) return mask->args[0];
    return !strategy.masks.empty() && isStoredRow(mask, index, domain, site.program, site.chosen) ? mask : nullptr;
  }

  void findReuse(RowTerm &term, const Index &index, const Indices &loops) {
    if (!term.row) return;
    const std::vector<Expr> accesses = accessesOf(term.row);
    if (std::ranges::any_of(accesses, [&](const Expr &access) { return isMadeInProducer(access->name); })) {
      term.source = RowTerm::Source::Staged; // its arrays would not last until the drain
      return;
    }
    const bool lasts = std::ranges::all_of(accesses, [&](const Expr &access) {
      const auto workspace = site.chosen.find(access->name);
      return access->name != site.program.previous && (workspace == site.chosen.end() || !workspace->second.insideLoop);
    });
    term.recurs = lasts && std::ranges::any_of(loops, [&](const Index &loop) { return !uses(term.row, loop); });
    if (!term.recurs || hasReusedRows) return;
    Indices keys = freeIndices(term.row);
    std::erase(keys, index);
    if (term.source == RowTerm::Source::Stored) {
      const Format levels = walkedLevels(term.row->name, site.program, site.chosen);
      const std::size_t depth = sparseDepth(levels);
      term.isNumbered = depth > 1 && levels[depth - 1].kind == LevelKind::Compressed;
    } else if (keys.size() == 1) {
      term.source = RowTerm::Source::Kept;
      term.key = keys.front();
    }
    hasReusedRows = term.isNumbered || term.source == RowTerm::Source::Kept;
  }

  /// Whether the expression is stored only where some level lists `index`.
  [[nodiscard]] bool drives(const Expr &expr, const Index &index) const {
    const auto drivesLoop = [&](const Expr &arg) { return drives(arg, index); };
    const PresenceRule rule = presenceRuleOf(expr);
    switch (rule.kind) {
    case PresenceRule::Kind::Tensor: return endsInRow(expr, index, site.program, site.chosen);
    case PresenceRule::Kind::All: return std::ranges::any_of(expr->args, drivesLoop);
    case PresenceRule::Kind::Any: return std::ranges::all_of(expr->args, drivesLoop);
    case PresenceRule::Kind::Only: return drivesLoop(expr->args[rule.arg]);
    default: break;
    }
    const std::vector<Expr> sides = storedSidesOf(expr, site.program.semiring);
    return !sides.empty() && std::ranges::all_of(sides, drivesLoop);
  }

  [[nodiscard]] bool isMadeInProducer(const std::string &workspace) const {
    return std::ranges::any_of(statementsOf(site.where.producer), [&](const Stmt &stmt) {
      return as<Assign>(stmt) && writtenBy(stmt)->name == workspace;
    });
  }

  [[nodiscard]] bool isFixed(const Expr &factor, const Index &index) const {
    const auto isKnown = [&](const Index &other) {
      return other == index || std::ranges::count(site.outer, other) > 0;
    };
    return std::ranges::all_of(freeIndices(factor), isKnown) &&
           std::ranges::none_of(accessesOf(factor), [&](const Expr &access) { return isMadeInProducer(access->name); });
  }
};

bool matchRowsOf(const RowSite &site, Strategy &strategy, bool ofBlocks) {
  Strategy candidate = strategy;
  const bool matches = RowMatcher(site, candidate, ofBlocks).matchesEveryWrite(site.where.producer, site.outer);
  if (matches)
    strategy = std::move(candidate);
  else
    strategy.obstacle = candidate.obstacle;
  return matches;
}

} // namespace

bool isPlain(const Loop &loop) {
  return loop.tile == 0 && !loop.parallel && !loop.vectorize && loop.unroll == 0 && !loop.merge &&
         loop.direction == Direction::None;
}

bool isTiled(const Program &program, const Index &index) {
  return std::ranges::any_of(statementsOf(program.stmt), [&](const Stmt &stmt) {
    const auto *forall = as<Forall>(stmt);
    return forall && forall->loop.tile > 0 && forall->loop.index == index;
  });
}

std::vector<RowTerm> rowTermsOf(const Expr &rhs, const Index &index, const std::string &target, const Program &program,
                                const Strategies &chosen) {
  const Domain domain = program.domainOf(target);
  std::vector<RowTerm> terms;
  for (const Term &addend : domain.reduction == Reduction::Sum ? termsOf(rhs) : std::vector<Term>{{rhs}}) {
    RowTerm term = scaledRow(addend.expr, index, domain);
    term.negated = term.negated != addend.negated;
    if (isStoredRow(term.row, index, domain, program, chosen)) term.source = RowTerm::Source::Stored;
    terms.push_back(std::move(term));
  }
  return terms;
}

bool matchRows(const RowSite &site, Strategy &strategy) { return matchRowsOf(site, strategy, false); }

bool matchBlockRows(const RowSite &site, Strategy &strategy) {
  // The pattern is found without values, which a condition may need of a workspace.
  bool hasWorkspace = false;
  bool hasCondition = false;
  for (const Stmt &stmt : statementsOf(site.where.producer)) {
    hasWorkspace = hasWorkspace || as<Where>(stmt) != nullptr;
    for (const Expr &part : as<Assign>(stmt) ? nodesOf(as<Assign>(stmt)->rhs) : std::vector<Expr>{})
      hasCondition = hasCondition || isCondition(part->op);
  }
  return !(hasWorkspace && hasCondition) && matchRowsOf(site, strategy, true);
}

bool isCopiedToResult(const RowSite &site, const Strategy &strategy) {
  const Program &program = site.program;
  const std::string name = writtenBy(site.where.producer)->name;
  Indices loops;
  Stmt body = site.where.consumer;
  for (; as<Forall>(body); body = as<Forall>(body)->body) {
    Loop loop = as<Forall>(body)->loop;
    // Nothing is left for threads to do where a whole matrix changes hands.
    if (strategy.kind == Strategy::Kind::Table) loop.parallel.reset();
    if (!isPlain(loop) || isTiled(program, loop.index)) return false;
    loops.push_back(loop.index);
  }
  const auto *copy = as<Assign>(body);
  if (!copy || copy->lhs->name != program.result || copy->rhs->op != Op::Access || copy->rhs->name != name ||
      program.typeOf(name) != program.valueType() || program.domainOf(name).semiring != program.semiring)
    return false;
  const Format &format = program.tensors.at(program.result).format;
  const std::size_t count = strategy.levels.size();
  if (loops.size() != count || format.size() < count) return false;
  for (std::size_t n = 0; n < count; n++) {
    const Index &index = loops[n];
    if (copy->rhs->indices[strategy.levels[n].mode] != index || std::ranges::count(copy->lhs->indices, index) != 1 ||
        copy->lhs->indices[format[format.size() - count + n].mode] != index)
      return false;
  }
  return true;
}

} // namespace cinch
