// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/sample_buffer.h"

#include <gnuradio/fft/fft.h>
#include <gnuradio/mimo_harq/frame_format.h>

#include <optional>
#include <vector>

namespace gr::mimo_harq {

/// Finds carriers, and takes them out of a frame's samples. After the FFT one would leak into every
/// subcarrier; fitted over a whole frame, it costs a fraction of one.
class ToneCanceller {
public:
    explicit ToneCanceller(const FrameFormat& format);

    bool has_tones() const { return !frequencies_.empty(); }

    /// Fits the known tones to `count` samples from `first` on, and subtracts them. With `search`,
    /// it then looks for another.
    void cancel(SampleBuffer& samples, int64_t first, int count, bool search);

private:
    /// False if the tone has gone.
    bool subtract(SampleBuffer& samples, int64_t first, int count, double& frequency, int rounds);
    std::optional<double> find(const SampleBuffer& samples, int64_t first);

    int length_;
    std::unique_ptr<fft::fft_complex_fwd> fft_; ///< made when first needed
    std::vector<double> frequencies_;           ///< radians per sample
    std::vector<float> spectrum_;
    SymbolRows ramp_;
};

} // namespace gr::mimo_harq
