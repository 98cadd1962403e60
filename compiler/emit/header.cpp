#include "emit/header.hpp"

#include "emit/helpers.hpp"
#include "emit/print_c.hpp"
#include "support/embedded.hpp"
#include "support/text.hpp"

#include <set>

namespace cinch {
namespace {

void replaceAll(std::string &text, std::string_view from, const std::string &to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
}

/// The views are written for `f64` and `i32`. C and C++ spell complex types differently, so those take any pointer.
std::string viewsFor(Type type, Type indexType) {
  std::string views = helperFile("views.h");
  if (indexType == Type::I64) {
    std::string sparse = views.substr(views.find("#ifndef CINCH_SPARSE_VIEWS"));
    views.resize(views.size() - sparse.size());
    replaceAll(sparse, "VIEWS_F64", "VIEWS_F64_I64");
    replaceAll(sparse, "_f64(int64_t", "_f64_i64(int64_t");
    replaceAll(sparse, "int32_t", "int64_t");
    replaceAll(sparse, "CINCH_I32", "CINCH_I64");
    views += sparse;
  }
  replaceAll(views, "_f64", '_' + std::string(nameOf(type)));
  replaceAll(views, "_F64", '_' + upperCase(nameOf(type)));
  replaceAll(views, "double", isComplex(type) ? "void" : cTypeOf(type));
  return views;
}

} // namespace

std::string declarationsFor(const Routine &routine, const ir::Module &module) {
  std::string text = std::string(embeddedFile("include/cinch/tensor.h")) + '\n';
  std::set<Type> types;
  for (const std::string &argument : routine.arguments()) types.insert(routine.tensors.at(argument).type);
  for (const Type type : types) {
    const std::string views = viewsFor(type, routine.indexType);
    text += type == *types.begin() ? views : views.substr(views.find("#ifndef CINCH_DENSE_VIEWS"));
  }
  if (routine.functions.contains(KernelFunction::Prepare)) text += helperFile("plan_handle.h");
  text += "#ifdef __cplusplus\nextern \"C\" {\n#endif\n\n";
  for (const ir::Function &function : module.functions)
    if (function.isExported) text += printPrototype(function, module) + '\n';
  return text + "#ifdef __cplusplus\n}\n#endif\n";
}

} // namespace cinch
