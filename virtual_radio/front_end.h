// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio.h"

#include <random>
#include <span>

// The analogue side of the receive chains, and the converters.
namespace gr::mimo_harq::virtual_radio {

/// A converter rounds, and clips at 1.
void convert(const Sample* in, int count, int bits, Sample* out);

/// The phase noise of a shared oscillator, then each chain's own gain, phase, IQ imbalance and DC,
/// then the converter.
class FrontEnd {
public:
    FrontEnd(const Radio& radio, int channels);

    void distort(std::span<Sample* const> streams, int count);

private:
    struct Chain {
        Sample gain;
        Sample image;
        Sample dc;
    };

    Chain as_tuned(std::size_t channel) const;

    const Radio& radio_;
    std::vector<Chain> chains_;
    std::vector<Sample> oscillator_;
    std::mt19937_64 random_;
    std::normal_distribution<float> normal_;
    double variance_per_sample_;
    double phase_ = 0;
};

} // namespace gr::mimo_harq::virtual_radio
