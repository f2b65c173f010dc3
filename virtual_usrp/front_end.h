// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "settings.h"
#include "support/rows.h"

#include <random>
#include <span>

namespace gr::mimo_harq::virtual_usrp {

/// A 12-bit converter: it rounds, and clips at 1.
void convert(const Sample* in, int count, Sample* out);

/// The faults of the receive chains: the phase noise of a shared oscillator, then each chain's own
/// phase, IQ imbalance and DC, then the converter.
class FrontEnd {
public:
    FrontEnd(const Settings& settings, int channels, double sample_rate);

    void distort(std::span<Sample* const> streams, int count);

private:
    struct Chain {
        Sample gain;
        Sample image;
        Sample dc;
    };

    std::vector<Chain> chains_;
    std::mt19937_64 random_;
    std::normal_distribution<double> normal_;
    double variance_per_sample_;
    double phase_ = 0;
};

} // namespace gr::mimo_harq::virtual_usrp
