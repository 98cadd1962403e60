// A kernel's variables, named after the user's tensors and indices. Asking twice gives the same one.
#pragma once

#include "lower/ir/value.hpp"

namespace cinch::var {

/// A tensor's own variable, or something of a tensor's: `ofTensor("w", "_stored", ir::type::flag)`.
inline ir::Value ofTensor(const std::string &tensor, const std::string &suffix, ir::Type type) {
  return ir::variable({"tensor " + tensor, tensor + suffix}, std::move(type));
}

/// A loop's coordinate, or something of a loop's.
inline ir::Value ofLoop(const std::string &loop, const std::string &suffix = "", ir::Type type = ir::type::count) {
  return ir::variable({"index " + loop, loop + suffix}, std::move(type));
}

/// One of the kernel's own.
inline ir::Value own(std::string name, ir::Type type) {
  return ir::variable({"kernel", std::move(name)}, std::move(type));
}

/// Whether it has a name just as the user wrote it, and so the first claim to that.
inline bool isUsers(const ir::Variable &variable) {
  return variable.owner == "tensor " + variable.name || variable.owner == "index " + variable.name;
}

inline ir::Value status() { return own("status", ir::type::status); }
/// One more than the entries that the sparse operands store.
inline ir::Value entries() { return own("entries", ir::type::amount); }

/// The kernel's parameter.
inline ir::Value argument(const std::string &tensor) { return ofTensor(tensor, "", ir::type::tensor.pointer()); }
/// What a result is to be, until it is handed over.
inline ir::Value shape(const std::string &result) { return ofTensor(result, "_shape", ir::type::tensor); }

inline ir::Value pos(const std::string &tensor, std::size_t level) {
  return ofTensor(tensor, "_pos" + std::to_string(level), ir::type::indices);
}
inline ir::Value crd(const std::string &tensor, std::size_t level) {
  return ofTensor(tensor, "_crd" + std::to_string(level), ir::type::indices);
}
/// How many positions an operand's level has.
inline ir::Value count(const std::string &tensor, std::size_t level) {
  return ofTensor(tensor, "_count" + std::to_string(level), ir::type::count);
}

} // namespace cinch::var
