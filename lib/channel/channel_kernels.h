// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mimo_harq/rows.h>

#include <array>
#include <cstdint>
#include <span>

// The vector loops of the channel model.
namespace gr::mimo_harq {

constexpr int kSinusoids = 32;

/// The channel's taps and sampling phase are held for this many samples.
constexpr int kChannelBlock = 64;

/// out[c] is the sum over c's kSinusoids of exp(2 pi j (start + rate time)), at unit power.
void sum_sinusoids(const double* rate, const double* start, double time, std::span<Sample> out);

/// One block of out[r][i] = the sum over t and k of taps[r][t][k] in[t][i - k].
void convolve_block(std::span<const ConstSymbols> in, const Sample* taps, int tap_count,
                    std::span<const Symbols> out);

/// One block of out[i] = the sum over k of taps[k] in[i + k].
void filter_block(ConstSymbols in, std::span<const float> taps, Symbols out);

/// White Gaussian noise. A seed gives the same stream on every instruction set, to rounding.
class NoiseSource {
public:
    /// Sixteen xoshiro128+ generators, [word][generator].
    using State = std::array<std::array<uint32_t, 16>, 4>;

    explicit NoiseSource(uint64_t seed);

    /// Adds noise to `count` samples, rounded up to a multiple of 16.
    void add(float variance, int count, Symbols samples);

private:
    State state_{};
};

} // namespace gr::mimo_harq
