// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/path_gains.h"
#include "support/sample_buffer.h"

namespace gr::mimo_harq {

/// Paths between sample instants add this many samples of delay to all.
int interpolation_latency(const ChannelSpec& spec);

/// The paths of a channel as a time-varying filter between every pair of antennas.
class Multipath {
public:
    explicit Multipath(const ChannelSpec& spec);

    int tap_count() const { return tap_count_; }

    /// Filters the kChannelBlock samples from `position` of `in`, with the fading as it is at
    /// `time`, which only ever increases. That is the transmitter's time, so a snapshot changes
    /// between two frames.
    void filter(const SampleBuffer& in, int64_t position, int64_t time,
                std::span<const Symbols> out);

private:
    void taps_at(int64_t time, std::vector<Sample>& taps);
    void update_taps(int64_t time);

    struct PathShape {
        int first_tap;
        std::vector<float> weights;
    };

    PathGains gains_;
    std::vector<PathShape> shapes_;
    int tap_count_ = 0;
    /// The gains are computed this often, and interpolated between if they fade.
    int64_t knot_samples_;
    bool interpolating_;
    int64_t knot_ = -2;
    std::vector<Sample> earlier_; ///< [rx][tx][tap]
    std::vector<Sample> later_;
    std::vector<ConstSymbols> inputs_;
    std::vector<Sample> taps_;
};

} // namespace gr::mimo_harq
