// SPDX-License-Identifier: GPL-3.0-or-later
#include "mimo/constellation.h"

#include "support/require.h"
#include "support/simd_config.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "mimo/constellation.cc"
#include <hwy/foreach_target.h>

#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::mimo_harq::HWY_NAMESPACE {
namespace {

/// `value`, negated where the bit is 1.
HWY_INLINE Floats flip(Floats value, const uint8_t* bits)
{
    const hn::Rebind<int32_t, FloatTag> words;
    const hn::Rebind<uint8_t, FloatTag> bytes;
    const auto sign = hn::ShiftLeft<31>(hn::PromoteTo(words, hn::LoadU(bytes, bits)));
    return hn::Xor(value, hn::BitCast(kFloats, sign));
}

/// One axis, with s = 1 - 2b: s0 (4 - s1 (2 - s2)) for three bits, and so on.
HWY_INLINE Floats map_axis(const uint8_t* bits, std::ptrdiff_t stride, int axis_bits, float unit)
{
    Floats level = flip(splat(unit), bits + (axis_bits - 1) * stride);
    float centre = unit;
    for (int bit = axis_bits - 2; bit >= 0; --bit) {
        centre *= 2;
        level = flip(hn::Sub(splat(centre), level), bits + bit * stride);
    }
    return level;
}

/// The first bit of Gray-labelled PAM is the sign; its max-log LLR gains slope at each decision
/// boundary. Folding the axis about its middle boundary makes the next bit the sign.
template <int AxisBits>
HWY_INLINE void demap_axis(Floats value, Floats spacing, Floats slope, Llrs planes, int i)
{
    const Floats magnitude = hn::Abs(value);
    Floats distance = magnitude;
    for (int boundary = 1; boundary < 1 << (AxisBits - 1); ++boundary) {
        const Floats beyond =
            hn::NegMulAdd(splat(static_cast<float>(boundary)), spacing, magnitude);
        distance = hn::Add(distance, hn::Max(beyond, zeros()));
    }
    store(finite_or_zero(hn::Mul(hn::CopySignToAbs(distance, value), slope)), planes[0] + i);
    if constexpr (AxisBits > 1) {
        const Floats middle = splat(static_cast<float>(1 << (AxisBits - 2)));
        demap_axis<AxisBits - 1>(hn::MulSub(middle, spacing, magnitude), spacing, slope,
                                 {planes[2], planes.stride}, i);
    }
}

template <int AxisBits>
void demap_qam(Equalised symbols, int count, Llrs planes)
{
    const float unit = half_spacing(2 * AxisBits);
    for (int i = 0; i < count; i += kLanes) {
        const Floats spacing = hn::Mul(load(symbols.sinr + i), splat(2 * unit));
        demap_axis<AxisBits>(load(symbols.value.re + i), spacing, splat(-4 * unit), planes, i);
        demap_axis<AxisBits>(load(symbols.value.im + i), spacing, splat(-4 * unit),
                             {planes[1], planes.stride}, i);
    }
}

} // namespace

void map_symbols_lanes(const uint8_t* bits, int bits_per_symbol, int count, Symbols out)
{
    const float unit = half_spacing(bits_per_symbol);
    const int axis_bits = (bits_per_symbol + 1) / 2;
    // BPSK lies on the diagonal: both axes take the same bit.
    const uint8_t* quadrature = bits_per_symbol == 1 ? bits : bits + count;
    for (int i = 0; i < count; i += kLanes) {
        store_within(count - i,
                     {map_axis(bits + i, 2L * count, axis_bits, unit),
                      map_axis(quadrature + i, 2L * count, axis_bits, unit)},
                     out + i);
    }
}

void demap_symbols_lanes(Equalised symbols, int bits_per_symbol, int count, Llrs planes)
{
    switch (bits_per_symbol) {
    case 1:
        for (int i = 0; i < count; i += kLanes) {
            const Complexes value = load(symbols.value + i);
            const Floats llr = hn::Mul(hn::Add(value.re, value.im), splat(-4 * half_spacing(1)));
            store(finite_or_zero(llr), planes[0] + i);
        }
        break;
    case 2:
        demap_qam<1>(symbols, count, planes);
        break;
    case 4:
        demap_qam<2>(symbols, count, planes);
        break;
    case 6:
        demap_qam<3>(symbols, count, planes);
        break;
    case 8:
        demap_qam<4>(symbols, count, planes);
        break;
    default:
        demap_qam<5>(symbols, count, planes);
    }
}

} // namespace gr::mimo_harq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mimo_harq {

HWY_EXPORT(map_symbols_lanes);
HWY_EXPORT(demap_symbols_lanes);

void require_modulation(int bits_per_symbol)
{
    require(bits_per_symbol == 1 || (bits_per_symbol >= 2 && bits_per_symbol <= kMaxBitsPerSymbol &&
                                     bits_per_symbol % 2 == 0),
            "bits_per_symbol must be 1, 2, 4, 6, 8 or 10");
}

float half_spacing(int bits_per_symbol)
{
    const int points = 1 << std::max(bits_per_symbol, 2);
    return std::sqrt(1.5F / static_cast<float>(points - 1));
}

void map_symbols(const uint8_t* bits, int bits_per_symbol, int count, Symbols out)
{
    HWY_DYNAMIC_DISPATCH(map_symbols_lanes)(bits, bits_per_symbol, count, out);
}

void demap_symbols(Equalised symbols, int bits_per_symbol, int count, Llrs llr)
{
    HWY_DYNAMIC_DISPATCH(demap_symbols_lanes)(symbols, bits_per_symbol, count, llr);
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
