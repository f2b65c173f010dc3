// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/frames.h"
#include "ofdm/header_reader.h"
#include "ofdm/layer_estimator.h"
#include "ofdm/symbol_transform.h"

namespace gr::mimo_harq {

/// Reads one frame whose place is known, and follows the sample-clock offset from frame to frame.
class FrameReader {
public:
    explicit FrameReader(const ResourceMap& map);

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
    HeaderReader header_;
    LayerEstimator estimator_;
    double delay_drift_ = 0; ///< samples per symbol
    double drift_variance_ = 0;
    int epoch_ = -1;
};

} // namespace gr::mimo_harq
