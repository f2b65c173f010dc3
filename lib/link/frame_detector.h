// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/channel_quality.h"
#include "link/frame_archive.h"

namespace gr::mimo_harq {

/// What became of one allocation.
struct Outcome {
    int process;
    int sequence;
    int first_layer;
    /// It has decoded, and so has the rest of its bundle.
    bool ack;
    /// Empty but for the first ACK.
    std::vector<uint8_t> payload;
    /// With keep_guesses, the likeliest payload of a block that failed.
    std::vector<uint8_t> guess;
    /// Of a block's first transmission; zero for a repeat.
    float bits_per_element = 0;
    /// Some symbols after detection, in every kViewedFrames-th frame.
    std::vector<Sample> constellation;
    float combined_sinr = 0;
    /// Under deferred reception, of a block that failed: FrameArchive::promised_bits() for each
    /// payload bit.
    float information = 0;
};

/// A block of an earlier frame that has now decoded, without being sent again.
struct LateBlock {
    int process;
    std::vector<uint8_t> payload;
};

/// What the detector made of one frame.
struct Detection {
    bool heard = false;
    int passed_over = 0; ///< as in ReceivedFrame
    int backlog = 0;     ///< likewise
    uint16_t frame = 0;
    uint16_t epoch = 0;
    unsigned requests = 0;
    float snr_db = 0;
    float cfo_subcarriers = 0;
    float sfo_ppm = 0;
    std::vector<float> post_sinr_db;
    std::vector<float> linear_sinr_db; ///< on request
    std::vector<float> alone_sinr_db;  ///< on request
    std::vector<int> layer_order;      ///< on request
    std::vector<Outcome> outcomes;
    std::vector<LateBlock> late_blocks;
    Sounding sounding;
};

/// Detects, combines and decodes one user's allocations, in the way that the grant asks.
class FrameDetector {
public:
    explicit FrameDetector(const DetectorSettings& settings);

    void set_settings(const DetectorSettings& settings) { job_ = FrameJob(settings); }

    Detection detect(const ReceivedFrame& frame);

    std::size_t stored_soft_bytes() const
    {
        return store_.soft_bytes() + symbols_.bytes() + archive_.bytes();
    }

private:
    bool follows(const ReceivedFrame& frame);
    bool all_decoded();
    void receive();
    void revisit(Detection& detection);
    void settle(std::span<Attempt> bundle, std::vector<Outcome>& outcomes);

    std::optional<uint16_t> epoch_;
    int64_t unheard_frames_ = 0;
    SoftStore store_;
    SymbolStore symbols_;
    FrameArchive archive_;
    FrameJob job_;
    ChannelQuality quality_;
};

} // namespace gr::mimo_harq
