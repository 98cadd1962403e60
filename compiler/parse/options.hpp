// Command-line values that name a tensor or an index.
#pragma once

#include "parse/schedule.hpp"

namespace cinch {

/// Errors show the option with its value. `-f=B:csr`, as taco spells it, means `-f B:csr`.
Excerpt optionValue(const std::string &option, std::string_view value);

/// Splits `B:csr` or `j=32`, given after `option`. `example` shows the right form in an error.
Setting<Excerpt> parseOption(const std::string &option, std::string_view value, std::string_view example);

/// The value of `NAME=VALUE`, byte for byte, as a file's name must be.
std::string_view valueOfOption(std::string_view option);

/// Each overrides what the schedule file says.
void applyFormatOption(Schedule &schedule, std::string_view value);
void applyTypeOption(Schedule &schedule, std::string_view value);
void applySizeOption(Schedule &schedule, std::string_view value);

/// Each value is a list with commas. Together they replace the schedule file's list, unless there are none.
void applyFunctionsOptions(Schedule &schedule, const std::vector<std::string> &values);
void applyConstantOptions(Schedule &schedule, const std::vector<std::string> &values);

} // namespace cinch
