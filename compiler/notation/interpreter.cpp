// Turns notation into a term. A statement means the sum of its assignments over their loops, and reading a workspace
// means its producer, so neither loop order nor storage has any part in the answer.
#include "notation/interpreter.hpp"

#include "notation/interpreter/term.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

namespace cinch {
namespace {

using interpreter::Term;
using interpreter::Variable;
using Kind = Term::Kind;
using Scope = std::map<Index, Variable>;

Term makeTerm(Kind kind, std::vector<Term> args, const std::vector<Variable> &variables = {}) {
  Term term{.kind = kind, .variables = variables, .free = {variables.begin(), variables.end()}};
  for (Term &arg : args) {
    term.free.insert(arg.free.begin(), arg.free.end());
    if (arg.kind == kind && (kind == Kind::Add || kind == Kind::Multiply))
      std::ranges::move(arg.args, std::back_inserter(term.args));
    else
      term.args.push_back(std::move(arg));
  }
  if (kind == Kind::Sum) term.free.erase(variables[0]);
  return term;
}

Term wrap(Kind kind, Term arg, const std::vector<Variable> &variables = {}) {
  std::vector<Term> args;
  args.push_back(std::move(arg));
  return makeTerm(kind, std::move(args), variables);
}

/// Sums each term of an addition apart, so that one without the variable is not broadcast over its range.
Term sumOver(Variable variable, Term body) {
  if (body.kind != Kind::Add) return wrap(Kind::Sum, std::move(body), {variable});
  for (Term &arg : body.args) arg = sumOver(variable, std::move(arg));
  return makeTerm(Kind::Add, std::move(body.args));
}

class Translator {
public:
  Translator(const Program &settings, const Stmt &whole, const Inputs &tensors)
      : program(settings), top(whole), inputs(tensors), arithmetic(program.valueType(), program.semiring),
        ranges(program.sizes) {
    for (const Stmt &stmt : statementsOf(top))
      if (const auto *where = as<Where>(stmt)) producers[writtenBy(where->producer)->name] = where->producer;
    findRanges();
  }

  Entries run(bool accumulates) {
    const Expr result = writtenBy(top);
    std::vector<Variable> modes;
    for (const Index &index : result->indices) modes.push_back(variableFor(index));
    const std::vector<std::int64_t> dims = sizes;
    std::vector<Term> parts;
    if (accumulates) parts.push_back(read(result->name, modes));
    parts.push_back(writtenAt(top, modes, {}, {}));
    Entries entries = entriesOf(makeTerm(Kind::Add, std::move(parts)), modes, sizes, arithmetic);
    entries.type = program.valueType();
    entries.dims = dims;
    return entries;
  }

private:
  /// Passes sizes between indices and the modes that they index, until all have one.
  void findRanges() {
    std::map<std::pair<std::string, std::size_t>, std::int64_t> dims;
    for (const auto &[name, entries] : inputs)
      for (std::size_t mode = 0; mode < entries.dims.size() && name != writtenBy(top)->name; mode++)
        dims[{name, mode}] = entries.dims[mode];
    const auto spread = [&] {
      for (bool changed = true; std::exchange(changed, false);)
        for (const Expr &access : accessesOf(top))
          for (std::size_t mode = 0; mode < access->indices.size(); mode++) {
            const Index &index = access->indices[mode];
            const std::pair key(access->name, mode);
            if (dims.contains(key)) changed |= ranges.emplace(index, dims.at(key)).second;
            if (ranges.contains(index)) changed |= dims.emplace(key, ranges.at(index)).second;
          }
    };
    spread();
    // The result's own sizes count only where nothing else gives one.
    if (const auto result = inputs.find(writtenBy(top)->name); result != inputs.end())
      for (std::size_t mode = 0; mode < result->second.dims.size(); mode++)
        dims.emplace(std::pair(result->first, mode), result->second.dims[mode]);
    spread();
  }

  Variable variableFor(const Index &index) {
    ensure(ranges.contains(index), "the interpreter's inputs give every index a range");
    sizes.push_back(ranges.at(index));
    return sizes.size() - 1;
  }

  [[nodiscard]] Term read(const std::string &tensor, const std::vector<Variable> &at) const {
    ensure(inputs.contains(tensor), "the interpreter has every input");
    Term term = makeTerm(Kind::Access, {}, at);
    term.tensor = &inputs.at(tensor);
    return term;
  }

  /// What `stmt` writes at the coordinates `at`. `loops` have begun since the written tensor did.
  Term writtenAt(const Stmt &stmt, const std::vector<Variable> &at, const Scope &scope, Indices loops) {
    if (const auto *assign = as<Assign>(stmt)) return assignedAt(*assign, at, scope, std::move(loops));
    if (const auto *where = as<Where>(stmt)) return writtenAt(where->consumer, at, scope, std::move(loops));
    if (const auto *forall = as<Forall>(stmt)) {
      if (forall->loop.tile == 0) loops.push_back(forall->loop.index);
      return writtenAt(forall->body, at, scope, std::move(loops));
    }
    std::vector<Term> steps;
    for (const Stmt &step : childrenOf(stmt)) steps.push_back(writtenAt(step, at, scope, loops));
    return makeTerm(Kind::Add, std::move(steps));
  }

  Term assignedAt(const Assign &assign, const std::vector<Variable> &at, Scope scope, Indices loops) {
    // A loop that indexes the left side matters only where it meets `at`. The other loops are sums.
    const Indices &left = assign.lhs->indices;
    for (std::size_t mode = 0; mode < left.size(); mode++)
      if (std::erase(loops, left[mode]) > 0) scope[left[mode]] = at[mode];
    for (const Index &index : loops) scope[index] = variableFor(index);
    Term term = translate(assign.rhs, scope);
    for (const Index &index : loops) term = sumOver(scope.at(index), std::move(term));
    for (std::size_t mode = 0; mode < left.size(); mode++)
      if (const Variable written = scope.at(left[mode]); written != at[mode])
        term = wrap(Kind::Diagonal, std::move(term), {written, at[mode]});
    return term;
  }

  Term translate(const Expr &expr, Scope scope) {
    if (expr->op == Op::Sum) scope[expr->name] = variableFor(expr->name);
    std::vector<Term> args;
    for (const Expr &arg : expr->args) args.push_back(translate(arg, scope));
    switch (expr->op) {
    case Op::Literal: return {.constant = arithmetic.literal(expr->name)};
    case Op::Negate: return makeTerm(Kind::Negate, std::move(args));
    case Op::Subtract: args[1] = wrap(Kind::Negate, std::move(args[1])); [[fallthrough]];
    case Op::Add: return makeTerm(Kind::Add, std::move(args));
    case Op::Multiply: return makeTerm(Kind::Multiply, std::move(args));
    case Op::Divide: return makeTerm(Kind::Divide, std::move(args));
    case Op::Sum: return sumOver(scope.at(expr->name), std::move(args[0]));
    case Op::Call: {
      Term call = makeTerm(Kind::Call, std::move(args));
      call.function = functionNamed(expr->name);
      return call;
    }
    default: break;
    }
    std::vector<Variable> at;
    for (const Index &index : expr->indices) at.push_back(scope.at(index));
    const auto producer = producers.find(expr->name);
    return producer == producers.end() ? read(expr->name, at) : writtenAt(producer->second, at, scope, {});
  }

  const Program &program;
  const Stmt &top;
  const Inputs &inputs;
  interpreter::Arithmetic arithmetic;
  std::map<Index, std::int64_t> ranges;
  std::map<std::string, Stmt> producers;
  std::vector<std::int64_t> sizes; ///< by variable
};

} // namespace

Entries interpret(const Program &program, const Inputs &inputs) {
  return Translator(program, program.stmt, inputs).run(program.accumulates);
}

Entries interpret(const Equation &equation, const Program &program, const Inputs &inputs) {
  const Stmt nest = makeForalls(freeIndices(equation.lhs), makeAssign(equation.lhs, equation.rhs, true));
  return Translator(program, nest, inputs).run(equation.accumulates);
}

} // namespace cinch
