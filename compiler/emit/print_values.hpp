// The IR's types and expressions as text.
#pragma once

#include "lower/ir/module.hpp"

namespace cinch {

class ValuePrinter {
public:
  explicit ValuePrinter(const ir::Module &printed) : module(printed) {}

  [[nodiscard]] std::string print(const ir::Value &value) const;
  /// A pointer's ends in its stars.
  [[nodiscard]] std::string print(const ir::Type &type) const;

private:
  const ir::Module &module;

  [[nodiscard]] std::string printAtLeast(const ir::Value &value, int precedence) const;
  [[nodiscard]] std::string printEach(const std::vector<ir::Value> &values) const;
  [[nodiscard]] std::string printOperation(const ir::Value &value) const;
  [[nodiscard]] std::string printElementType(const ir::Type &type) const;
};

} // namespace cinch
