/* Every helper that a kernel can call. The compiler copies those that it does call, in this order. */
#pragma once

#include "platform.h"

#include "arithmetic_functions.h"

#include "choice.h"

#include "memory.h"

#include "check.h"

#include "search.h"

#include "dense.h"

#include "threads.h"

#include "routine.h"

#include "tile.h"

#include "transpose.h"

#include "part.h"

#include "accumulate.h"

#include "rowsum_stage.h"

#include "rowsum_places.h"

#include "plan_terms.h"

#include "plan_learn.h"

#include "plan_slice_sums.h"

#include "plan_waves.h"
