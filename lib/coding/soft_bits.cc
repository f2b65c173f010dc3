// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/soft_bits.h"

#include "support/simd_config.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/soft_bits.cc"
#include <hwy/foreach_target.h>

#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::mimo_harq::HWY_NAMESPACE {

void add_soft_bits_lanes(const float* llr, float scale, const uint8_t* flip, int count,
                         SoftBit* soft)
{
    const hn::Rebind<int32_t, FloatTag> words;
    const hn::Rebind<SoftBit, FloatTag> halves;
    const hn::Rebind<uint8_t, FloatTag> bytes;
    const Floats limit = splat(static_cast<float>(kSoftBitLimit));
    for (int i = 0; i < count; i += kLanes) {
        Floats value = hn::Mul(load(llr + i), splat(scale));
        value = hn::IfThenZeroElse(hn::IsNaN(value), value);
        value = hn::Min(hn::Max(value, hn::Neg(limit)), limit);
        if (flip != nullptr) {
            const auto sign = hn::ShiftLeft<31>(hn::PromoteTo(words, hn::LoadU(bytes, flip + i)));
            value = hn::Xor(value, hn::BitCast(kFloats, sign));
        }
        const auto added = hn::DemoteTo(halves, hn::NearestInt(first(count - i, value)));
        hn::StoreU(hn::SaturatedAdd(hn::LoadU(halves, soft + i), added), halves, soft + i);
    }
}

/// The mean magnitude of those LLRs that are neither zero nor above `ceiling`.
float mean_magnitude(const float* llr, int count, float ceiling)
{
    Floats magnitudes = zeros();
    Floats counted = zeros();
    for (int i = 0; i < count; i += kLanes) {
        const Floats magnitude = first(count - i, hn::Abs(load(llr + i)));
        const auto usable = hn::And(hn::Gt(magnitude, zeros()), hn::Le(magnitude, splat(ceiling)));
        magnitudes = hn::Add(magnitudes, hn::IfThenElseZero(usable, magnitude));
        counted = hn::Add(counted, hn::IfThenElseZero(usable, splat(1.0F)));
    }
    return sum(magnitudes) / std::max(sum(counted), 1.0F);
}

} // namespace gr::mimo_harq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mimo_harq {

HWY_EXPORT(add_soft_bits_lanes);
HWY_EXPORT(mean_magnitude);

void add_soft_bits(const float* llr, float scale, const uint8_t* flip, int count, SoftBit* soft)
{
    HWY_DYNAMIC_DISPATCH(add_soft_bits_lanes)(llr, scale, flip, count, soft);
}

float decoder_scale(const float* llr, int count)
{
    // Callers mark known bits with huge values, which must not set the scale of the others.
    constexpr float known = 500.0F;
    constexpr float typical_soft_bit = 48.0F;
    float mean = HWY_DYNAMIC_DISPATCH(mean_magnitude)(llr, count, known);
    if (mean == 0 || mean > known / 8) {
        mean = HWY_DYNAMIC_DISPATCH(mean_magnitude)(llr, count, 1e30F);
    }
    return mean > 0 ? typical_soft_bit / mean : 1.0F;
}

} // namespace gr::mimo_harq
#endif
