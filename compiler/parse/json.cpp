#include "parse/json.hpp"

#include "parse/limits.hpp"
#include "support/text.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <set>
#include <sstream>

namespace cinch {
namespace {

/// Where the next token starts. The library reports no event for commas and colons, so `punctuation` skips them too.
std::size_t skipBlanks(std::string_view text, std::size_t at, std::string_view punctuation) {
  while (at < text.size()) {
    const std::string_view rest = text.substr(at);
    if (rest.starts_with("//") || rest.starts_with("/*")) {
      const std::string_view closing = rest[1] == '/' ? "\n" : "*/";
      const std::size_t end = rest.find(closing, 2);
      if (end == std::string_view::npos) return rest[1] == '/' ? text.size() : at;
      at += end + closing.size();
    } else if (rest[0] == ' ' || rest[0] == '\t' || rest[0] == '\n' ||
               punctuation.find(rest[0]) != std::string_view::npos) {
      at++;
    } else {
      break;
    }
  }
  return at;
}

/// Builds a tree from the library's events, taking positions from how much of the input it has consumed.
class TreeBuilder final : public nlohmann::json::json_sax_t {
public:
  explicit TreeBuilder(std::shared_ptr<const Source> input)
      : source(std::move(input)), text(source->text), stream(source->text), open(1) {}

  Json build() {
    nlohmann::json::sax_parse(stream, this, nlohmann::json::input_format_t::json, true, true);
    return std::move(open.front().value.items.front());
  }

  bool null() override { return addWord(Json::Kind::Null); }
  bool boolean(bool /*value*/) override { return addWord(Json::Kind::Flag); }
  bool number_integer(number_integer_t /*value*/) override { return addWord(Json::Kind::Number); }
  bool number_unsigned(number_unsigned_t /*value*/) override { return addWord(Json::Kind::Number); }
  bool number_float(number_float_t /*value*/, const string_t & /*text*/) override {
    return addWord(Json::Kind::Number);
  }
  bool binary(binary_t & /*value*/) override { return false; }
  bool start_object(std::size_t /*size*/) override { return begin(Json::Kind::Object); }
  bool start_array(std::size_t /*size*/) override { return begin(Json::Kind::Array); }
  bool end_object() override { return end(); }
  bool end_array() override { return end(); }

  bool string(string_t &value) override {
    const Span span = nextToken();
    return add({Json::Kind::String, span, locate(value, span.begin + 1), {}, {}});
  }

  bool key(string_t &value) override {
    const Span span = nextToken();
    if (!open.back().keys.insert(value).second)
      throw UserError(span, "duplicate key " + quote(value), "remove one of the two, or merge them");
    open.back().value.keys.push_back(locate(value, span.begin + 1));
    return true;
  }

  bool parse_error(std::size_t position, const std::string & /*token*/,
                   const nlohmann::json::exception &error) override {
    const std::string_view message = error.what();
    const std::size_t separator = skipBlanks(text, tokenEnd, "");
    const bool separated = separator < text.size() && text[separator] == expectedSeparator();
    const std::size_t at = separated ? skipBlanks(text, separator + 1, "") : separator;
    if (message.find("invalid string") != std::string_view::npos && at < text.size() && text[at] == '"')
      refuseString(std::min(position - 1, text.size()));
    if (message.find("number overflow") != std::string_view::npos)
      refuse(at, "the number is out of range", "write a smaller one");
    if (at == text.size() && open.size() == 1)
      refuse(tokenEnd, "the schedule is empty", R"(write an object, as in {"expression": "a = b * c"})");
    if (at == text.size()) refuse(tokenEnd, "the schedule ends too early", "close each '{' and '['");
    if (text.substr(at).starts_with("/*")) refuse(at, "the comment is not closed", "end it with '*/'");
    if (separated && text[separator] == ',' && (text[at] == '}' || text[at] == ']'))
      refuse(separator, "JSON allows no comma before " + quote(text.substr(at, 1)), "remove the comma");
    refuseToken(at, separated || expectedSeparator() == '\0');
  }

private:
  struct OpenValue {
    Json value;
    std::set<std::string> keys;
  };

  std::shared_ptr<const Source> source;
  std::string_view text;
  std::istringstream stream;
  std::vector<OpenValue> open; ///< the first holds the whole document as its one item
  std::size_t tokenEnd = 0;

  Span nextToken() {
    const std::size_t first = skipBlanks(text, tokenEnd, ",:");
    tokenEnd = static_cast<std::size_t>(stream.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in));
    // The library reads one character past a number.
    if (text[first] == '-' || isDigit(text[first]))
      while (!isDigit(text[tokenEnd - 1])) tokenEnd--;
    return {source, first, tokenEnd};
  }

  /// Walks the string as written beside its decoded `value`.
  [[nodiscard]] Excerpt locate(std::string_view value, std::size_t at) const {
    Excerpt excerpt{std::string(value), source, {}};
    while (!value.empty()) {
      const std::size_t size = firstCharacter(value).size();
      excerpt.offsets.insert(excerpt.offsets.end(), size, at);
      if (text[at] != '\\')
        at += size;
      else
        at += text[at + 1] != 'u' ? 2 : size == 4 ? 12 : 6;
      value.remove_prefix(size);
    }
    excerpt.offsets.push_back(at);
    return excerpt;
  }

  bool add(Json value) {
    open.back().value.items.push_back(std::move(value));
    return true;
  }

  bool addWord(Json::Kind kind) {
    const Span span = nextToken();
    return add({kind, span, locate(text.substr(span.begin, span.end - span.begin), span.begin), {}, {}});
  }

  bool begin(Json::Kind kind) {
    const Span span = nextToken();
    if (open.size() > maxNesting)
      throw UserError(span, fmt::format("the schedule is nested too deep: the limit is {}", maxNesting),
                      "a schedule needs four levels at most");
    open.push_back({{kind, span, {}, {}, {}}, {}});
    return true;
  }

  bool end() {
    Json value = std::move(open.back().value);
    open.pop_back();
    value.span.end = nextToken().end;
    return add(std::move(value));
  }

  /// What stands between the last token and the next value or key; zero if nothing does.
  [[nodiscard]] char expectedSeparator() const {
    const Json &parent = open.back().value;
    if (parent.keys.size() > parent.items.size()) return ':';
    return parent.items.empty() || open.size() == 1 ? '\0' : ',';
  }

  [[noreturn]] void refuse(std::size_t at, const std::string &cause, const std::string &remedy) const {
    throw UserError({source, at, at}, cause, remedy);
  }

  [[noreturn]] void refuseString(std::size_t at) const {
    if (at == text.size() || text[at] == '\n')
      refuse(at, "the string is not closed", "end it with '\"' on the line where it starts");
    if (text[at] >= '\0' && text[at] < ' ') refuse(at, "a control character in a string", "write a space in its place");
    refuse(text.rfind('\\', at), "a malformed escape in a string", R"(write a backslash as \\)");
  }

  [[noreturn]] void refuseToken(std::size_t at, bool separated) const {
    const Json &parent = open.back().value;
    const std::string found = ", found " + quote(firstCharacter(text.substr(at)));
    if (text[at] == '#') refuse(at, "unexpected '#'", "start a comment with //");
    if (open.size() == 1 && !parent.items.empty())
      refuse(at, "expected the end of the schedule" + found, "a schedule is one object; check its braces");
    if (!separated && expectedSeparator() == ':') refuse(at, "expected ':'" + found, "write ':' after the key");
    const bool inObject = parent.kind == Json::Kind::Object;
    if (!separated)
      refuse(at, (inObject ? "expected ',' or '}'" : "expected ',' or ']'") + found,
             "separate items with commas, and match each bracket");
    if (inObject && parent.keys.size() == parent.items.size())
      refuse(at, "expected a key" + found, "put each key in plain double quotes");
    refuse(at, "expected a JSON value" + found, "put text in plain double quotes, and true and false in lower case");
  }
};

} // namespace

void Json::require(Kind wanted, std::string_view what) const {
  constexpr std::array<std::string_view, 6> names{"null",     "true or false", "a number",
                                                  "a string", "a list",        "an object"};
  constexpr std::array<std::string_view, 6> remedies{"write null",
                                                     "write true or false, without quotes",
                                                     "write digits, without quotes",
                                                     "put it in double quotes, without brackets",
                                                     "put the items in square brackets",
                                                     R"(write it as {"key": value, ...})"};
  if (kind == wanted) return;
  const auto n = static_cast<std::size_t>(wanted);
  const std::string_view found =
      kind == Kind::Flag ? std::string_view(text.text) : names.at(static_cast<std::size_t>(kind));
  throw UserError(span, fmt::format("{} must be {}, not {}", what, names.at(n), found), std::string(remedies.at(n)));
}

const Excerpt &Json::string(std::string_view what) const {
  require(Kind::String, what);
  return text;
}

bool Json::flag(std::string_view what) const {
  require(Kind::Flag, what);
  return text.text == "true";
}

Json parseJson(const std::shared_ptr<const Source> &source) {
  // The library would take a zero byte for the end of the input.
  if (const std::size_t zero = source->text.find('\0'); zero != std::string::npos)
    throw UserError({source, zero, zero}, "the schedule is not text", "save it as JSON in UTF-8 or UTF-16");
  return TreeBuilder(source).build();
}

std::string jsonString(const std::string &text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

} // namespace cinch
