// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/vector_math.h"

#include "support/simd_config.h"

#include <cmath>
#include <numbers>

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "support/vector_math.cc"
#include <hwy/foreach_target.h>

#include "support/lanes-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::mimo_harq::HWY_NAMESPACE {

void phase_ramp_lanes(double phase, double step, int count, Symbols out)
{
    const Floats angle = hn::Mul(hn::Iota(kFloats, 0), splat(static_cast<float>(step)));
    const Complexes within = {hn::Cos(kFloats, angle), hn::Sin(kFloats, angle)};
    // The turn from one vector to the next is kept in double so that it does not drift.
    std::complex<double> base = std::polar(1.0, phase);
    const std::complex<double> turn = std::polar(1.0, step * kLanes);
    for (int i = 0; i < count; i += kLanes) {
        store(mul(within, splat(Sample(base))), out + i);
        base *= turn;
    }
}

void multiply_lanes(ConstSymbols a, ConstSymbols b, float gain, int count, Symbols out)
{
    for (int i = 0; i < count; i += kLanes) {
        store(scale(mul(load(a + i), load(b + i)), splat(gain)), out + i);
    }
}

void multiply_add_lanes(ConstSymbols a, ConstSymbols b, int count, Symbols out)
{
    for (int i = 0; i < count; i += kLanes) {
        store(mul_add(load(a + i), load(b + i), load(out + i)), out + i);
    }
}

void scale_lanes(ConstSymbols in, Sample gain, int count, Symbols out)
{
    for (int i = 0; i < count; i += kLanes) {
        store(mul(load(in + i), splat(gain)), out + i);
    }
}

void add_scaled_lanes(ConstSymbols in, Sample gain, int count, Symbols out)
{
    for (int i = 0; i < count; i += kLanes) {
        store(mul_add(first(count - i, load(in + i)), splat(gain), load(out + i)), out + i);
    }
}

void add_products_lanes(ConstSymbols a, ConstSymbols b, bool conjugate, int count, Symbols out)
{
    for (int i = 0; i < count; i += kLanes) {
        const Complexes factor = conjugate ? conj(load(a + i)) : load(a + i);
        store(add(first(count - i, mul(factor, load(b + i))), load(out + i)), out + i);
    }
}

/// A recursion each way. Within a vector it is written out as a sum, so that few steps wait.
void sum_nearby_lanes(ConstSymbols in, float decay, int count, Symbols out)
{
    // From `kLanes - j` on, each has the weights that element j gets in every lane of a vector.
    std::array<float, 2 * kLanes + 1> onwards{};
    std::array<float, 2 * kLanes + 1> backwards{};
    onwards[kLanes] = 1;
    for (int distance = 1; distance <= kLanes; ++distance) {
        backwards[kLanes - distance] = onwards[kLanes + distance] =
            decay * onwards[kLanes + distance - 1];
    }
    const auto spread = [&](int i, const float* weights) HWY_ATTR {
        Complexes sums = complex_zeros();
        for (int j = 0; j < std::min(kLanes, count - i); ++j) {
            sums = scale_add(splat(in[i + j]), load(weights + kLanes - j), sums);
        }
        return sums;
    };
    Sample carried;
    int i = 0;
    for (; i < count; i += kLanes) {
        store(scale_add(splat(carried), load(&onwards[kLanes + 1]), spread(i, onwards.data())),
              out + i);
        carried = out[i + kLanes - 1];
    }
    carried = {};
    while ((i -= kLanes) >= 0) {
        const Complexes later =
            scale_add(splat(carried), load(backwards.data()), spread(i, backwards.data()));
        store(add(later, load(out + i)), out + i);
        carried = in[i] + Sample(hn::GetLane(later.re), hn::GetLane(later.im));
    }
}

Sample correlate_lanes(ConstSymbols a, ConstSymbols b, int count)
{
    Complexes partial = complex_zeros();
    int i = 0;
    for (; i + kLanes <= count; i += kLanes) {
        partial = conj_mul_add(load(a + i), load(b + i), partial);
    }
    return sum(conj_mul_add(first(count - i, load(a + i)), first(count - i, load(b + i)), partial));
}

Sample total_lanes(ConstSymbols a, int count)
{
    Complexes partial = complex_zeros();
    int i = 0;
    for (; i + kLanes <= count; i += kLanes) {
        partial = add(partial, load(a + i));
    }
    return sum(add(partial, first(count - i, load(a + i))));
}

void add_lag_products_lanes(ConstSymbols in, int lag, Sample offset, int count, Symbols out)
{
    for (int i = 0; i < count; i += kLanes) {
        const Complexes early = sub(load(in + i), splat(offset));
        const Complexes late = sub(load(in + i + lag), splat(offset));
        store(conj_mul_add(early, late, load(out + i)), out + i);
    }
}

void deinterleave_lanes(const Sample* in, int count, Symbols out)
{
    int i = 0;
    for (; i + kLanes <= count; i += kLanes) {
        const Complexes value = load_far(in + i);
        store_far({finite_or_zero(value.re), finite_or_zero(value.im)}, out + i);
    }
    for (; i < count; ++i) {
        out.re[i] = std::isfinite(in[i].real()) ? in[i].real() : 0.0F;
        out.im[i] = std::isfinite(in[i].imag()) ? in[i].imag() : 0.0F;
    }
}

void interleave_lanes(ConstSymbols in, int count, Sample* out)
{
    int i = 0;
    for (; i + kLanes <= count; i += kLanes) {
        store_far(load(in + i), out + i);
    }
    for (; i < count; ++i) {
        out[i] = in[i];
    }
}

void shift_frequency_lanes(ConstSymbols in, Sample offset, ConstSymbols ramp, int count,
                           Sample* out)
{
    for (int i = 0; i < count; i += kLanes) {
        store(mul(sub(load(in + i), splat(offset)), load(ramp + i)), out + i);
    }
}

} // namespace gr::mimo_harq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mimo_harq {

HWY_EXPORT(phase_ramp_lanes);
HWY_EXPORT(multiply_lanes);
HWY_EXPORT(multiply_add_lanes);
HWY_EXPORT(scale_lanes);
HWY_EXPORT(add_scaled_lanes);
HWY_EXPORT(add_products_lanes);
HWY_EXPORT(sum_nearby_lanes);
HWY_EXPORT(correlate_lanes);
HWY_EXPORT(total_lanes);
HWY_EXPORT(add_lag_products_lanes);
HWY_EXPORT(deinterleave_lanes);
HWY_EXPORT(interleave_lanes);
HWY_EXPORT(shift_frequency_lanes);

void phase_ramp(double phase, double step, int count, Symbols out)
{
    HWY_DYNAMIC_DISPATCH(phase_ramp_lanes)(phase, step, count, out);
}

void multiply(ConstSymbols a, ConstSymbols b, float gain, int count, Symbols out)
{
    HWY_DYNAMIC_DISPATCH(multiply_lanes)(a, b, gain, count, out);
}

void multiply_add(ConstSymbols a, ConstSymbols b, int count, Symbols out)
{
    HWY_DYNAMIC_DISPATCH(multiply_add_lanes)(a, b, count, out);
}

void scale(ConstSymbols in, Sample gain, int count, Symbols out)
{
    HWY_DYNAMIC_DISPATCH(scale_lanes)(in, gain, count, out);
}

void add_scaled(ConstSymbols in, Sample gain, int count, Symbols out)
{
    HWY_DYNAMIC_DISPATCH(add_scaled_lanes)(in, gain, count, out);
}

void add_products(ConstSymbols a, ConstSymbols b, bool conjugate, int count, Symbols out)
{
    HWY_DYNAMIC_DISPATCH(add_products_lanes)(a, b, conjugate, count, out);
}

void sum_nearby(ConstSymbols in, float decay, int count, Symbols out)
{
    HWY_DYNAMIC_DISPATCH(sum_nearby_lanes)(in, decay, count, out);
}

Sample correlate(ConstSymbols a, ConstSymbols b, int count)
{
    return HWY_DYNAMIC_DISPATCH(correlate_lanes)(a, b, count);
}

float energy(ConstSymbols a, int count) { return correlate(a, a, count).real(); }

Sample total(ConstSymbols a, int count) { return HWY_DYNAMIC_DISPATCH(total_lanes)(a, count); }

void add_lag_products(ConstSymbols in, int lag, Sample offset, int count, Symbols out)
{
    HWY_DYNAMIC_DISPATCH(add_lag_products_lanes)(in, lag, offset, count, out);
}

void deinterleave(const Sample* in, int count, Symbols out)
{
    HWY_DYNAMIC_DISPATCH(deinterleave_lanes)(in, count, out);
}

void interleave(ConstSymbols in, int count, Sample* out)
{
    HWY_DYNAMIC_DISPATCH(interleave_lanes)(in, count, out);
}

void shift_frequency(ConstSymbols in, Sample offset, ConstSymbols ramp, int count, Sample* out)
{
    HWY_DYNAMIC_DISPATCH(shift_frequency_lanes)(in, offset, ramp, count, out);
}

} // namespace gr::mimo_harq
#endif
