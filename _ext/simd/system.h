/* The C library, which must be included before an instruction set is switched on. */
#pragma once

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

#include "simd/kernels.h"

#ifdef __GNUC__
#define INLINE static inline __attribute__((always_inline))
#define FLATTENED __attribute__((flatten))
#define APART __attribute__((noinline))
#define UNROLLED _Pragma("GCC unroll 32")
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#else
#define INLINE static inline
#define FLATTENED
#define APART
#define UNROLLED
#define UNLIKELY(condition) (condition)
#endif

#ifdef _MSC_VER
#define THREAD_LOCAL __declspec(thread)
#else
#define THREAD_LOCAL _Thread_local
#endif
