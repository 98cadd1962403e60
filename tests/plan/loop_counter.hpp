// Runs statements on patterns alone, and counts the iterations of their loops. It shares nothing with the planner's
// estimates.
#pragma once

#include "notation/program.hpp"

#include <bitset>
#include <optional>
#include <unordered_map>
#include <unordered_set>

namespace cinch::test {

/// A tensor's stored entries, each as a byte for each mode.
using Pattern = std::unordered_set<std::uint64_t>;

class LoopCounter {
public:
  /// No size passes 128. A tensor without a pattern stores everything.
  LoopCounter(const std::map<Index, int> &ranges, const std::map<std::string, Pattern> &patterns);

  /// Leaves the pattern of what the statement writes. Stops soon after `limit` iterations.
  std::size_t count(const Stmt &stmt, std::size_t limit);

private:
  using Coordinates = std::bitset<128>;

  struct Stored {
    bool full = true;
    Pattern pattern;
    /// By the modes that are bound and the one that is asked for, and then by the bound coordinates.
    std::map<std::pair<std::uint64_t, std::size_t>, std::unordered_map<std::uint64_t, Coordinates>> fibres;
  };

  /// An access, or the union or the intersection of its parts.
  struct Formula {
    Stored *tensor = nullptr;
    std::vector<std::size_t> indices;
    bool unites = false;
    std::vector<Formula> parts;
  };

  struct Step {
    std::optional<std::size_t> loop;
    Formula formula;        ///< where the loop runs, or the assignment writes
    Formula written;        ///< of an assignment
    Stored *made = nullptr; ///< of a `where`
    std::vector<Step> steps;
  };

  Formula formulaOf(const Expr &expr, const std::map<std::string, Formula> &unmade);
  Formula formulaOf(const Stmt &stmt, std::map<std::string, Formula> unmade);
  Step stepOf(const Stmt &stmt);
  [[nodiscard]] Coordinates coordinatesOf(const Formula &formula, std::size_t index) const;
  void run(const Step &step);

  std::map<Index, std::size_t> ids;
  std::vector<int> sizes;
  std::vector<int> coordinates; ///< negative while unbound
  std::map<std::string, Stored> tensors;
  std::size_t iterations = 0;
  std::size_t mostIterations = 0;
};

} // namespace cinch::test
