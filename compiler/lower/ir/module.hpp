// All the code of one emitted file.
#pragma once

#include "lower/ir/statement.hpp"

#include <map>

namespace cinch::ir {

struct Function {
  std::string comment;
  std::string name;
  Block parameters; ///< declarations
  Block body;
  Type result = type::status;
  bool isExported = true;
  /// Of the helpers whose calls do not say; the module's first if there is none.
  std::optional<Domain> domain;
};

/// A struct of the module's own.
struct Record {
  std::string comment;
  std::string name;
  Block fields; ///< declarations, of variables with no owner
};

struct Module {
  std::vector<Record> records;
  Block constants;
  std::vector<Function> functions;
  /// Those that helpers are needed in. Lowering gives the first, whose helpers have no suffix.
  std::vector<Domain> domains;
  std::vector<std::string> switches; ///< which other variants of the helpers apply, without `CINCH_WITH_`
  std::vector<std::string> notes;    ///< the paths taken, each once
  std::map<Variable, std::string> identifiers;
};

/// What follows a helper's name in a domain that is not the first: `_f64_max`.
std::string suffixOf(const Domain &domain);

} // namespace cinch::ir
