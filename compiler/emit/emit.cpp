#include "emit/emit.hpp"

#include "emit/dead_code.hpp"
#include "emit/flatten.hpp"
#include "emit/header.hpp"
#include "emit/helpers.hpp"
#include "emit/helpers/library.hpp"
#include "emit/opening_comment.hpp"
#include "emit/print_c.hpp"
#include "lower/kernels.hpp"

#include <algorithm>

namespace cinch {
namespace {

/// All that stands between the opening comment and the kernels.
std::string groundwork(const std::string &declarations, const std::string &kernels, const HelperVariants &variants,
                       const EmitOptions &options) {
  const std::string header = options.headerName.empty() ? declarations : "#include \"" + options.headerName + "\"\n";
  if (!options.helpersName.empty()) return includeSharedHelpers(options.helpersName, kernels, variants) + '\n' + header;
  const Helpers helpers = helpersFor(kernels, variants);
  return helpers.preamble + header + '\n' + std::string(helpersBegin) + '\n' + helpers.definitions +
         std::string(helpersEnd);
}

} // namespace

EmittedC emitC(const Routine &routine, const EmitOptions &options) {
  const Program &program = routine.stages.front();
  Context context = contextFor(program);
  ir::Module module = lowerKernels(context);
  std::string kernels = printBlock(module.constants);
  for (ir::Function &function : module.functions) {
    removeDeadCode(function.body);
    flattenBraces(function.body);
    kernels += '\n' + printDefinition(function);
  }
  std::erase_if(module.switches,
                [](const std::string &name) { return std::ranges::count(domainSwitches(), name) > 0; });
  const HelperVariants variants{{{program.domainOf(program.result), ""}}, module.switches};
  std::vector<std::string> unsorted;
  if (leavesResultUnsorted(context)) unsorted.push_back(program.result);
  const std::string declarations = declarationsFor(program, module);
  const std::string guard = "CINCH_KERNEL_" + routine.name;
  return {headerComment(routine, unsorted) + "#ifndef " + guard + "\n#define " + guard + "\n\n" + declarations +
              "\n#endif\n",
          sourceComment(routine, unsorted, options.directives) + groundwork(declarations, kernels, variants, options) +
              '\n' + kernels};
}

EmittedC emitC(const Routine &routine, const std::string &headerName) {
  return emitC(routine, EmitOptions{headerName, {}, {}});
}

EmittedC emitC(const Program &program, const std::string &headerName) { return emitC(routineOf(program), headerName); }

} // namespace cinch
