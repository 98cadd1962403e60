// What `-i`, `--shape` and `--base` say of the tensors' data.
#pragma once

#include "notation/routine.hpp"
#include "parse/schedule.hpp"

#include <complex>

namespace cinch {

struct FileData {
  std::string path;
  std::optional<int> base; ///< 0 or 1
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

struct Shape {
  std::vector<std::int64_t> sizes;
  Span span;
};

/// The options' values, as the user typed them.
struct DataOptions {
  std::vector<std::string> inputs; ///< `B=b.mtx`
  std::vector<std::string> shapes; ///< `A=100x100`
  std::vector<std::string> bases;  ///< `0` or `B=0`
};

struct Data {
  std::map<std::string, DataSource> sources; ///< of each operand, and each result that comes in filled
  std::map<std::string, Shape> shapes;
};

/// Refuses data that are missing, repeated or not of the routine.
Data parseData(const DataOptions &options, const Routine &routine);

} // namespace cinch
