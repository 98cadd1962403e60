// Whether an entry is stored, as a formula of "and" and "or" over run-time tests.
#pragma once

#include "lower/ir/statement.hpp"

#include <functional>
#include <set>

namespace cinch {

class Condition {
public:
  enum class Kind { Test, All, Any };

  static Condition always() { return formula(Kind::All, {}); }
  static Condition never() { return formula(Kind::Any, {}); }
  /// Tests with one `key` are the same test.
  static Condition test(std::string key, ir::Value value);
  static Condition flag(const ir::Value &variable);
  static Condition all(const std::vector<Condition> &parts) { return join(Kind::All, parts); }
  static Condition any(const std::vector<Condition> &parts) { return join(Kind::Any, parts); }

  [[nodiscard]] Kind kind() const { return node->kind; }
  [[nodiscard]] const std::string &key() const { return node->key; }
  [[nodiscard]] const std::vector<Condition> &parts() const { return node->parts; }
  [[nodiscard]] bool isAlways() const { return kind() == Kind::All && parts().empty(); }
  [[nodiscard]] bool isNever() const { return kind() == Kind::Any && parts().empty(); }
  [[nodiscard]] bool mentions(const std::string &testKey) const;
  /// How many tests it has.
  [[nodiscard]] std::size_t size() const;

  /// With each test replaced.
  [[nodiscard]] Condition map(const std::function<Condition(const Condition &)> &replace) const;
  /// What is left to test when the conditions with these keys hold.
  [[nodiscard]] Condition given(const std::set<std::string> &facts) const;
  [[nodiscard]] ir::Value value() const;

  using Join = std::function<ir::Value(const ir::Value &, const ir::Value &)>;
  /// Evaluates the formula in another algebra. It must be neither `always` nor `never`.
  [[nodiscard]] ir::Value fold(const std::function<ir::Value(const Condition &)> &leaf, const Join &both,
                               const Join &either) const;

private:
  static Condition formula(Kind kind, std::vector<Condition> parts);
  static Condition join(Kind kind, const std::vector<Condition> &parts);

  struct Node {
    Kind kind;
    std::vector<Condition> parts;
    std::string key;
    ir::Value tested;
  };
  explicit Condition(Node shared) : node(std::make_shared<const Node>(std::move(shared))) {}

  std::shared_ptr<const Node> node;
};

} // namespace cinch
