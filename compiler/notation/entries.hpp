// A tensor as a list of its stored entries, which is how the reference interpreter sees one.
#pragma once

#include "notation/program.hpp"

#include <cinch/runtime.h>

#include <complex>

namespace cinch {

/// A scalar of any type, and how far rounding may have moved it.
struct Value {
  std::complex<double> number; ///< of a real or complex type
  std::int64_t integer = 0;    ///< of an integer type or `bool`
  /// The size of the terms that made `number`, had none cancelled. Infinite where rounding decides the value.
  double scale = 0;
  /// The most roundings that any order of evaluation takes.
  double roundings = 0;
};

struct Entries {
  Type type = Type::F64;
  std::vector<std::int64_t> dims;
  std::vector<std::int64_t> coordinates; ///< entry after entry, each by mode; in any order, without repeats
  std::vector<Value> values;
};

/// How the runtime names the storage of the result or an operand.
cinch_format storageOf(const Program &program, const std::string &tensor);

/// Every stored position of a well-formed tensor, those of dense levels included, in storage order.
Entries unpack(const cinch_tensor &tensor);

/// What is first wrong with `stored`, the positions that a result in `format` holds, given the interpreter's `answer`.
/// The pattern must be the answer's, grown by the format's dense levels, and the values must agree within rounding.
std::optional<std::string> firstDifference(const Entries &stored, const Entries &answer, const Format &format,
                                           Semiring semiring);

/// The same for a kernel's result, whose format, types, level arrays and order are checked too.
std::optional<std::string> firstDifference(const cinch_tensor &result, const Entries &answer, const Program &program);

} // namespace cinch
