// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "estimation/header_reader.h"
#include "estimation/pilot_window.h"

namespace gr::mimo_harq {

/// Decides what the receiver asks of the frames to come: the pilots that promise the highest rate
/// at the measured Doppler spread, delay spread and SNR, and the SNR that a header can count on.
class FrameAdvisor {
public:
    explicit FrameAdvisor(const ResourceMap& map) : map_(map) {}

    /// After a frame has been read. `excess_noise` is as the tracker gives it.
    FrameAdvice advise(const ReceivedFrame& frame, const HeaderReader& header,
                       const PilotWindow& window, float excess_noise);

private:
    void choose_pilots(int layers, int spread, const PilotWindow& window);
    /// Of a link's estimate against the noise, with earlier pilots up to `age` symbols old.
    float estimation_error(const FrameLayout& layout, float smoothing, float doppler,
                           float age) const;

    const ResourceMap& map_;
    FrameAdvice advice_{0, Pilots::OfLayers};
    int64_t frames_ = 0;
    float power_ = 0; ///< of a link, against the noise
    float hit_share_ = 0;
    std::array<float, 3> header_snrs_db_{};
    /// The share of the noise that smoothing leaves, on the preamble's comb and on a layer's.
    std::array<float, 2> smoothing_{};
    /// Likewise, the excess noise that frames with either comb have had, and how many there were.
    std::array<float, 2> excess_{};
    std::array<int64_t, 2> frames_with_{};
};

} // namespace gr::mimo_harq
