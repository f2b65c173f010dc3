// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mimo_harq/rows.h>

#include <span>
#include <vector>

namespace gr::mimo_harq {

struct Moments {
    Sample sum;
    Sample squares; ///< the sum of x^2, which is near zero unless I and Q are unbalanced
    float energy = 0;
    float peak = 0; ///< of |x|^2
};

Moments moments_of(ConstSymbols samples, int count);

/// out[i] = the sum of taps[|k|] in[i + k step], over k either side of zero. It may read kSlack
/// elements beyond that, and writes none past `count`.
void filter_symmetrically(const float* in, std::span<const float> taps, int step, int count,
                          float* out);

/// A low-pass filter's middle tap and those after it, under Kaiser's window. `cutoff` is in cycles
/// per sample.
std::vector<float> low_pass_taps(int reach, double cutoff, double beta);

/// Its gain at a frequency in cycles per sample.
float response_of(std::span<const float> taps, double frequency);

} // namespace gr::mimo_harq
