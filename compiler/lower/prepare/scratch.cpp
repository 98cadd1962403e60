#include "lower/prepare/scratch.hpp"

#include <algorithm>

namespace cinch {
namespace {

bool isCallOf(const ir::Value &value, std::string_view helper) {
  return value.kind() == ir::Value::Kind::Call && value.text() == helper;
}

class ScratchKeeper {
public:
  ScratchKeeper(StepCode &step, PlanState &plan) : code(step), state(plan) {}

  /// `limits` collects the scratch that each thread of the region around the block needs; null outside all such.
  void visit(ir::Block &block, std::vector<ir::Value> *limits) {
    for (ir::Statement &statement : block) {
      if (statement.kind == ir::Statement::Kind::Resource)
        keep(statement, limits);
      else if (statement.kind == ir::Statement::Kind::Region && statement.value)
        limitThreads(statement, block);
      else
        for (ir::Block *inner : ir::blocksOf(statement)) visit(*inner, limits);
    }
  }

private:
  StepCode &code;
  PlanState &state;
  /// A nest may be lowered several times, for the cases of a merge, and still has one array.
  struct Reserved {
    ir::Value variable;
    ir::Value count;
    bool isForEach;
    ir::Value field;
  };
  std::vector<Reserved> reserved;

  void limitThreads(ir::Statement &region, ir::Block &around) {
    std::vector<ir::Value> limits;
    visit(region.body, &limits);
    ir::Value *threads = &region.value.value();
    for (ir::Statement &statement : around)
      if (statement.kind == ir::Statement::Kind::Declare && statement.target == region.value)
        threads = &statement.value.value();
    for (auto limit = limits.begin(); limit != limits.end(); ++limit)
      if (std::find(limits.begin(), limit, *limit) == limit)
        *threads = ir::call(ir::type::flag, "cinch_arrays_threads", {*limit, *threads});
  }

  ir::Value reserve(const ir::Value &variable, const ir::Value &count, std::vector<ir::Value> *limits) {
    const bool isForEach = limits != nullptr;
    auto found = std::ranges::find_if(reserved, [&](const Reserved &known) {
      return known.variable == variable && known.count == count && known.isForEach == isForEach;
    });
    if (found == reserved.end()) {
      const ir::Value field = state.addField(variable.variable().name + "_arrays", "cinch_arrays");
      const ir::Type element = variable.type().element();
      const ir::Value width =
          element.isValue() ? ir::call(ir::type::count, "sizeof", {ir::symbol({"cinch_value", element.domain})}) : 1;
      code.record.push_back(ir::evaluate("cinch_arrays_reserve", {planBase(), field, count, width, isForEach ? 1 : 0}));
      code.keeps.push_back("the array " + variable.variable().name + (isForEach ? ", for each thread" : ""));
      found = reserved.insert(found, {variable, count, isForEach, field});
    }
    if (isForEach) limits->push_back(found->field);
    return found->field;
  }

  void keep(ir::Statement &resource, std::vector<ir::Value> *limits) {
    // Outside the kernel's own threads, a thread's number is the caller's business.
    const ir::Value thread = limits ? ir::call(ir::type::flag, "cinch_thread", {}) : 0;
    for (ir::Statement &setUp : resource.start) {
      if (setUp.kind != ir::Statement::Kind::Declare || !setUp.value) continue;
      const ir::Value call = *setUp.value;
      const std::vector<ir::Value> &args = call.args();
      if (isCallOf(call, "cinch_life_of")) {
        setUp.value = call.withArgs({args[0], thread});
        if (limits)
          limits->push_back(ir::address(args[0].args().front().field("index", ir::type::record("cinch_arrays"))));
      } else if (isCallOf(call, "cinch_array") || isCallOf(call, "cinch_marks")) {
        const char *helper = isCallOf(call, "cinch_array") ? "cinch_arrays_of" : "cinch_arrays_marks";
        setUp.value = ir::call(call.type(), helper, {reserve(setUp.target, args[0], limits), thread});
      } else if (isCallOf(call, "cinch_thread_copy")) {
        setUp.value =
            ir::call(call.type(), "cinch_arrays_copy", {reserve(setUp.target, args[1], limits), args[0], args[1]});
      } else {
        continue;
      }
      resource.value.reset();
      std::erase_if(resource.step, [&](const ir::Statement &tearDown) {
        return tearDown.value && isCallOf(*tearDown.value, "free") && tearDown.value->args().front() == setUp.target;
      });
      for (ir::Statement &tearDown : resource.step)
        if (tearDown.value && isCallOf(*tearDown.value, "cinch_merge_copies"))
          tearDown = ir::evaluate("cinch_add_copies", tearDown.value->args());
    }
  }
};

} // namespace

void keepScratch(StepCode &code, PlanState &state) { ScratchKeeper(code, state).visit(code.run, nullptr); }

} // namespace cinch
