#include "lower/loops/threads.hpp"

#include "lower/loops/loops.hpp"
#include "lower/statements.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// Whether several iterations may add to one entry, so that the rounding depends on which thread gets which.
bool sumsAcrossIterations(const Stmt &stmt) {
  const Index &index = as<Forall>(stmt)->loop.index;
  for (std::size_t mode = 0; mode < writtenBy(stmt)->indices.size(); mode++)
    if (writtenIndex(stmt, mode) == index) return false;
  return true;
}

/// A thread claims the next chunk that is free. Where that could change a sum's bits, it is dealt its chunks instead.
Chunks sharedChunks(const Stmt &stmt, const Interval &domain, const ir::Value &threads, ir::Block &shared,
                    ir::Block &own) {
  const std::string &loop = as<Forall>(stmt)->loop.name;
  const ir::Value queue = var::ofLoop(loop, "_queue", ir::type::record("cinch_queue"));
  const ir::Value chunk = var::ofLoop(loop, "_chunk", ir::type::record("cinch_interval"));
  shared.push_back(ir::declare(queue, ir::call(queue.type(), "cinch_queue_of", {domain.first, domain.last, threads})));
  own.push_back(ir::declare(chunk, ir::list({0, 0, 0})));
  return {ir::call(ir::type::flag, sumsAcrossIterations(stmt) ? "cinch_deal" : "cinch_claim",
                   {ir::address(queue), ir::address(chunk)}),
          {chunk.field("first", ir::type::count), chunk.field("last", ir::type::count)}};
}

} // namespace

bool startsThreads(const Stmt &stmt, const Scope &scope) {
  const auto *forall = as<Forall>(stmt);
  return forall && forall->loop.parallel && !scope.chunk;
}

void lowerThreads(const Stmt &stmt, const Scope &scope, ir::Block &out) {
  const ir::Value threads = var::own("threads", ir::type::flag);
  const ir::Value gain = scope.work - scope.target->threadOverhead(stmt, scope);
  ir::Block shared{ir::define(threads, ir::call(ir::type::flag, "cinch_threads", {gain}))};
  ir::Block own;
  Scope inner = scope.writingTo(scope.target->forThread(stmt, scope, own));

  const Interval domain = domainOf(*as<Forall>(stmt), scope);
  std::optional<Chunks> chunks = inner.target->chunks(domain, inner, own);
  if (!chunks) chunks = sharedChunks(stmt, domain, threads, shared, own);
  inner.chunk = chunks->chunk;
  ir::Block body;
  lower(stmt, inner, body);
  own.push_back(ir::whileLoop(chunks->claim, std::move(body)));
  shared.push_back(ir::region(std::move(own), threads));
  out.push_back(ir::braces(std::move(shared)));
}

} // namespace cinch
