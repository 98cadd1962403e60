#include "lower/levels/readable.hpp"

namespace cinch {
namespace {

class LevelReader final : public Readable {
public:
  LevelReader(std::string name, Format format, Condition stored)
      : tensor(std::move(name)), levels(std::move(format)), root{0, 0, std::move(stored)} {}

  [[nodiscard]] Condition stored(const Expr &access, const Scope &scope) const override {
    return walk(access, scope).position.stored;
  }

  [[nodiscard]] ir::Value value(const Expr &access, const Scope &scope) const override {
    const Reach reach = walk(access, scope);
    ensure(reach.depth == levels.size(), "a value is read before its position is known");
    return scope.valuesOf(tensor)[reach.position.at];
  }

  /// A listed coordinate whose index was bound by an outer loop, as on a diagonal, is searched for.
  void descend(const Expr &access, Scope &scope, ir::Block &out) const override {
    for (auto next = cursor(access, scope); next && scope.isBound(next->index); next = cursor(access, scope)) {
      const IteratorPtr level = next->iterator(scope);
      const ir::Value coordinate = scope.coordinates.at(next->index);
      const Position position{next->position(), next->variable("p", "_next"),
                              Condition::test(next->key, next->arrived())};
      const Interval rest{position.at, level->positions().last};
      out.push_back(ir::define(position.at, level->seek(level->positions(), coordinate, Search::Bisect)));
      out.push_back(ir::define(position.runEnd, level->seek(rest, coordinate + 1, Search::Gallop)));
      out.push_back(ir::define(position.stored.value(), ir::test(level->peek(rest), ir::Operator::Equal, coordinate)));
      scope.positions.emplace(next->key, position);
    }
  }

  [[nodiscard]] std::optional<Cursor> cursor(const Expr &access, const Scope &scope) const override {
    const Reach reach = walk(access, scope);
    if (reach.depth == levels.size() || reach.position.stored.given(scope.facts).isNever()) return std::nullopt;
    const Level &level = levels[reach.depth];
    const LevelCode &code = codeFor(level.kind);
    if (code.iterate == nullptr) return std::nullopt;
    const LevelArrays arrays = arraysOf(reach.depth, scope);
    return Cursor{reach.nextKey,
                  tensor,
                  reach.depth,
                  access->indices[level.mode],
                  level.kind,
                  arrays,
                  reach.position,
                  code.iterate(arrays, reach.position),
                  scope.program().tensors.contains(tensor) ? std::optional(var::count(tensor, reach.depth))
                                                           : std::nullopt};
  }

private:
  std::string tensor;
  Format levels;
  Position root;

  /// How far down its levels an access has come.
  struct Reach {
    std::size_t depth;
    Position position;
    std::string nextKey;
  };

  [[nodiscard]] LevelArrays arraysOf(std::size_t depth, const Scope &scope) const {
    return {var::pos(tensor, depth), var::crd(tensor, depth), scope.sizeOf(tensor, levels[depth].mode), depth == 0,
            depth + 1 == levels.size()};
  }

  [[nodiscard]] Reach walk(const Expr &access, const Scope &scope) const {
    Reach reach{0, root, tensor};
    for (; reach.depth < levels.size(); reach.depth++) {
      const Index &index = access->indices[levels[reach.depth].mode];
      reach.nextKey += '/' + index;
      const LevelCode &code = codeFor(levels[reach.depth].kind);
      if (code.locate != nullptr && scope.isBound(index))
        reach.position.at = code.locate(arraysOf(reach.depth, scope), reach.position, scope.coordinates.at(index));
      else if (const auto found = scope.positions.find(reach.nextKey); found != scope.positions.end())
        reach.position = found->second;
      else
        break;
    }
    return reach;
  }
};

} // namespace

std::shared_ptr<const Readable> levelReader(const std::string &tensor, Format levels, Condition stored) {
  return std::make_shared<LevelReader>(tensor, std::move(levels), std::move(stored));
}

} // namespace cinch
