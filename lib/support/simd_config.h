// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Include before any Highway header. The kernels keep vectors in arrays, which rules out the
// sizeless SVE and RVV types; the x86 targets left out would only lengthen the build.
#include <hwy/detect_compiler_arch.h>

#define MIMO_HARQ_UNUSED_TARGETS \
    (HWY_SSSE3 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)

#if MIMO_HARQ_HIGHWAY_MINOR >= 2
#define HWY_DISABLED_TARGETS \
    (MIMO_HARQ_UNUSED_TARGETS | HWY_AVX3_ZEN4 | HWY_AVX3_SPR | HWY_NEON_BF16)
#else
#define HWY_DISABLED_TARGETS MIMO_HARQ_UNUSED_TARGETS
#endif

// Every aarch64 processor has NEON. Highway's dispatch there would ask for cryptographic
// instructions too, which a Raspberry Pi 4 lacks and with which GCC rejects structs of vectors.
#if HWY_ARCH_ARM_A64
#define HWY_COMPILE_ONLY_STATIC 1
#include <hwy/detect_targets.h>
#undef HWY_HAVE_RUNTIME_DISPATCH
#define HWY_HAVE_RUNTIME_DISPATCH 0
#endif
