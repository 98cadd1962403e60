// Writing a row in order: to a sparse result's open fiber, to an accumulator's scratch or to a list.
#pragma once

#include "lower/levels/readable.hpp"
#include "lower/statements.hpp"

namespace cinch {

/// Arrays with room for a row, and the variable that says where its next entry goes.
struct RowArrays {
  ir::Value crd;
  ir::Value vals;
  ir::Value position;
};

/// Lowers a loop over the written tensor's `level`, and appends its entries.
void appendRow(const Stmt &loop, const Level &level, const RowArrays &row, const Scope &scope, ir::Block &out);

/// Declares variables named after `tensor` for the arrays of a `cinch_list`, and for its end.
RowArrays openList(const ir::Value &list, const std::string &tensor, const std::string &suffix, ir::Block &out);

/// An empty `cinch_list`, which its region opens and closes.
void startList(const ir::Value &list, ir::Block &out);

/// Fills it from such a loop. It stays empty if memory runs out.
void fillList(const ir::Value &list, const Stmt &loop, const Level &level, const std::string &suffix,
              const Scope &scope, ir::Block &out);

/// The level that `access` walks next, unless the loops around have found it missing for sure.
std::optional<Cursor> rowOf(const Expr &access, const Scope &scope);

} // namespace cinch
