// Dense values: a dense result, an array workspace, or a block under a sparse result's last compressed level.
#pragma once

#include "lower/storage/cell.hpp"

namespace cinch {

struct DenseSlice {
  std::string tensor;
  ir::Value vals;
  ir::Value position; ///< of the slice among its like in `vals`
  Format levels;      ///< that remain below it
  StoredFlag flag;
  /// Its values are still garbage. They are set as late as possible: while in cache, or by their only write.
  bool fresh = false;
};

std::shared_ptr<const Target> denseTarget(DenseSlice slice);

/// How many values these levels of the tensor hold.
ir::Value valueCount(const std::string &tensor, const Format &levels, const Scope &scope);

} // namespace cinch
