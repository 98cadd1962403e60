/* Every helper that a kernel can call. The compiler copies those that it does call, in this order. */
#pragma once

#include "platform.h"

#include "arithmetic_functions.h"

#include "memory.h"

#include "check.h"

#include "search.h"

#include "dense.h"

#include "threads.h"

#include "tile.h"

#include "table_pack.h"

#include "part.h"

#include "accumulate.h"

#include "rowsum.h"
