// Where `-i` says that a tensor's data come from.
#pragma once

#include "parse/schedule.hpp"

#include <complex>

namespace cinch {

struct FileData {
  std::string path;
};

struct ScalarData {
  std::complex<double> number;
  std::int64_t integer = 0; ///< for an integer type or `bool`
};

struct RandomData {
  std::vector<std::int64_t> shape; ///< empty when it comes from the other operands
  double density = 1;
};

struct DataSource {
  std::variant<FileData, ScalarData, RandomData> value;
  Span span;
};

/// The source of each operand, and of a result that accumulates, from the values of `-i`.
/// Refuses one that is missing, repeated or not of the program.
std::map<std::string, DataSource> parseInputs(const std::vector<std::string> &options, const Program &program);

} // namespace cinch
