#include "parse/data.hpp"

#include "parse/options.hpp"
#include "parse/values.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace cinch {
namespace {

/// Takes a signed number off the front of `text`.
template <class Number> std::optional<Number> takeNumber(std::string_view &text) {
  const char *begin = text.data() + (text.starts_with('+') && !text.starts_with("+-") ? 1 : 0);
  Number number = 0;
  const auto [stop, status] = fromChars(begin, text.data() + text.size(), number);
  if (status != std::errc()) return std::nullopt;
  text.remove_prefix(static_cast<std::size_t>(stop - text.data()));
  return number;
}

// complex = number | number "i" | number ("+" | "-") number "i"
std::optional<std::complex<double>> complexIn(std::string_view text) {
  if (text == "true" || text == "false") return text == "true" ? 1.0 : 0.0;
  const auto first = takeNumber<double>(text);
  if (!first || text.empty()) return first;
  if (text == "i" || text == "j") return std::complex(0.0, *first);
  const auto second = text.starts_with('+') || text.starts_with('-') ? takeNumber<double>(text) : std::nullopt;
  if (second && (text == "i" || text == "j")) return std::complex(*first, *second);
  return std::nullopt;
}

/// Infinities stand for the extremes, as they do in semirings.
template <class Integer> std::optional<std::int64_t> integerIn(std::string_view text, double real) {
  using Limits = std::numeric_limits<Integer>;
  if (const auto exact = takeNumber<Integer>(text); exact && text.empty()) return exact;
  if (std::isinf(real)) return real > 0 ? Limits::max() : Limits::min();
  if (real != std::trunc(real) || std::abs(real) > std::min(0x1p53, static_cast<double>(Limits::max())))
    return std::nullopt;
  return static_cast<std::int64_t>(real);
}

ScalarData parseScalar(const Excerpt &text, std::complex<double> number, Type type) {
  std::optional<std::int64_t> integer = 0;
  if (type == Type::I64) integer = integerIn<std::int64_t>(text.text, number.real());
  if (type == Type::I32) integer = integerIn<std::int32_t>(text.text, number.real());
  if (type == Type::Bool) integer = number == 0.0 || number == 1.0 ? std::optional(number == 1.0) : std::nullopt;
  const auto overflows = [&](double part) {
    return (type == Type::F32 || type == Type::C64) && std::isfinite(part) && std::isinf(static_cast<float>(part));
  };
  if (!integer || (number.imag() != 0 && !isComplex(type)) || overflows(number.real()) || overflows(number.imag()))
    throw UserError(text.span(), fmt::format("{} does not fit the type {}", quote(text.text), nameOf(type)),
                    "change the value, or the type with -t");
  return {number, *integer};
}

// shape = size {"x" size}
std::vector<std::int64_t> parseShape(const Excerpt &text, const std::string &tensor, std::size_t order) {
  const std::string lower = lowerCase(text.text);
  std::vector<std::int64_t> shape;
  for (std::size_t begin = 0; begin <= lower.size();) {
    const std::size_t end = std::min(lower.find('x', begin), lower.size());
    shape.push_back(parseCount(text.slice(begin, end), 0, "a size"));
    begin = end + 1;
  }
  if (shape.size() != order)
    throw UserError(text.span(),
                    fmt::format("the shape has order {}, but '{}' has order {}", shape.size(), tensor, order),
                    "give a size for each mode, as in 1000x32, or no shape");
  return shape;
}

// random = "random" [":" [shape] [":" density]]
RandomData parseRandom(const Excerpt &text, const std::string &tensor, std::size_t order) {
  const std::string lower = lowerCase(text.text);
  const std::size_t shapeBegin = std::min(std::string_view("random:").size(), lower.size());
  const std::size_t shapeEnd = std::min(lower.find(':', shapeBegin), lower.size());
  RandomData random;
  if (shapeBegin < shapeEnd) random.shape = parseShape(text.slice(shapeBegin, shapeEnd), tensor, order);
  if (shapeEnd == lower.size()) return random;
  std::string_view rest = std::string_view(lower).substr(shapeEnd + 1);
  random.density = takeNumber<double>(rest).value_or(-1);
  if (!rest.empty() || !(random.density >= 0 && random.density <= 1))
    throw UserError(text.span(shapeEnd + 1, lower.size()), "a density is a number from 0 to 1",
                    "write it as in random:1000x1000:0.01");
  return random;
}

DataSource parseSource(const Setting<Excerpt> &input, std::string_view path, const Tensor &tensor) {
  const Excerpt &text = input.value;
  if (path.empty())
    throw UserError(text.span(), "expected data for " + quote(input.name.text), "give a file, a number or 'random'");
  if (text.text == "random" || text.text.starts_with("random:"))
    return {parseRandom(text, input.name.text, tensor.format.size()), text.span()};
  const auto number = tensor.format.empty() ? complexIn(lowerCase(text.text)) : std::nullopt;
  if (number) return {parseScalar(text, *number, tensor.type), text.span()};
  return {FileData{std::string(path)}, text.span()};
}

void requireOneOf(const Word &name, const std::vector<std::string> &choices, const std::string &what) {
  if (std::ranges::find(choices, name.text) == choices.end())
    throw UserError(name.span, "the expression has no " + what + " " + quote(name.text), suggest(name.text, choices));
}

std::map<std::string, DataSource> parseInputs(const std::vector<std::string> &options, const Routine &routine) {
  std::vector<std::string> wanted = routine.operands;
  wanted.insert(wanted.end(), routine.filled.begin(), routine.filled.end());
  std::map<std::string, DataSource> sources;
  for (const std::string &option : options) {
    const Setting<Excerpt> input = parseOption("-i", option, "-i B=matrix.mtx");
    const auto &[name, span] = input.name;
    if (routine.isResult(name) && !routine.filled.contains(name))
      throw UserError(span, quote(name) + " is the result, and '=' does not read it",
                      "use -o to write it, or '+=' to add to it");
    requireOneOf(input.name, wanted, "operand");
    if (!sources.emplace(name, parseSource(input, valueOfOption(option), routine.tensors.at(name))).second)
      throw UserError(span, quote(name) + " is given twice", "keep one -i for it");
  }
  for (const std::string &name : wanted)
    if (!sources.contains(name))
      throw UserError({}, "no data for " + quote(name) + (routine.isResult(name) ? ", which comes in filled" : ""),
                      fmt::format("add -i {0}={1} or -i {0}=random", name,
                                  routine.tensors.at(name).format.empty() ? "NUMBER" : "FILE"));
  return sources;
}

int parseBase(const Excerpt &text) { return static_cast<int>(parseChoice(text, {"0", "1"}, "base")); }

/// A tensor's own base goes before that of all files, in either order.
void applyBases(const std::vector<std::string> &options, std::map<std::string, DataSource> &sources) {
  std::optional<int> common;
  for (const std::string &option : options) {
    if (option.find_first_of(":=") == std::string::npos) {
      common = parseBase(optionValue("--base", option));
      continue;
    }
    const auto [name, base] = parseOption("--base", option, "--base B=0");
    const auto source = sources.find(name.text);
    auto *file = source == sources.end() ? nullptr : std::get_if<FileData>(&source->second.value);
    if (file == nullptr)
      throw UserError(name.span, quote(name.text) + " is not read from a file", "name a tensor that -i gives a file");
    file->base = parseBase(base);
  }
  for (auto &[name, source] : sources)
    if (auto *file = std::get_if<FileData>(&source.value); file != nullptr && !file->base) file->base = common;
}

} // namespace

Data parseData(const DataOptions &options, const Routine &routine) {
  Data data{parseInputs(options.inputs, routine), {}};
  applyBases(options.bases, data.sources);
  for (const std::string &option : options.shapes) {
    const auto [name, text] = parseOption("--shape", option, "--shape A=100x100");
    requireOneOf(name, routine.arguments(), "result or operand");
    data.shapes[name.text] = {parseShape(text, name.text, routine.tensors.at(name.text).format.size()), text.span()};
  }
  return data;
}

} // namespace cinch
