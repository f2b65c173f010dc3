// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/channel_kernels.h"

#include "support/mix.h"
#include "support/simd_config.h"

#include <cmath>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "channel/channel_kernels.cc"
#include <hwy/foreach_target.h>

#include "support/lanes-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::mimo_harq::HWY_NAMESPACE {
namespace {

constexpr float kTurn = 2 * std::numbers::pi_v<float>;

/// As many vectors of output as leave the accumulators in registers.
constexpr int kUnroll = kLanes >= 16 ? 4 : 2;

template <int Receivers>
void convolve_group(std::span<const ConstSymbols> in, const Sample* taps, int tap_count,
                    const Symbols* out)
{
    const std::ptrdiff_t receiver_stride = std::ssize(in) * tap_count;
    for (int i = 0; i < kChannelBlock; i += kUnroll * kLanes) {
        Complexes sums[Receivers * kUnroll];
#pragma GCC unroll 8
        for (Complexes& value : sums) {
            value = complex_zeros();
        }
        const Sample* tap = taps;
        for (const ConstSymbols stream : in) {
            for (int k = 0; k < tap_count; ++k, ++tap) {
#pragma GCC unroll 4
                for (int v = 0; v < kUnroll; ++v) {
                    const Complexes x = load(stream + (i + v * kLanes - k));
#pragma GCC unroll 2
                    for (int r = 0; r < Receivers; ++r) {
                        sums[r * kUnroll + v] =
                            mul_add(x, splat(tap[r * receiver_stride]), sums[r * kUnroll + v]);
                    }
                }
            }
        }
#pragma GCC unroll 8
        for (int n = 0; n < Receivers * kUnroll; ++n) {
            store(sums[n], out[n / kUnroll] + (i + n % kUnroll * kLanes));
        }
    }
}

constexpr hn::RebindToUnsigned<FloatTag> kRandomWords;
using RandomWords = hn::Vec<decltype(kRandomWords)>;

/// One step of xoshiro128+, as a number in (0, 1).
HWY_INLINE Floats next_uniform(RandomWords* s)
{
    const RandomWords word = hn::Add(s[0], s[3]);
    const RandomWords shifted = hn::ShiftLeft<9>(s[1]);
    s[2] = hn::Xor(s[2], s[0]);
    s[3] = hn::Xor(s[3], s[1]);
    s[1] = hn::Xor(s[1], s[2]);
    s[0] = hn::Xor(s[0], s[3]);
    s[2] = hn::Xor(s[2], shifted);
    s[3] = hn::RotateRight<21>(s[3]);
    const auto top = hn::BitCast(hn::RebindToSigned<FloatTag>(), hn::ShiftRight<1>(word));
    return hn::MulAdd(hn::ConvertTo(kFloats, top), splat(0x1p-31F), splat(0x1p-32F));
}

/// exp(2 pi j turns) for turns in [0, 1], by Taylor's series for half the angle from the middle.
HWY_INLINE Complexes on_circle(Floats turns)
{
    const Floats x = hn::MulSub(turns, splat(kTurn / 2), splat(kTurn / 4));
    const Floats square = hn::Mul(x, x);
    Floats sine = splat(-1.0F / 39916800);
    Floats cosine = splat(-1.0F / 3628800);
    for (const float term : {1.0F / 362880, -1.0F / 5040, 1.0F / 120, -1.0F / 6, 1.0F}) {
        sine = hn::MulAdd(sine, square, splat(term));
    }
    for (const float term : {1.0F / 40320, -1.0F / 720, 1.0F / 24, -1.0F / 2, 1.0F}) {
        cosine = hn::MulAdd(cosine, square, splat(term));
    }
    sine = hn::Mul(sine, x);
    return {hn::MulSub(sine, sine, hn::Mul(cosine, cosine)),
            hn::Mul(hn::Mul(sine, cosine), splat(-2.0F))};
}

} // namespace

void sum_sinusoids_lanes(const double* rate, const double* start, double time,
                         std::span<Sample> out)
{
    for (Sample& coefficient : out) {
        std::array<float, kSinusoids> angles{};
        for (float& angle : angles) {
            // Whole cycles go in double: a float would lose the phase within minutes.
            const double cycles = *start++ + *rate++ * time;
            angle = kTurn *
                    static_cast<float>(cycles - static_cast<double>(static_cast<int64_t>(cycles)));
        }
        Complexes partial = complex_zeros();
        for (int n = 0; n < kSinusoids; n += kLanes) {
            const Floats angle = load(&angles[n]);
            partial = add(partial, {hn::Cos(kFloats, angle), hn::Sin(kFloats, angle)});
        }
        coefficient = sum(partial) / std::sqrt(static_cast<float>(kSinusoids));
    }
}

void convolve_block_lanes(std::span<const ConstSymbols> in, const Sample* taps, int tap_count,
                          std::span<const Symbols> out)
{
    for (std::size_t r = 0; r < out.size(); r += 2) {
        const auto convolve = r + 1 < out.size() ? convolve_group<2> : convolve_group<1>;
        convolve(in, taps + r * in.size() * tap_count, tap_count, &out[r]);
    }
}

void filter_block_lanes(ConstSymbols in, std::span<const float> taps, Symbols out)
{
    for (int i = 0; i < kChannelBlock; i += kLanes) {
        Complexes value = complex_zeros();
        for (int k = 0; k < std::ssize(taps); ++k) {
            value = scale_add(load(in + i + k), splat(taps[k]), value);
        }
        store(value, out + i);
    }
}

void add_noise(NoiseSource::State& state, float variance, int count, Symbols samples)
{
    for (int generator = 0; generator < 16; generator += kLanes) {
        RandomWords words[4];
        for (int word = 0; word < 4; ++word) {
            words[word] = hn::LoadU(kRandomWords, &state[word][generator]);
        }
        for (int i = 0; i < count; i += 16) {
            // Box and Muller
            const Floats power = hn::Mul(hn::Log(kFloats, next_uniform(words)), splat(-variance));
            const Complexes direction = on_circle(next_uniform(words));
            const Symbols at = samples + (i + generator);
            store(scale_add(direction, hn::Sqrt(hn::Abs(power)), load(at)), at);
        }
        for (int word = 0; word < 4; ++word) {
            hn::StoreU(words[word], kRandomWords, &state[word][generator]);
        }
    }
}

} // namespace gr::mimo_harq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mimo_harq {

HWY_EXPORT(sum_sinusoids_lanes);
HWY_EXPORT(convolve_block_lanes);
HWY_EXPORT(filter_block_lanes);
HWY_EXPORT(add_noise);

void sum_sinusoids(const double* rate, const double* start, double time, std::span<Sample> out)
{
    HWY_DYNAMIC_DISPATCH(sum_sinusoids_lanes)(rate, start, time, out);
}

void convolve_block(std::span<const ConstSymbols> in, const Sample* taps, int tap_count,
                    std::span<const Symbols> out)
{
    HWY_DYNAMIC_DISPATCH(convolve_block_lanes)(in, taps, tap_count, out);
}

void filter_block(ConstSymbols in, std::span<const float> taps, Symbols out)
{
    HWY_DYNAMIC_DISPATCH(filter_block_lanes)(in, taps, out);
}

NoiseSource::NoiseSource(uint64_t seed)
{
    // Well clear of the indices from which the fading draws.
    uint64_t index = 1ULL << 40;
    for (auto& words : state_) {
        for (uint32_t& word : words) {
            word = static_cast<uint32_t>(mix(seed, index++));
        }
    }
}

void NoiseSource::add(float variance, int count, Symbols samples)
{
    HWY_DYNAMIC_DISPATCH(add_noise)(state_, variance, count, samples);
}

} // namespace gr::mimo_harq
#endif
