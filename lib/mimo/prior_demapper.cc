// SPDX-License-Identifier: GPL-3.0-or-later
#include "mimo/prior_demapper.h"

#include "support/simd_config.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "mimo/prior_demapper.cc"
#include <hwy/foreach_target.h>

#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::mimo_harq::HWY_NAMESPACE {
namespace {

/// Beyond this a prior is certainty, and would swamp the channel's share in a float.
constexpr float kPriorLimit = 1000.0F;

template <int AxisBits>
void demap_axis(const float* value, const float* sinr, int count, int axis,
                const Rows<float>& prior, Rows<float>& llr)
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
            const Floats given = load(prior[2 * bit + axis] + i);
            known[bit] = hn::IfThenZeroElse(
                hn::IsNaN(given), hn::Min(hn::Max(given, splat(-kPriorLimit)), splat(kPriorLimit)));
            best[bit][0] = best[bit][1] = splat(-3e38F);
        }
#pragma GCC unroll 16
        for (unsigned label = 0; label < labels; ++label) {
            const Floats level = splat(levels[label]);
            Floats metric = hn::Mul(
                level, hn::NegMulAdd(level, load(sinr + i), hn::Mul(load(value + i), splat(2.0F))));
#pragma GCC unroll 4
            for (int bit = 0; bit < AxisBits; ++bit) {
                if ((label >> (AxisBits - 1 - bit) & 1U) != 0) {
                    metric = hn::Add(metric, known[bit]);
                }
            }
#pragma GCC unroll 4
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

void demap_with_priors_lanes(Equalised symbols, int axis_bits, int count, const Rows<float>& prior,
                             Rows<float>& llr)
{
    constexpr std::array by_bits = {demap_axis<2>, demap_axis<3>, demap_axis<4>};
    by_bits[axis_bits - 2](symbols.value.re, symbols.sinr, count, 0, prior, llr);
    by_bits[axis_bits - 2](symbols.value.im, symbols.sinr, count, 1, prior, llr);
}

} // namespace gr::mimo_harq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mimo_harq {

HWY_EXPORT(demap_with_priors_lanes);

void demap_with_priors(Equalised symbols, int bits_per_symbol, int count, const Rows<float>& prior,
                       Rows<float>& llr)
{
    if (bits_per_symbol <= 2) {
        // An axis has no other bit.
        demap_symbols(symbols, bits_per_symbol, count, llr);
        return;
    }
    llr.resize(bits_per_symbol, count);
    HWY_DYNAMIC_DISPATCH(demap_with_priors_lanes)(symbols, bits_per_symbol / 2, count, prior, llr);
}

float axis_level(int bits_per_symbol, unsigned label)
{
    float level = 0;
    for (int bit = 0; bit < (bits_per_symbol + 1) / 2; ++bit) {
        level = ((label >> bit & 1U) != 0 ? -1.0F : 1.0F) * (static_cast<float>(1 << bit) - level);
    }
    return level * half_spacing(bits_per_symbol);
}

} // namespace gr::mimo_harq
#endif
