// The estimated work of a whole statement, by which plans are compared.
#pragma once

#include "plan/estimates.hpp"

namespace cinch {

/// In loop iterations. The program passes `checkLowerable`, and its workspaces are stored as lowering will store them.
Cost workOf(const Program &program, Estimates estimates);

/// Whether the nest is a product of two dense matrices and nothing else, which lowering blocks and packs.
bool isDenseProduct(const Program &program, const Estimates &estimates, const Nest &nest);

/// Whether neighbours along the index lie apart in the dense operand.
bool strides(const Program &program, const Expr &access, const Index &index);

} // namespace cinch
