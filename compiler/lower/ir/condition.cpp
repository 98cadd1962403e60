#include "lower/ir/condition.hpp"

#include "support/diagnostic.hpp"

#include <algorithm>

namespace cinch {

Condition Condition::formula(Kind kind, std::vector<Condition> parts) {
  std::string key = kind == Kind::All ? "&{" : "|{";
  for (const Condition &part : parts) key.append(part.key()) += ';';
  return Condition({kind, std::move(parts), key + '}', {}});
}

Condition Condition::test(std::string key, ir::Value value) {
  return Condition({Kind::Test, {}, std::move(key), std::move(value)});
}

Condition Condition::flag(const ir::Value &variable) {
  return test(variable.variable().owner + ' ' + variable.variable().name, variable);
}

Condition Condition::join(Kind kind, const std::vector<Condition> &parts) {
  std::vector<Condition> kept;
  std::set<std::string_view> seen;
  const auto keep = [&](const Condition &part) {
    if (seen.insert(part.key()).second) kept.push_back(part);
  };
  for (const Condition &part : parts) {
    if (kind == Kind::All ? part.isNever() : part.isAlways()) return part;
    if (part.kind() == kind)
      std::ranges::for_each(part.parts(), keep);
    else
      keep(part);
  }
  // `a && (a || b)` is `a`, and so is `a || (a && b)`.
  std::erase_if(kept, [&](const Condition &part) {
    return std::ranges::any_of(part.parts(), [&](const Condition &inner) { return seen.contains(inner.key()); });
  });
  return kept.size() == 1 ? kept.front() : formula(kind, std::move(kept));
}

bool Condition::mentions(const std::string &testKey) const {
  return key() == testKey ||
         std::ranges::any_of(parts(), [&](const Condition &part) { return part.mentions(testKey); });
}

std::size_t Condition::size() const {
  std::size_t tests = kind() == Kind::Test ? 1 : 0;
  for (const Condition &part : parts()) tests += part.size();
  return tests;
}

Condition Condition::map(const std::function<Condition(const Condition &)> &replace) const {
  if (kind() == Kind::Test) return replace(*this);
  std::vector<Condition> mapped;
  mapped.reserve(parts().size());
  for (const Condition &part : parts()) mapped.push_back(part.map(replace));
  return join(kind(), mapped);
}

Condition Condition::given(const std::set<std::string> &facts) const {
  if (facts.contains(key())) return always();
  if (kind() == Kind::Test) return *this;
  std::vector<Condition> left;
  left.reserve(parts().size());
  for (const Condition &part : parts()) left.push_back(part.given(facts));
  const Condition rest = join(kind(), left);
  return facts.contains(rest.key()) ? always() : rest;
}

ir::Value Condition::value() const {
  if (kind() != Kind::Test && parts().empty()) return isAlways() ? 1 : 0;
  return fold([](const Condition &test) { return test.node->tested; },
              [](const ir::Value &a, const ir::Value &b) { return ir::test(a, ir::Operator::And, b); },
              [](const ir::Value &a, const ir::Value &b) { return ir::test(a, ir::Operator::Or, b); });
}

ir::Value Condition::fold(const std::function<ir::Value(const Condition &)> &leaf, const Join &both,
                          const Join &either) const {
  if (kind() == Kind::Test) return leaf(*this);
  ensure(!parts().empty(), "a constant condition has nothing to fold");
  ir::Value folded = parts().front().fold(leaf, both, either);
  for (std::size_t n = 1; n < parts().size(); n++)
    folded = (kind() == Kind::All ? both : either)(folded, parts()[n].fold(leaf, both, either));
  return folded;
}

} // namespace cinch
