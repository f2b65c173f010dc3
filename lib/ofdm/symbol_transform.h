// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "grid/resource_map.h"
#include "support/sample_buffer.h"

#include <gnuradio/fft/fft.h>

#include <array>

namespace gr::mimo_harq {

/// Where a frame lies in time and frequency.
struct Alignment {
    /// Symbol t's FFT window opens at start + t symbol_samples + cyclic_prefix.
    int64_t start = 0;
    /// The channel's mean delay after `start`, in samples.
    double mean_delay = 0;
    double cfo_subcarriers = 0;
    /// How many frames that offset is the mean of.
    int cfo_frames = 1;
    std::array<Sample, kMaxAntennas> dc{};
    /// The spectrum is mirrored, as when I and Q are swapped.
    bool mirrored = false;
};

/// Takes received symbols to the frequency domain, free of DC and of the frequency offset.
class SymbolTransform {
public:
    explicit SymbolTransform(const FrameFormat& format);

    void align(const Alignment& alignment);

    /// The last symbol's mean power on the subcarriers from `from` outwards, either side.
    float outer_power(int from);

    /// Writes the subcarriers from -half to half. Each symbol is corrected from phase zero.
    void transform(const SampleBuffer& samples, int antenna, int symbol, int half, Symbols out);

private:
    FrameFormat format_;
    Alignment alignment_;
    SymbolRows ramp_;
    SymbolRows outer_;
    fft::fft_complex_fwd fft_;
};

} // namespace gr::mimo_harq
