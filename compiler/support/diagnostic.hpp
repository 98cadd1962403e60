// Places in the user's text, and the two kinds of failure: the user's and ours.
#pragma once

#include <cstddef>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace cinch {

/// A schedule file or a command-line argument, as UTF-8.
struct Source {
  std::string name;
  std::string text;
};

/// Bytes [begin, end) of a source. What the compiler itself made has no source.
struct Span {
  std::shared_ptr<const Source> source;
  std::size_t begin = 0;
  std::size_t end = 0;
};

/// Input that is refused. `what()` is the cause.
class UserError : public std::runtime_error {
public:
  UserError(Span where, const std::string &cause, std::string advice)
      : std::runtime_error(cause), span(std::move(where)), remedy(std::move(advice)) {}

  Span span;
  std::string remedy;
};

/// A tensor's file that is refused. `what()` is the whole message, with the file and the line.
class DataError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// A bug in cinch.
class InternalError : public std::logic_error {
public:
  using std::logic_error::logic_error;
};

inline void ensure(bool invariant, std::string_view description) {
  if (!invariant) throw InternalError(std::string(description));
}

/// `file:line:column: error: cause`, then the line, a caret and the remedy.
std::string render(const UserError &error);

/// The same with another word than `error`.
std::string renderMessage(std::string_view kind, const Span &span, const std::string &cause, const std::string &remedy);

/// "did you mean 'x'?" for the candidate nearest to `word`, or else a list of the candidates.
std::string suggest(std::string_view word, const std::vector<std::string> &candidates);

} // namespace cinch
