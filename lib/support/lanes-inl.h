// SPDX-License-Identifier: GPL-3.0-or-later
// Vectors of floats and of planar complex numbers. Highway includes this once per target.
#if defined(MIMO_HARQ_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MIMO_HARQ_LANES_INL_H
#undef MIMO_HARQ_LANES_INL_H
#else
#define MIMO_HARQ_LANES_INL_H
#endif

#include <gnuradio/mimo_harq/rows.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::mimo_harq::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::ScalableTag<float>;
using Floats = hn::Vec<FloatTag>;
constexpr FloatTag kFloats;
constexpr int kLanes = static_cast<int>(hn::MaxLanes(kFloats));

struct Complexes {
    Floats re;
    Floats im;
};

HWY_INLINE Floats splat(float value) { return hn::Set(kFloats, value); }
HWY_INLINE Complexes splat(Sample value) { return {splat(value.real()), splat(value.imag())}; }
HWY_INLINE Floats zeros() { return hn::Zero(kFloats); }
HWY_INLINE Complexes complex_zeros() { return {zeros(), zeros()}; }

HWY_INLINE Floats load(const float* from) { return hn::LoadU(kFloats, from); }
HWY_INLINE Complexes load(ConstSymbols from) { return {load(from.re), load(from.im)}; }
HWY_INLINE Complexes load(const Sample* from)
{
    Complexes value;
    hn::LoadInterleaved2(kFloats, reinterpret_cast<const float*>(from), value.re, value.im);
    return value;
}

HWY_INLINE void store(Floats value, float* to) { hn::StoreU(value, kFloats, to); }
HWY_INLINE void store(Complexes value, Symbols to)
{
    store(value.re, to.re);
    store(value.im, to.im);
}
HWY_INLINE void store(Complexes value, Sample* to)
{
    hn::StoreInterleaved2(value.re, value.im, kFloats, reinterpret_cast<float*>(to));
}

// The same, for rows that are long or that another core last had. They fetch ahead, because the
// hardware stops at each page and follows only so many rows.
HWY_INLINE Floats load_far(const float* from)
{
    __builtin_prefetch(from + 96);
    return load(from);
}
HWY_INLINE Complexes load_far(ConstSymbols from) { return {load_far(from.re), load_far(from.im)}; }
HWY_INLINE Complexes load_far(const Sample* from)
{
    __builtin_prefetch(from + 256);
    __builtin_prefetch(from + 264);
    return load(from);
}
HWY_INLINE void store_far(Floats value, float* to)
{
    __builtin_prefetch(to + 96, 1);
    store(value, to);
}
HWY_INLINE void store_far(Complexes value, Symbols to)
{
    store_far(value.re, to.re);
    store_far(value.im, to.im);
}
HWY_INLINE void store_far(Complexes value, Sample* to)
{
    __builtin_prefetch(to + 256, 1);
    __builtin_prefetch(to + 264, 1);
    store(value, to);
}

// These touch no more than `room` elements, since another thread may be writing the next.
HWY_INLINE Floats load_within(int room, const float* from)
{
    if (HWY_LIKELY(room >= kLanes)) {
        return load(from);
    }
    float lanes[kLanes] = {};
    std::copy_n(from, room, lanes);
    return load(lanes);
}
HWY_INLINE Complexes load_within(int room, ConstSymbols from)
{
    return {load_within(room, from.re), load_within(room, from.im)};
}
HWY_INLINE void store_within(int room, Floats value, float* to)
{
    if (HWY_LIKELY(room >= kLanes)) {
        store(value, to);
        return;
    }
    float lanes[kLanes];
    store(value, lanes);
    std::copy_n(lanes, room, to);
}
HWY_INLINE void store_within(int room, Complexes value, Symbols to)
{
    store_within(room, value.re, to.re);
    store_within(room, value.im, to.im);
}

/// Zeroes the lanes from `count` on.
HWY_INLINE Floats first(int count, Floats value)
{
    return hn::IfThenElseZero(hn::FirstN(kFloats, std::min(count, kLanes)), value);
}
HWY_INLINE Complexes first(int count, Complexes value)
{
    return {first(count, value.re), first(count, value.im)};
}

HWY_INLINE float sum(Floats value) { return hn::GetLane(hn::SumOfLanes(kFloats, value)); }
HWY_INLINE Sample sum(Complexes value) { return {sum(value.re), sum(value.im)}; }

HWY_INLINE Complexes add(Complexes a, Complexes b)
{
    return {hn::Add(a.re, b.re), hn::Add(a.im, b.im)};
}
HWY_INLINE Complexes sub(Complexes a, Complexes b)
{
    return {hn::Sub(a.re, b.re), hn::Sub(a.im, b.im)};
}
HWY_INLINE Complexes conj(Complexes a) { return {a.re, hn::Neg(a.im)}; }
HWY_INLINE Floats norm(Complexes a) { return hn::MulAdd(a.re, a.re, hn::Mul(a.im, a.im)); }
HWY_INLINE Complexes scale(Complexes a, Floats b) { return {hn::Mul(a.re, b), hn::Mul(a.im, b)}; }

/// a b + c, for real b
HWY_INLINE Complexes scale_add(Complexes a, Floats b, Complexes c)
{
    return {hn::MulAdd(a.re, b, c.re), hn::MulAdd(a.im, b, c.im)};
}
/// a b
HWY_INLINE Complexes mul(Complexes a, Complexes b)
{
    return {hn::NegMulAdd(a.im, b.im, hn::Mul(a.re, b.re)),
            hn::MulAdd(a.im, b.re, hn::Mul(a.re, b.im))};
}
/// c + a b
HWY_INLINE Complexes mul_add(Complexes a, Complexes b, Complexes c)
{
    return {hn::NegMulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, c.re)),
            hn::MulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, c.im))};
}
/// c - a b
HWY_INLINE Complexes mul_sub(Complexes a, Complexes b, Complexes c)
{
    return {hn::MulAdd(a.im, b.im, hn::NegMulAdd(a.re, b.re, c.re)),
            hn::NegMulAdd(a.im, b.re, hn::NegMulAdd(a.re, b.im, c.im))};
}
/// c + conj(a) b
HWY_INLINE Complexes conj_mul_add(Complexes a, Complexes b, Complexes c)
{
    return {hn::MulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, c.re)),
            hn::NegMulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, c.im))};
}

/// NaN and infinity become zero.
HWY_INLINE Floats finite_or_zero(Floats value)
{
    return hn::IfThenElseZero(hn::IsFinite(value), value);
}

/// An LLR beyond 1000 is certainty, and would swamp the channel's share in a float. NaN is zero.
HWY_INLINE Floats load_prior(const float* from)
{
    const Floats given = load(from);
    return hn::IfThenZeroElse(hn::IsNaN(given),
                              hn::Min(hn::Max(given, splat(-1000.0F)), splat(1000.0F)));
}

} // namespace gr::mimo_harq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
