#include "lower/condition.hpp"

#include "support/diagnostic.hpp"

#include <algorithm>

namespace cinch {

Condition::Condition(Kind kind, std::vector<Condition> parts)
    : form(kind), operands(std::move(parts)), identity(kind == Kind::All ? "&{" : "|{") {
  for (const Condition &part : operands) identity += part.key() + ';';
  identity += '}';
}

Condition Condition::test(std::string key, ir::Value value) {
  Condition condition(Kind::Test, {});
  condition.identity = std::move(key);
  condition.tested = std::move(value);
  return condition;
}

Condition Condition::join(Kind kind, const std::vector<Condition> &parts) {
  std::vector<Condition> kept;
  std::set<std::string> seen;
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
  return kept.size() == 1 ? kept.front() : Condition(kind, std::move(kept));
}

bool Condition::mentions(const std::string &testKey) const {
  return identity == testKey ||
         std::ranges::any_of(operands, [&](const Condition &part) { return part.mentions(testKey); });
}

Condition Condition::map(const std::function<Condition(const Condition &)> &replace) const {
  if (form == Kind::Test) return replace(*this);
  std::vector<Condition> mapped;
  mapped.reserve(operands.size());
  for (const Condition &part : operands) mapped.push_back(part.map(replace));
  return join(form, mapped);
}

Condition Condition::given(const std::set<std::string> &facts) const {
  if (facts.contains(identity)) return always();
  if (form == Kind::Test) return *this;
  std::vector<Condition> left;
  left.reserve(operands.size());
  for (const Condition &part : operands) left.push_back(part.given(facts));
  const Condition rest = join(form, left);
  return facts.contains(rest.key()) ? always() : rest;
}

ir::Value Condition::value() const {
  if (form != Kind::Test && operands.empty()) return isAlways() ? 1 : 0;
  return fold([](const Condition &test) { return test.tested; },
              [](const ir::Value &a, const ir::Value &b) { return ir::binary(a, "&&", b); },
              [](const ir::Value &a, const ir::Value &b) { return ir::binary(a, "||", b); });
}

ir::Value Condition::fold(const std::function<ir::Value(const Condition &)> &leaf, const Join &both,
                          const Join &either) const {
  if (form == Kind::Test) return leaf(*this);
  ensure(!operands.empty(), "a constant condition has nothing to fold");
  ir::Value folded = operands.front().fold(leaf, both, either);
  for (std::size_t n = 1; n < operands.size(); n++)
    folded = (form == Kind::All ? both : either)(folded, operands[n].fold(leaf, both, either));
  return folded;
}

} // namespace cinch
