// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/allocation_encoder.h"
#include "link/channel_quality.h"
#include "link/layer_separator.h"
#include "link/soft_store.h"
#include "ofdm/frames.h"

#include <gnuradio/mimo_harq/detector_settings.h>

namespace gr::mimo_harq {

/// What became of one allocation.
struct Outcome {
    int process;
    int sequence;
    int first_layer;
    bool decoded = false;
    /// Empty if it failed, or had been delivered before.
    std::vector<uint8_t> payload;
};

/// What the detector made of one frame.
struct Detection {
    bool heard = false;
    uint16_t frame = 0;
    uint16_t epoch = 0;
    float snr_db = 0;
    float cfo_subcarriers = 0;
    float sfo_ppm = 0;
    std::vector<float> post_sinr_db;
    std::vector<Outcome> outcomes;
};

/// Detects, combines and decodes one user's allocations, in the grant's order.
///
/// With SIC, a block that passes its CRC is encoded again and cancelled, and those that failed
/// before it get another try. A block that fails stays in as noise: its wrong bits would give a
/// wrong replica. Only the last try's soft bits are stored, so nothing is counted twice.
class FrameDetector {
public:
    explicit FrameDetector(const DetectorSettings& settings);

    Detection detect(const ReceivedFrame& frame);

    std::size_t stored_soft_bytes() const { return store_.soft_bytes(); }

private:
    struct Attempt {
        int index = 0;
        SoftStore::Entry* entry = nullptr;
        int cancelled_before = -1;
        SoftBuffer soft;
    };

    bool decode(const Grant& grant, Attempt& attempt);
    void cancel(const Grant& grant, const Attempt& attempt);

    DetectorSettings settings_;
    DetectionMethod method_;
    SoftStore store_;
    LayerSeparator separator_;
    TransportDecoder decoder_;
    AllocationEncoder replica_;
    ChannelQuality quality_;
    std::array<Attempt, kMaxAllocations> attempts_;
    std::vector<uint8_t> payload_;
    int cancelled_ = 0;
};

} // namespace gr::mimo_harq
