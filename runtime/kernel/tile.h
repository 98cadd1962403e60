/* All the helpers of vector loops. */
#pragma once

#include "vector_carry.h"
#include "vector_convert.h"
#include "vector_loops.h"
#include "vector_prefetch.h"
#include "vector_product.h"
#include "vector_runs.h"
#include "vector_sums.h"
#include "vector_tests.h"
