// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/path_gains.h"
#include "grid/element_gather.h"
#include "grid/frames.h"
#include "grid/resource_map.h"

namespace gr::mimo_harq {

/// The channel's frequency response over a frame, which only a simulator can know.
///
/// It fades exactly as the ChannelModel of the same spec does. The response is computed at a few
/// instants and follows parabolas between them, and is scaled for noise of unit variance.
class TrueChannel {
public:
    TrueChannel(const ResourceMap& map, const ChannelSpec& spec);

    /// Moves to the frame that is sent as the `index`-th.
    void enter_frame(int64_t index);

    /// Takes the mean delay out of this frame's response, as ideal timing would.
    void remove_mean_delay();

    /// Writes one antenna pair's response in a symbol.
    void response(int rx, int tx, int symbol, Symbols out) const;

    /// The channel of a grant's data elements. The caller fills in what was received.
    Observation& observe(const Grant& grant);
    /// Fills the frame from that.
    void reveal(ReceivedFrame& frame) const;

    /// The factor that takes a received subcarrier of unit transmit power to this scale.
    float gain() const { return gain_; }
    /// One, unless the SNR is above what a receiver can use.
    float noise_variance() const { return noise_variance_; }

private:
    std::array<WeightedRow, 3> terms(const std::vector<SymbolRows>& knots, int row,
                                     int symbol) const;

    const ResourceMap& map_;
    PathGains gains_;
    float gain_;
    float noise_variance_;
    SymbolRows path_ramps_;
    SymbolRows ramp_;
    Observation observation_;
    std::vector<SymbolRows> knots_;       ///< [knot][rx][tx]
    std::vector<SymbolRows> layer_knots_; ///< [knot][rx][layer]
};

} // namespace gr::mimo_harq
