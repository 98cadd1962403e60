#include "notation/interpreter/translate.hpp"

#include "notation/conditions.hpp"
#include "notation/pattern.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

namespace cinch::interpreter {
namespace {

using Kind = Term::Kind;

void addArgument(Term &term, Term arg) {
  term.free.insert(arg.free.begin(), arg.free.end());
  term.changes |= arg.changes;
  if (arg.kind == term.kind && (term.kind == Kind::Add || term.kind == Kind::Multiply))
    std::ranges::move(arg.args, std::back_inserter(term.args));
  else
    term.args.push_back(std::move(arg));
}

Term makeTerm(Kind kind, const Arithmetic &arithmetic, std::vector<Term> args,
              const std::vector<Variable> &variables = {}) {
  Term term{
      .kind = kind, .arithmetic = arithmetic, .variables = variables, .free = {variables.begin(), variables.end()}};
  for (Term &arg : args) addArgument(term, std::move(arg));
  if (kind == Kind::Sum) term.free.erase(variables[0]);
  return term;
}

Term wrap(Kind kind, Term arg, const std::vector<Variable> &variables = {}) {
  const Arithmetic arithmetic = arg.arithmetic;
  std::vector<Term> args;
  args.push_back(std::move(arg));
  return makeTerm(kind, arithmetic, std::move(args), variables);
}

Term converted(Term term, const Domain &domain) {
  if (term.arithmetic == Arithmetic(domain)) return term;
  Term conversion = wrap(Kind::Convert, std::move(term));
  conversion.arithmetic = Arithmetic(domain);
  return conversion;
}

/// Sums each term of an addition apart, so that one without the variable is not broadcast over its range.
Term sumOver(Variable variable, Term body) {
  if (body.kind != Kind::Add) return wrap(Kind::Sum, std::move(body), {variable});
  for (Term &arg : body.args) arg = sumOver(variable, std::move(arg));
  return makeTerm(Kind::Add, body.arithmetic, std::move(body.args));
}

/// The operators of a right side keep their meaning, however its values are joined.
Domain operatorsOf(const Domain &domain) { return {domain.type, domain.semiring}; }

Term applied(const Expr &expr, Term term) {
  const PresenceRule rule = presenceRuleOf(expr);
  using Rule = PresenceRule::Kind;
  term.kind = rule.kind == Rule::Only ? Kind::Apply : rule.kind == Rule::Any ? Kind::Unite : Kind::Fill;
  term.decisive = rule.arg;
  term.operation = expr->op == Op::Divide ? Operation::Divide : operationOf(*functionNamed(expr->name));
  return term;
}

} // namespace

Translator::Translator(const Program &settings, const Stmt &whole, const Inputs &tensors, const Entries *live)
    : program(settings), top(whole), inputs(tensors), changing(live), ranges(program.sizes) {
  for (const Stmt &stmt : statementsOf(top))
    if (const auto *where = as<Where>(stmt)) producers[writtenBy(where->producer)->name] = where->producer;
  findRanges();
  const Expr written = writtenBy(top);
  for (std::size_t mode = 0; mode < written->indices.size(); mode++)
    modes.push_back(variableFor(Mode(written->name, mode)));
}

Term Translator::result(bool accumulates) {
  const std::string name = writtenBy(top)->name;
  const Domain domain = program.domainOf(name);
  std::vector<Term> parts;
  if (accumulates) parts.push_back(read(name, modes, domain));
  parts.push_back(writtenAt(top, modes, {}, {}));
  return makeTerm(Kind::Add, Arithmetic(domain), std::move(parts));
}

void Translator::findRanges() {
  const std::string result = writtenBy(top)->name;
  // The result's own sizes count only where nothing else gives one.
  for (const bool ofResult : {false, true}) {
    for (const auto &[name, entries] : inputs)
      for (std::size_t mode = 0; mode < entries.dims.size() && (name == result) == ofResult; mode++)
        for (const std::string &alias : {name, ofResult ? program.previous : name})
          dims.emplace(Mode(alias, mode), entries.dims[mode]);
    spreadRanges();
  }
}

/// Passes sizes between indices and the modes that they name alone, until all have one.
void Translator::spreadRanges() {
  const std::vector<Expr> accesses = accessesOf(top);
  for (bool changed = true; std::exchange(changed, false);) {
    for (const Expr &access : accesses) {
      for (std::size_t mode = 0; mode < access->indices.size(); mode++) {
        const Index &index = access->indices[mode];
        const Mode key(access->name == program.previous ? program.result : access->name, mode);
        if (index.empty()) continue;
        if (dims.contains(key)) changed |= ranges.emplace(index, dims.at(key)).second;
        if (ranges.contains(index)) changed |= dims.emplace(key, ranges.at(index)).second;
      }
    }
  }
}

Variable Translator::variableFor(const Index &index) {
  ensure(ranges.contains(index), "the interpreter's inputs give every index a range");
  sizes.push_back(ranges.at(index));
  return sizes.size() - 1;
}

Variable Translator::variableFor(const Mode &mode) {
  ensure(dims.contains(mode), "the interpreter's inputs give every mode a size");
  sizes.push_back(dims.at(mode));
  return sizes.size() - 1;
}

Term Translator::read(const std::string &tensor, const std::vector<Variable> &at, const Domain &domain) const {
  Term term = makeTerm(Kind::Access, Arithmetic(domain), {}, at);
  term.changes = changing != nullptr && (tensor == program.previous || tensor == program.result);
  const std::string &name = tensor == program.previous && !inputs.contains(tensor) ? program.result : tensor;
  ensure(inputs.contains(name), "the interpreter has every input");
  term.tensor = term.changes ? changing : &inputs.at(name);
  return term;
}

/// What `stmt` writes at the coordinates `at`. `loops` have begun since the written tensor did.
Term Translator::writtenAt(const Stmt &stmt, const std::vector<Variable> &at, const Scope &scope, Indices loops) {
  if (const auto *assign = as<Assign>(stmt)) return assignedAt(*assign, at, scope, std::move(loops));
  if (const auto *where = as<Where>(stmt)) return writtenAt(where->consumer, at, scope, std::move(loops));
  if (const auto *forall = as<Forall>(stmt)) {
    if (forall->loop.direction != Direction::None) {
      Scope inner = scope;
      inner[forall->loop.index] = step = variableFor(forall->loop.index);
      return writtenAt(forall->body, at, inner, std::move(loops));
    }
    if (forall->loop.tile == 0) loops.push_back(forall->loop.index);
    return writtenAt(forall->body, at, scope, std::move(loops));
  }
  std::vector<Term> steps;
  for (const Stmt &child : childrenOf(stmt)) steps.push_back(writtenAt(child, at, scope, loops));
  return makeTerm(Kind::Add, Arithmetic(program.domainOf(writtenBy(stmt)->name)), std::move(steps));
}

Term Translator::assignedAt(const Assign &assign, const std::vector<Variable> &at, Scope scope, Indices loops) {
  const Domain domain = program.domainOf(assign.lhs->name);
  // A loop that indexes the left side matters only where it meets `at`. The other loops are joined over.
  const Indices &left = assign.lhs->indices;
  for (std::size_t mode = 0; mode < left.size(); mode++)
    if (std::erase(loops, left[mode]) > 0) scope[left[mode]] = at[mode];
  for (const Index &index : loops) scope[index] = variableFor(index);

  std::vector<Term> factors;
  factors.push_back(translate(assign.rhs, scope, operatorsOf(domain)));
  const std::vector<Expr> subscripts = subscriptsOf(assign.lhs);
  for (std::size_t mode = 0; mode < left.size(); mode++)
    if (left[mode].empty()) factors.push_back(located(at[mode], subscripts[mode], scope, operatorsOf(domain)));
  Term term = factors.size() == 1 ? std::move(factors[0])
                                  : makeTerm(Kind::Multiply, Arithmetic(operatorsOf(domain)), std::move(factors));

  term = converted(std::move(term), domain);
  for (const Index &index : loops) term = sumOver(scope.at(index), std::move(term));
  for (std::size_t mode = 0; mode < left.size(); mode++)
    if (!left[mode].empty() && scope.at(left[mode]) != at[mode])
      term = wrap(Kind::Diagonal, std::move(term), {scope.at(left[mode]), at[mode]});
  return term;
}

Term Translator::translate(const Expr &expr, const Scope &scope, const Domain &domain) {
  const Arithmetic arithmetic(domain);
  if (expr->op == Op::Literal) return {.arithmetic = arithmetic, .constant = arithmetic.literal(expr->name)};
  if (expr->op == Op::Access) return access(expr, scope, domain);
  if (expr->op == Op::Coordinate) return overFormulas(Kind::Whole, {expr}, scope, domain);
  if (isReduction(expr->op)) return reduction(expr, scope, domain);
  if (isCondition(expr->op)) return condition(expr, scope, domain);
  std::vector<Term> args;
  for (const Expr &arg : expr->args) args.push_back(translate(arg, scope, domain));
  switch (expr->op) {
  case Op::Negate: return makeTerm(Kind::Negate, arithmetic, std::move(args));
  case Op::Subtract: args[1] = wrap(Kind::Negate, std::move(args[1])); [[fallthrough]];
  case Op::Add: return makeTerm(Kind::Add, arithmetic, std::move(args));
  case Op::Multiply: return makeTerm(Kind::Multiply, arithmetic, std::move(args));
  default: return applied(expr, makeTerm(Kind::Apply, arithmetic, std::move(args)));
  }
}

/// A subscript is a variable of its own, of which only one coordinate counts.
Term Translator::access(const Expr &expr, const Scope &scope, const Domain &domain) {
  const std::vector<Expr> subscripts = subscriptsOf(expr);
  std::vector<Variable> at;
  std::vector<Term> factors;
  for (std::size_t mode = 0; mode < subscripts.size(); mode++) {
    const Index &index = expr->indices[mode];
    const Mode own(expr->name == program.previous ? program.result : expr->name, mode);
    at.push_back(index.empty() ? variableFor(own) : scope.at(index));
    if (index.empty()) factors.push_back(located(at.back(), subscripts[mode], scope, domain));
  }
  const auto producer = producers.find(expr->name);
  Term term = producer == producers.end() ? read(expr->name, at, domain)
                                          : converted(writtenAt(producer->second, at, scope, {}), domain);
  if (factors.empty()) return term;
  factors.push_back(std::move(term));
  term = makeTerm(Kind::Multiply, Arithmetic(domain), std::move(factors));
  for (std::size_t mode = 0; mode < at.size(); mode++)
    if (expr->indices[mode].empty()) term = wrap(Kind::Sum, std::move(term), {at[mode]});
  return term;
}

Term Translator::reduction(const Expr &expr, Scope scope, const Domain &domain) {
  const Variable variable = scope[expr->name] = variableFor(expr->name);
  Domain joined = domain;
  if (expr->op != Op::Sum) joined.reduction = expr->op == Op::MaxOf ? Reduction::Max : Reduction::Min;
  return converted(sumOver(variable, converted(translate(expr->args[0], scope, domain), joined)), domain);
}

Term Translator::condition(const Expr &expr, const Scope &scope, const Domain &domain) {
  if (expr->op == Op::Locate) return located(scope.at(expr->indices[0]), expr->args[0], scope, domain);
  const auto isPlain = [&](const Expr &arg) { return expr->op == Op::Compare && isCoordinateArithmetic(arg, program); };
  Term term;
  if (std::ranges::all_of(expr->args, isPlain)) {
    term = overFormulas(Kind::Bound, expr->args, scope, domain);
  } else {
    const Type type = comparedType(expr, program);
    const Kind ofNot = isCondition(expr->args[0]->op) ? Kind::Missing : Kind::Zero;
    term = makeTerm(expr->op == Op::Compare  ? Kind::Compare
                    : expr->op == Op::Stored ? Kind::Stored
                                             : ofNot,
                    Arithmetic(domain), {});
    for (const Expr &arg : expr->args)
      addArgument(term, isPlain(arg) ? overFormulas(Kind::Whole, {arg}, scope, {type}) : side(arg, type, scope));
  }
  term.relation = expr->relation;
  return term;
}

/// A condition sees a value as it is, where `or_and` would make it 0 or 1.
Term Translator::side(const Expr &expr, Type type, const Scope &scope) {
  Expr selected = expr;
  while (selected->op == Op::MaxOf || selected->op == Op::MinOf) selected = Expr(selected->args[0]);
  const bool isLeaf = selected->op == Op::Access || selected->args.empty();
  const bool asItIs = numberOf(expr) || (isLeaf && program.semiring == Semiring::OrAnd);
  return translate(expr, scope, {type, asItIs ? Semiring::PlusTimes : program.semiring});
}

Term Translator::located(Variable variable, const Expr &subscript, const Scope &scope, const Domain &domain) {
  Term term = overFormulas(Kind::Locate, {subscript}, scope, domain);
  const auto isTensor = [](const Term &arg) { return !arg.free.empty(); };
  const auto tensor = std::ranges::find_if(term.args, isTensor);
  const bool isMap = std::ranges::count_if(term.args, isTensor) == 1 && tensor->free == term.free && !term.changes;
  term.formulas.push_back({.op = Op::Coordinate, .number = variable});
  term.free.insert(variable);
  if (!isMap) return term;
  // As a table, the map of one tensor can be followed from either end.
  const std::vector<Variable> variables(term.free.begin(), term.free.end());
  Entries &table = tables.emplace_back(entriesOf(term, variables, sizes));
  for (const Variable each : variables) table.dims.push_back(sizes[each]);
  Term lookup = makeTerm(Kind::Access, Arithmetic(domain), {}, variables);
  lookup.tensor = &table;
  return lookup;
}

Term Translator::overFormulas(Kind kind, const std::vector<Expr> &parts, const Scope &scope, const Domain &domain) {
  Term term = makeTerm(kind, Arithmetic(domain), {});
  for (const Expr &part : parts) term.formulas.push_back(formulaOf(part, scope, term));
  return term;
}

Formula Translator::formulaOf(const Expr &expr, const Scope &scope, Term &owner) {
  Formula formula{.op = expr->op};
  if (expr->op == Op::Literal) {
    formula.constant = wholeNumberOf(expr).value_or(0);
  } else if (expr->op == Op::Coordinate) {
    formula.number = scope.at(expr->indices[0]);
    owner.free.insert(formula.number);
  } else if (expr->op == Op::Access) {
    formula.number = owner.args.size();
    const Semiring semiring = program.semiring == Semiring::OrAnd ? Semiring::PlusTimes : program.semiring;
    addArgument(owner, access(expr, scope, {program.typeOf(expr->name), semiring}));
  } else {
    for (const Expr &arg : expr->args) formula.args.push_back(formulaOf(arg, scope, owner));
  }
  return formula;
}

} // namespace cinch::interpreter
