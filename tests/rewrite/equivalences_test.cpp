// Each equivalence both ways, and a statement for which its precondition fails.
#include "notation/print.hpp"
#include "parse/expression.hpp"
#include "rewrite/equivalences.hpp"
#include "support/catch.hpp"

using namespace cinch;

namespace {

using Equivalence = Stmt (*)(const Stmt &);

/// Every tensor is `f64`, but for these workspaces.
Program settings() {
  Program program;
  program.result = "a";
  program.tensors["a"] = {};
  program.domains["top"].reduction = Reduction::Max;
  program.domains["top2"].reduction = Reduction::Max;
  program.domains["single"].type = Type::F32;
  return program;
}

Stmt intoProducer(const Stmt &stmt) { return sinkIntoProducer(settings(), stmt); }
Stmt outOfProducer(const Stmt &stmt) { return liftFromProducer(settings(), stmt); }

std::string after(Equivalence equivalence, const std::string &text) {
  const Stmt result = equivalence(std::get<ConcreteStatement>(parseStatement(excerptOf("test", text)).value).stmt);
  return result ? toString(settleIncrements(result, false)) : "refused";
}

void checkBothWays(Equivalence there, Equivalence back, const std::string &from, const std::string &to) {
  CHECK(after(there, from) == to);
  CHECK(after(back, to) == from);
}

} // namespace

TEST_CASE("two loops trade places") {
  checkBothWays(swapLoops, swapLoops, "forall i j: a(i) += B(i,j)", "forall j i: a(i) += B(i,j)");
  CHECK(after(swapLoops, "forall i: a(i) = b(i)") == "refused");
}

TEST_CASE("a loop leaves a consumer if the producer does not use it") {
  checkBothWays(liftFromConsumer, sinkIntoConsumer, "(forall j: a(j) = t * b(j)) where (t = c)",
                "forall j: (a(j) = t * b(j)) where (t = c)");
  CHECK(after(sinkIntoConsumer, "forall j: (a(j) = t) where (t = c(j))") == "refused");
  CHECK(after(liftFromConsumer, "(forall j: a(j) = t) where (forall j: t += c(j))") == "refused");
}

TEST_CASE("a loop leaves both sides if each iteration has its own part of the workspace") {
  checkBothWays(liftFromBoth, sinkIntoBoth, "(forall j: a(j) = w(j)) where (forall j: w(j) = b(j))",
                "forall j: (a(j) = w(j)) where (w(j) = b(j))");
  CHECK(after(liftFromBoth, "(forall j: a(j) = t) where (forall j: t += b(j))") == "refused");
  CHECK(after(liftFromBoth, "(forall i j: A(i,j) = w(j,i)) where (forall i j: w(i,j) = B(i,j))") == "refused");
  CHECK(after(sinkIntoBoth, "forall j: (a(j) = t) where (t = b(j))") == "refused");
}

TEST_CASE("nested wheres re-associate if the consumer does not read the outer workspace") {
  checkBothWays(nestProducer, unnestProducer, "((a = s) where (s = t)) where (t = b)",
                "(a = s) where ((s = t) where (t = b))");
  CHECK(after(nestProducer, "((a = s * t) where (s = t)) where (t = b)") == "refused");
}

TEST_CASE("independent producers trade places") {
  checkBothWays(swapProducers, swapProducers, "((a = s * t) where (s = c)) where (t = b)",
                "((a = s * t) where (t = b)) where (s = c)");
  CHECK(after(swapProducers, "((a = s * t) where (s = t)) where (t = b)") == "refused");
}

TEST_CASE("a reduction moves into a producer only under a linear consumer") {
  checkBothWays(intoProducer, outOfProducer, "forall k: (a += -t * c) where (t = b(k))",
                "(a = -t * c) where (forall k: t += b(k))");
  for (const std::string rhs : {"t + c", "t * t", "abs(t)", "t / c", "max(t, c)", "t * c(k)"})
    CHECK(after(intoProducer, "forall k: (a += " + rhs + ") where (t = b(k))") == "refused");
  CHECK(after(intoProducer, "forall k: ((a += t); (a += c)) where (t = b(k))") == "refused");
  CHECK(after(intoProducer, "forall k: ((a += abs(s)) where (s = t)) where (t = b(k))") == "refused");
}

TEST_CASE("a reduction does not move between domains, and a maximum passes only filters") {
  CHECK(after(intoProducer, "forall k: (a += top) where (top = b(k))") == "refused");
  CHECK(after(intoProducer, "forall k: (top += t) where (t = b(k))") == "refused");
  CHECK(after(intoProducer, "forall k: (a += single) where (single = b(k))") == "refused");
  CHECK(after(intoProducer, "forall k: (top += top2 * c) where (top2 = b(k))") == "refused");
  CHECK(after(intoProducer, "forall k: (top += top2 * (top2 > c)) where (top2 = b(k))") == "refused");
  checkBothWays(intoProducer, outOfProducer, "forall k: (top += top2 * (c > 0)) where (top2 = b(k))",
                "(top = top2 * (c > 0)) where (forall k: top2 += b(k))");
}

TEST_CASE("the loop of a recurrence stays where it is") {
  CHECK(after(swapLoops, "ascending i: forall j: a(i) += B(i,j)") == "refused");
  CHECK(after(swapLoops, "forall j: descending i: a(i) += B(i,j)") == "refused");
  CHECK(after(sinkIntoBoth, "ascending j: (a(j) = w(j)) where (w(j) = b(j))") == "refused");
  CHECK(after(sinkIntoSteps, "ascending i: (a(i) = b(i)); (a(i) += c(i))") == "refused");
  CHECK(after(liftFromConsumer, "(ascending j: a(j) = t * b(j)) where (t = c)") == "refused");
}

TEST_CASE("a loop goes around each step of a sequence or around all") {
  checkBothWays(sinkIntoSteps, liftFromSteps, "forall i: (a(i) = b(i)); (a(i) += c(i))",
                "(forall i: a(i) = b(i)); (forall i: a(i) += c(i))");
  CHECK(after(liftFromSteps, "(forall i: a(i) = b(i)); (forall j: a(j) += c(j))") == "refused");
  CHECK(after(liftFromSteps, "(forall i j: A(i,j) = B(i,j)); (forall i j: A(j,i) += B(i,j))") ==
        "forall i: (forall j: A(i,j) += B(i,j)); (forall j: A(j,i) += B(i,j))");
}
