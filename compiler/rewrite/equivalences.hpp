// The paper's five reordering equivalences, and those for reductions and sequences that the directives also need.
// Each returns null when the statement has another shape or the precondition fails. None minds `=` against `+=`:
// `settleIncrements` puts those right afterwards. None moves the loop of a recurrence.
#pragma once

#include "notation/program.hpp"

namespace cinch {

/// 1. `forall i j: S` to `forall j i: S`, unless `i` is a tile of `j`.
Stmt swapLoops(const Stmt &stmt);

/// 2. Between `(forall j: S1) where S2` and `forall j: S1 where S2`, if S2 does not use `j`.
Stmt liftFromConsumer(const Stmt &stmt);
Stmt sinkIntoConsumer(const Stmt &stmt);

/// 3. Between `(forall j: S1) where (forall j: S2)` and `forall j: S1 where S2`, if `j` indexes the same mode wherever
/// the workspace is written or read.
Stmt liftFromBoth(const Stmt &stmt);
Stmt sinkIntoBoth(const Stmt &stmt);

/// 4. From `(S1 where S2) where S3` to `S1 where (S2 where S3)`, if S1 does not read what S3 writes, and back.
Stmt nestProducer(const Stmt &stmt);
Stmt unnestProducer(const Stmt &stmt);

/// 5. `(S1 where S2) where S3` to `(S1 where S3) where S2`, if S2 does not read what S3 writes.
Stmt swapProducers(const Stmt &stmt);

/// Between `S1 where (forall k: S2)` and `forall k: S1 where S2`, if S1 does not use `k` and is linear in the
/// workspace.
Stmt liftFromProducer(const Program &program, const Stmt &stmt);
Stmt sinkIntoProducer(const Program &program, const Stmt &stmt);

/// Between `(forall j: S1); (forall j: S2)` and `forall j: S1; S2`.
Stmt liftFromSteps(const Stmt &stmt);
Stmt sinkIntoSteps(const Stmt &stmt);

/// Moves a loop into the `where` or the sequence that is its body, by whichever of the above holds.
Stmt sinkLoop(const Program &program, const Stmt &stmt);

/// Makes each assignment `=` if it writes no entry twice and the tensor is still empty, and `+=` otherwise.
Stmt settleIncrements(const Stmt &stmt, bool accumulates);

/// Whether two different reads have the index, as any intersection needs.
bool mayIntersect(const Stmt &body, const Index &index);

} // namespace cinch
