#include "emit/emit.hpp"

#include "emit/header.hpp"
#include "emit/helpers.hpp"
#include "emit/opening_comment.hpp"
#include "emit/print_c.hpp"
#include "lower/kernels/kernels.hpp"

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

EmittedC printC(const Routine &routine, const ir::Module &module, const EmitOptions &options) {
  const std::string kernels = printModule(module);
  HelperVariants variants{{}, module.switches};
  for (const Domain &domain : module.domains)
    variants.domains.push_back({domain, variants.domains.empty() ? "" : ir::suffixOf(domain)});
  const std::vector<std::string> unsorted = unsortedResults(routine);
  const std::string declarations = declarationsFor(routine, module);
  const std::string guard = "CINCH_KERNEL_" + routine.name;
  return {headerComment(routine, unsorted) + "#ifndef " + guard + "\n#define " + guard + "\n\n" + declarations +
              "\n#endif\n",
          sourceComment(routine, unsorted, options.directives) + groundwork(declarations, kernels, variants, options) +
              '\n' + kernels};
}

} // namespace cinch
