// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Include before any Highway header. The kernels keep vectors in arrays, which rules out the
// sizeless SVE and RVV types; the x86 targets left out would only lengthen the build.
#include <hwy/detect_compiler_arch.h>

#define MIMO_HARQ_UNUSED_TARGETS \
    (HWY_SSSE3 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)

#if MIMO_HARQ_HIGHWAY_MINOR >= 2
#define HWY_DISABLED_TARGETS \
    (MIMO_HARQ_UNUSED_TARGETS | HWY_AVX3_ZEN4 | HWY_AVX3_SPR | HWY_NEON | HWY_NEON_BF16)
#else
#define HWY_DISABLED_TARGETS MIMO_HARQ_UNUSED_TARGETS
#endif

// On aarch64, GCC gives a struct of vectors a constructor without the target's attributes. So the
// target with cryptographic instructions is left out, or, where it is the only one, made the
// default. No kernel may use those instructions: a Raspberry Pi 4 lacks them.
#if HWY_ARCH_ARM_A64 && MIMO_HARQ_HIGHWAY_MINOR < 2 && HWY_COMPILER_GCC_ACTUAL
#pragma GCC target("+crypto")
#endif
