// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radio.h"

#include <vector>

namespace gr::mimo_harq::virtual_radio {

/// One channel from the FPGA to the air: the interpolators' delay, the converter, the settling of
/// the switches and the amplifier, and the amplifier's gain and saturation.
class TransmitChain {
public:
    TransmitChain(Radio& radio, int channel);

    /// The radio starts to run. What the interpolators held when it stopped never went out.
    void restart();

    void radiate(int64_t position, const Sample* samples, int count);

private:
    void settle(int count);
    void amplify(int count);

    Radio& radio_;
    int channel_;
    Sample phase_;
    std::vector<Sample> held_;
    std::vector<Sample> samples_;
    int64_t running_samples_ = 0;
};

} // namespace gr::mimo_harq::virtual_radio
