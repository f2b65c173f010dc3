// SPDX-License-Identifier: GPL-3.0-or-later
#include "mimo/prior_demapper.h"

#include "support/simd_config.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "mimo/prior_demapper.cc"
#include <hwy/foreach_target.h>

#include "support/lanes-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::mimo_harq::HWY_NAMESPACE {
namespace {

template <int AxisBits>
void demap_axis(const float* value, const float* sinr, int count, int axis, ConstLlrs prior,
                Llrs llr)
{
    constexpr unsigned labels = 1U << AxisBits;
    std::array<float, labels> levels{};
    for (unsigned label = 0; label < labels; ++label) {
        levels[label] = axis_level(2 * AxisBits, label);
    }
    for (int i = 0; i < count; i += kLanes) {
        Floats known[AxisBits];
        Floats best[AxisBits][2];
        for (int bit = 0; bit < AxisBits; ++bit) {
            known[bit] = load_prior(prior[2 * bit + axis] + i);
            best[bit][0] = best[bit][1] = splat(-3e38F);
        }
#pragma GCC unroll 32
        for (unsigned label = 0; label < labels; ++label) {
            const Floats level = splat(levels[label]);
            Floats metric = hn::Mul(
                level, hn::NegMulAdd(level, load(sinr + i), hn::Mul(load(value + i), splat(2.0F))));
#pragma GCC unroll 5
            for (int bit = 0; bit < AxisBits; ++bit) {
                if ((label >> (AxisBits - 1 - bit) & 1U) != 0) {
                    metric = hn::Add(metric, known[bit]);
                }
            }
#pragma GCC unroll 5
            for (int bit = 0; bit < AxisBits; ++bit) {
                Floats& own = best[bit][label >> (AxisBits - 1 - bit) & 1U];
                own = hn::Max(own, metric);
            }
        }
        const auto heard = hn::Gt(load(sinr + i), zeros());
        for (int bit = 0; bit < AxisBits; ++bit) {
            const Floats extrinsic = hn::Sub(hn::Sub(best[bit][1], best[bit][0]), known[bit]);
            store(hn::IfThenElseZero(heard, finite_or_zero(extrinsic)), llr[2 * bit + axis] + i);
        }
    }
}

} // namespace

/// With s = 1 - 2b, an axis is s0 (4 - s1 (2 - s2)), and E[s] = -tanh(LLR / 2).
void expect_symbols_lanes(ConstLlrs belief, int bits_per_symbol, int count, Symbols mean,
                          float* variance)
{
    for (int i = 0; i < count; i += kLanes) {
        Floats means[2];
        Floats spread = zeros();
        for (int axis = 0; axis < 2; ++axis) {
            Floats level = zeros();
            Floats square = zeros();
            float centre = half_spacing(bits_per_symbol);
            for (int bit = (bits_per_symbol - 1) / 2; bit >= 0; --bit, centre *= 2) {
                const Floats llr =
                    load_prior(belief[bits_per_symbol == 1 ? 0 : 2 * bit + axis] + i);
                square =
                    hn::MulAdd(level, splat(-2 * centre), hn::Add(square, splat(centre * centre)));
                const Floats sign =
                    hn::Tanh(kFloats, hn::Mul(hn::Min(hn::Max(llr, splat(-40.0F)), splat(40.0F)),
                                              splat(-0.5F)));
                level = hn::Mul(sign, hn::Sub(splat(centre), level));
            }
            means[axis] = level;
            spread = hn::Add(spread, hn::NegMulAdd(level, level, square));
        }
        store({means[0], means[1]}, mean + i);
        store(hn::Max(spread, zeros()), variance + i);
    }
}

void demap_with_priors_lanes(Equalised symbols, int axis_bits, int count, ConstLlrs prior, Llrs llr)
{
    constexpr std::array by_bits = {demap_axis<2>, demap_axis<3>, demap_axis<4>, demap_axis<5>};
    by_bits[axis_bits - 2](symbols.value.re, symbols.sinr, count, 0, prior, llr);
    by_bits[axis_bits - 2](symbols.value.im, symbols.sinr, count, 1, prior, llr);
}

} // namespace gr::mimo_harq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mimo_harq {

HWY_EXPORT(demap_with_priors_lanes);
HWY_EXPORT(expect_symbols_lanes);

void expect_symbols(ConstLlrs belief, int bits_per_symbol, int count, Symbols mean, float* variance)
{
    HWY_DYNAMIC_DISPATCH(expect_symbols_lanes)(belief, bits_per_symbol, count, mean, variance);
}

void demap_with_priors(Equalised symbols, int bits_per_symbol, int count, ConstLlrs prior, Llrs llr)
{
    if (bits_per_symbol <= 2) {
        // An axis has no other bit.
        demap_symbols(symbols, bits_per_symbol, count, llr);
        return;
    }
    HWY_DYNAMIC_DISPATCH(demap_with_priors_lanes)(symbols, bits_per_symbol / 2, count, prior, llr);
}

} // namespace gr::mimo_harq
#endif
