// The start of every kernel: its arguments are checked, and their arrays get names.
#pragma once

#include "lower/scope.hpp"
#include "notation/routine.hpp"

namespace cinch {

/// What a function expects a result to hold on entry.
enum class Expected { Empty, Filled, FilledInAnyOrder };

/// Of `_compute` in the pass `Compute`, and otherwise of the other functions.
Expected expectedOf(const Routine &routine, const std::string &result, Pass pass);

/// The tensors as parameters. Only the first `written` may be changed.
ir::Block parametersFor(const std::vector<std::string> &tensors, std::size_t written);

/// The table that the arguments are checked against, and that describes the temporaries.
ir::Statement layoutTable(const Routine &routine);

/// Declares `status` and the shapes of the results and temporaries, and returns early if the arguments do not fit.
void checkArguments(const Routine &routine, Pass pass, ir::Block &out);

/// The size of a mode of a tensor that a stage has.
using ModeSize = std::function<ir::Value(const std::string &tensor, std::size_t mode)>;

/// In the function that checked the arguments.
ModeSize checkedSizes(const Routine &routine);
/// In a function whose tensors are all described.
ModeSize describedSizes();

void declareSizes(const Scope &scope, const ModeSize &sizeOf, ir::Block &out);

/// Declares the tensor's `pos`, `crd` and `vals`, and how many positions each level has.
void unpack(const std::string &tensor, const Scope &scope, ir::Block &out);

/// Declares the arrays of the stage's operands, and makes them readable in `scope`.
void unpackOperands(Scope &scope, ir::Block &out);

/// Declares `entries`, for these operands. `hasList` if `checkArguments` has listed just them, after one result.
void countEntries(const std::vector<std::string> &operands, bool hasList, ir::Block &out);

/// About how many multiply-adds the stage does: `entries`, multiplied out by the ranges that no sparse operand limits.
ir::Value workOf(const Scope &scope);

/// Whether the stage reads its dense result's old values in place. Its code is lowered as if they were an operand's,
/// and then given to `readInPlace`.
bool readsInPlace(const Program &stage);
void readInPlace(const Scope &scope, ir::Block &code);

/// Whether a temporary that may be missing has been written.
ir::Value storedFlagOf(const std::string &temporary);

} // namespace cinch
