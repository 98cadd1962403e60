// Notation from text, without the rewrites.
#pragma once

#include "driver/declare.hpp"
#include "notation/validity.hpp"

namespace cinch::test {

inline Expr exprOf(const std::string &text) { return parseExpr(excerptOf("<test>", text)); }

inline Equation equationOf(const std::string &text, std::map<Index, Index> &&renamed = {}) {
  return placeSums(std::get<Equation>(parseStatement(excerptOf("<test>", text)).value), renamed);
}

/// `settings` are further members of the schedule file. Index notation leaves the program without a statement.
inline Program programOf(const std::string &statement, const std::string &settings = "") {
  const std::string text = R"({"expression": ")" + statement + (settings.empty() ? "\"}" : "\", " + settings + "}");
  return declareProgram(parseSchedule("test.json", text, {}));
}

} // namespace cinch::test
