// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/sample_buffer.h"

#include <gnuradio/mimo_harq/frame_format.h>

#include <optional>
#include <vector>

namespace gr::mimo_harq {

/// Looks for a symbol with repeating halves (Schmidl and Cox), whatever the frequency offset.
/// It works on fixed stretches of the stream, so the result does not depend on how samples arrive.
class PreambleSearch {
public:
    explicit PreambleSearch(const FrameFormat& format);

    /// How many starting positions one scan covers.
    int stretch() const { return 2 * fft_size_; }
    /// How far past `from` a scan reads.
    int reach() const { return stretch() + 2 * fft_size_; }

    /// The position, to within a quarter of an FFT, at which a frame may start.
    std::optional<int64_t> scan(const SampleBuffer& samples, int64_t from);

private:
    int fft_size_;
    int cyclic_prefix_;
    SymbolRows products_;
    std::vector<Sample> running_sum_;
    /// A tone correlates everywhere; this is its share, which is taken off.
    Sample background_;
};

} // namespace gr::mimo_harq
