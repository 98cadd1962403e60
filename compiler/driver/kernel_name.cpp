#include "driver/kernel_name.hpp"

#include "driver/library_names.hpp"
#include "support/c_words.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <array>

namespace cinch {
namespace {

/// Compared in lower case, so that they cover macros too.
constexpr std::array<std::string_view, 12> reservedPrefixes{"_",      "cinch_", "omp_",  "posix_", "pthread_", "gomp_",
                                                            "goacc_", "kmp_",   "kmpc_", "ompc_",  "ompd_",    "ompt_"};
/// A kernel's functions have its name, followed by one of these.
constexpr std::array<std::string_view, 7> functionSuffixes{"",         "_assemble", "_compute",   "_prepare",
                                                           "_execute", "_release",  "_plan_bytes"};
constexpr std::array<std::string_view, 8> macroPrefixes{"EXIT_", "FP_", "M_", "MADV_", "MAP_", "PROT_", "DBL_", "FLT_"};
constexpr std::array<std::string_view, 4> reservedSuffixes{"_t", "_MAX", "_MIN", "_C"};

bool hasReservedPrefix(std::string_view name) {
  // The kernels add `_assemble`, which must not complete a prefix either.
  const std::string lower = lowerCase(name) + "_";
  return std::any_of(reservedPrefixes.begin(), reservedPrefixes.end(), [&](auto p) { return lower.starts_with(p); }) ||
         std::any_of(macroPrefixes.begin(), macroPrefixes.end(), [&](auto p) { return name.starts_with(p); });
}

/// Why the name cannot be used; empty if it can.
std::string objectionTo(std::string_view name) {
  if (!isIdentifier(name)) return "is not a C identifier";
  if (isKeyword(name)) return "has a meaning of its own in C or C++";
  if (hasReservedPrefix(name)) return "starts in a way that is reserved for C, its libraries or cinch";
  for (const std::string_view suffix : functionSuffixes)
    if (const std::string_view library = libraryDefining(std::string(name).append(suffix)); !library.empty())
      return (suffix.empty() ? "is reserved for " : "gives a function that is reserved for ") + std::string(library);
  if (std::any_of(reservedSuffixes.begin(), reservedSuffixes.end(), [&](auto end) { return name.ends_with(end); }))
    return "is reserved for the C library";
  return {};
}

} // namespace

void checkKernelName(const Word &name) {
  if (const std::string objection = objectionTo(name.text); !objection.empty())
    throw UserError(name.span, "the kernel's name " + quote(name.text) + " " + objection,
                    "choose another name, such as " + quote(kernelNameFrom(name.text)));
}

std::string kernelNameFrom(std::string_view text) {
  std::string name;
  for (const char c : text) {
    if (isNameCharacter(c))
      name += c;
    else if (!name.empty() && !name.ends_with('_'))
      name += '_';
  }
  if (name.empty()) return "kernel";
  if (isDigit(name.front()) || hasReservedPrefix(name)) name.insert(0, name.starts_with('_') ? "kernel" : "kernel_");
  return objectionTo(name).empty() ? name : name + "_kernel";
}

} // namespace cinch
