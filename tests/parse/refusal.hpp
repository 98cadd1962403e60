#pragma once

#include "support/diagnostic.hpp"

/// The message that `action` is refused with.
template <class Action> std::string refusalOf(const Action &action) {
  try {
    action();
  } catch (const cinch::UserError &error) {
    return cinch::render(error);
  }
  return "accepted";
}

inline std::string repeated(const std::string &text, std::size_t count) {
  std::string all;
  while (count-- > 0) all += text;
  return all;
}
