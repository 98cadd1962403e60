/* What the header of a kernel with plans adds. It has a guard of its own, as older headers define the rest. */
#pragma once

#ifndef CINCH_PLAN_HANDLE
#define CINCH_PLAN_HANDLE
/* Opaque. It belongs to the kernel that prepared it, and one caller uses it at a time. */
typedef struct cinch_plan cinch_plan;
#endif
