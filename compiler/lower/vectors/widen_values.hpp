// The value of an expression in all the lanes of one step of a vector loop.
#pragma once

#include "lower/vectors/lanes.hpp"

namespace cinch {

/// What a widened loop has come to, from which to judge whether it pays.
struct WideningCosts {
  bool gathers = false;        ///< it loads at listed coordinates
  bool converts = false;       ///< it loads values of another type
  bool callsFunctions = false; ///< that are many times slower on one value
  std::string byLane;          ///< the first thing that it does one lane at a time; empty for none
};

/// Whatever has no form in registers goes through a small array, lane by lane, so any expression can be widened.
class ValueWidener {
public:
  explicit ValueWidener(const LaneAnalysis &analysis);

  const LaneAnalysis &loop;
  const ir::Type vectorType;
  const ir::Value lanes; ///< the step's `cinch_lanes`
  WideningCosts costs;

  /// `out` gets what must run first.
  ir::Value widened(const ir::Value &value, ir::Block &out);

  /// Of the first lane's element, if the others follow it.
  [[nodiscard]] std::optional<ir::Value> contiguousAddress(const ir::Value &element) const;

  /// A loop that runs one scalar statement for each lane, for the reason given.
  void forEachLane(const ir::Statement &statement, const std::string &reason, ir::Block &out);
  /// Puts a vector in memory, and gives the element that `forEachLane` finds its lane in.
  ir::Value spilled(const ir::Value &vector, ir::Block &out);

  [[nodiscard]] ir::Value vectorCall(const std::string &helper, std::vector<ir::Value> args) const;
  [[nodiscard]] ir::Value sumsOf(const ir::Value &variable) const;
  [[nodiscard]] ir::Value laneCount() const { return lanes.field("count", ir::type::count); }
  /// Which lanes pass a test of values.
  ir::Value maskOf(const ir::Value &test, ir::Block &out);

private:
  const ir::Value lane;
  int arrays = 0;

  std::optional<ir::Value> inRegisters(const ir::Value &value, ir::Block &out);
  std::optional<ir::Value> loaded(const ir::Value &element);
  std::optional<ir::Value> converted(const ir::Value &value);
  std::optional<ir::Value> chosen(const ir::Value &select);
  ir::Value newArray(ir::Block &out);
};

/// Why an element cannot be reached in one piece: "reads x_vals with a stride".
std::string awkwardAccess(const std::string &verb, const ir::Value &element, const ir::Value &variable);

} // namespace cinch
