// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "combining/combiner.h"
#include "link/channel_quality.h"
#include "support/workers.h"

namespace gr::mimo_harq {

/// Detects, combines and decodes one user's allocations, in the way that the grant asks.
class FrameDetector {
public:
    explicit FrameDetector(const DetectorSettings& settings,
                           Workers::Use use = Workers::Use::Alone);

    void set_settings(const DetectorSettings& settings) { job_ = FrameJob(settings); }

    Detection detect(const ReceivedFrame& frame, Taps taps = {});

    std::size_t stored_soft_bytes() const;

private:
    bool follows(const ReceivedFrame& frame);
    void start_afresh();
    void decode(Combiner& combiner, Detection& detection);
    void settle(Combiner& combiner, std::span<Attempt> bundle, std::vector<Outcome>& outcomes);

    std::size_t capacity_bytes_;
    Workers workers_;
    std::optional<uint16_t> epoch_;
    int64_t unheard_frames_ = 0;
    SoftStore store_;
    SoftStore control_store_;
    std::vector<std::unique_ptr<Combiner>> combiners_; ///< by reception
    FrameJob job_;
    ChannelQuality quality_;
};

} // namespace gr::mimo_harq
