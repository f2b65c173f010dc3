// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimation/grid_reader.h"
#include "ofdm/symbol_transform.h"

namespace gr::mimo_harq {

/// Reads one frame whose place is known, and follows the sample-clock offset from frame to frame.
class FrameReader {
public:
    FrameReader(const ResourceMap& map, const ReaderOptions& options);

    /// False if the header does not decode.
    bool read(const SampleBuffer& samples, const Alignment& alignment, ReceivedFrame& frame);

private:
    void transform(const SampleBuffer& samples, const Alignment& alignment, int first, int end);
    void follow_clock(uint16_t epoch);

    const ResourceMap& map_;
    SymbolTransform transform_;
    ResourceGrid grid_;
    SymbolRows ramp_;
    std::array<float, kMaxAntennas> gains_{};
    GridReader reader_;
    double delay_drift_ = 0; ///< samples per symbol
    double drift_variance_ = 0;
    int epoch_ = -1;
};

} // namespace gr::mimo_harq
