// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/soft_bits.h"

#include "support/simd_config.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/soft_bits.cc"
#include <hwy/foreach_target.h>

#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::mimo_harq::HWY_NAMESPACE {

namespace {

HWY_INLINE Floats load_clipped(const float* llr, float scale)
{
    const Floats limit = splat(static_cast<float>(kSoftBitLimit));
    const Floats value = hn::Mul(load(llr), splat(scale));
    return hn::Min(hn::Max(hn::IfThenZeroElse(hn::IsNaN(value), value), hn::Neg(limit)), limit);
}

/// Takes whole vectors of soft bits, and returns how many soft bits that was.
HWY_INLINE int add_whole_vectors([[maybe_unused]] const float* llr, [[maybe_unused]] float scale,
                                 [[maybe_unused]] const uint8_t* flip, [[maybe_unused]] int count,
                                 [[maybe_unused]] SoftBit* soft)
{
    int i = 0;
#if HWY_TARGET != HWY_SCALAR
    const hn::Repartition<SoftBit, FloatTag> halves;
    const hn::Rebind<uint8_t, decltype(halves)> bytes;
    // Adding this rounds a float to an integer, which is then its low half.
    const Floats rounder = splat(0x1.8p23F);
    for (; i + 2 * kLanes <= count; i += 2 * kLanes) {
        const Floats lower = hn::Add(load_clipped(llr + i, scale), rounder);
        const Floats upper = hn::Add(load_clipped(llr + i + kLanes, scale), rounder);
        auto added = hn::ConcatEven(halves, hn::BitCast(halves, upper), hn::BitCast(halves, lower));
        if (flip != nullptr) {
            const auto ones = hn::PromoteTo(halves, hn::LoadU(bytes, flip + i));
            added = hn::Add(hn::Xor(added, hn::Neg(ones)), ones);
        }
        hn::StoreU(hn::SaturatedAdd(hn::LoadU(halves, soft + i), added), halves, soft + i);
    }
#endif
    return i;
}

} // namespace

void add_soft_bits_lanes(const float* llr, float scale, const uint8_t* flip, int count,
                         SoftBit* soft)
{
    const hn::Rebind<int32_t, FloatTag> words;
    const hn::Rebind<SoftBit, FloatTag> halves;
    const hn::Rebind<uint8_t, FloatTag> bytes;
    for (int i = add_whole_vectors(llr, scale, flip, count, soft); i < count; i += kLanes) {
        Floats value = load_clipped(llr + i, scale);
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
