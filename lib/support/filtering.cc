// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/filtering.h"

#include "support/simd_config.h"

#include <cmath>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "support/filtering.cc"
#include <hwy/foreach_target.h>

#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::mimo_harq::HWY_NAMESPACE {

Moments moments_lanes(ConstSymbols samples, int count)
{
    Complexes total = complex_zeros();
    Complexes parts = complex_zeros();
    Floats cross = zeros();
    Floats peak = zeros();
    const auto add_up = [&](Complexes x) HWY_ATTR {
        total = add(total, x);
        parts = {hn::MulAdd(x.re, x.re, parts.re), hn::MulAdd(x.im, x.im, parts.im)};
        cross = hn::MulAdd(x.re, x.im, cross);
        peak = hn::Max(peak, norm(x));
    };
    int i = 0;
    for (; i + kLanes <= count; i += kLanes) {
        add_up(load(samples + i));
    }
    add_up(first(count - i, load(samples + i)));
    const Sample powers = sum(parts);
    return {sum(total),
            {powers.real() - powers.imag(), 2 * sum(cross)},
            powers.real() + powers.imag(),
            hn::GetLane(hn::MaxOfLanes(kFloats, peak))};
}

void filter_lanes(const float* in, std::span<const float> taps, std::ptrdiff_t step, int count,
                  float* out)
{
    // Four sums at once, so that none waits for the last.
    constexpr int width = 4 * kLanes;
    int i = 0;
    for (; i + width <= count; i += width) {
        Floats sums[4];
#pragma GCC unroll 4
        for (int n = 0; n < 4; ++n) {
            sums[n] = hn::Mul(load(in + i + n * kLanes), splat(taps[0]));
        }
        for (std::ptrdiff_t k = 1; k < std::ssize(taps); ++k) {
#pragma GCC unroll 4
            for (int n = 0; n < 4; ++n) {
                const float* middle = in + i + n * kLanes;
                sums[n] = hn::MulAdd(hn::Add(load(middle - k * step), load(middle + k * step)),
                                     splat(taps[k]), sums[n]);
            }
        }
#pragma GCC unroll 4
        for (int n = 0; n < 4; ++n) {
            store(sums[n], out + i + n * kLanes);
        }
    }
    for (; i < count; ++i) {
        out[i] = taps[0] * in[i];
        for (std::ptrdiff_t k = 1; k < std::ssize(taps); ++k) {
            out[i] += taps[k] * (in[i - k * step] + in[i + k * step]);
        }
    }
}

} // namespace gr::mimo_harq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mimo_harq {

HWY_EXPORT(moments_lanes);
HWY_EXPORT(filter_lanes);

Moments moments_of(ConstSymbols samples, int count)
{
    return HWY_DYNAMIC_DISPATCH(moments_lanes)(samples, count);
}

void filter_symmetrically(const float* in, std::span<const float> taps, int step, int count,
                          float* out)
{
    HWY_DYNAMIC_DISPATCH(filter_lanes)(in, taps, step, count, out);
}

std::vector<float> low_pass_taps(int reach, double cutoff, double beta)
{
    std::vector<float> taps{static_cast<float>(2 * cutoff)};
    for (int k = 1; k <= reach; ++k) {
        const double place = 1.0 * k / reach;
        const double window =
            std::cyl_bessel_i(0, beta * std::sqrt(1 - place * place)) / std::cyl_bessel_i(0, beta);
        taps.push_back(static_cast<float>(window * std::sin(2 * std::numbers::pi * cutoff * k) /
                                          (std::numbers::pi * k)));
    }
    return taps;
}

float response_of(std::span<const float> taps, double frequency)
{
    double gain = taps[0];
    for (std::size_t k = 1; k < taps.size(); ++k) {
        gain += 2 * taps[k] * std::cos(2 * std::numbers::pi * frequency * static_cast<double>(k));
    }
    return static_cast<float>(gain);
}

} // namespace gr::mimo_harq
#endif
