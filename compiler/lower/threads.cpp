#include "lower/threads.hpp"

#include "lower/loops.hpp"
#include "lower/statements.hpp"

namespace cinch {
namespace {

/// Chunks in any order, from a counter that the threads share.
Chunks sharedChunks(const Loop &loop, const Interval &domain, const ir::Value &threads, const Scope &scope,
                    ir::Block &shared) {
  const ir::Value queue = scope.loopVariable(loop.name, "_queue");
  const ir::Value chunk = scope.loopVariable(loop.name, "_chunk");
  shared.push_back(ir::declare("cinch_queue", queue, ir::call("cinch_queue_of", {domain.first, domain.last, threads})));
  scope.region->setUp.push_back(ir::declare("cinch_interval", chunk));
  return {ir::call("cinch_claim", {ir::address(queue), ir::address(chunk)}), {chunk.dot("first"), chunk.dot("last")}};
}

} // namespace

bool startsThreads(const Stmt &stmt, const Scope &scope) {
  const auto *forall = as<Forall>(stmt);
  return forall && forall->loop.parallel && !scope.chunk;
}

void lowerThreads(const Stmt &stmt, const Scope &scope, ir::Block &out) {
  const Forall &forall = *as<Forall>(stmt);
  const ir::Value threads = scope.own("threads");
  ir::Block shared{ir::declare(ir::type::fixedFlag, threads,
                               ir::call("cinch_threads", {scope.work - scope.target->threadOverhead(stmt, scope)}))};
  Region region;
  Scope inner = scope;
  inner.region = &region;
  inner.target = scope.target->forThread(stmt, inner);

  const Interval domain = domainOf(forall, scope);
  std::optional<Chunks> chunks = inner.target->chunks(domain, inner);
  if (!chunks) chunks = sharedChunks(forall.loop, domain, threads, inner, shared);
  inner.chunk = chunks->chunk;
  ir::Block body;
  lower(stmt, inner, body);

  shared.push_back(ir::braces(region.around({ir::whileLoop(chunks->claim, std::move(body))})));
  shared.back().pragma = ir::call("CINCH_PARALLEL", {threads});
  out.push_back(ir::braces(std::move(shared)));
}

} // namespace cinch
