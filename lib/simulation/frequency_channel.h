// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/channel_kernels.h"
#include "ofdm/grid_mapper.h"
#include "ofdm/header_reader.h"
#include "ofdm/layer_estimator.h"
#include "simulation/true_channel.h"

namespace gr::mimo_harq {

/// Stands in for modulator, channel and demodulator: y = H x + n on each subcarrier, with ideal
/// synchronisation and no interference between subcarriers or symbols.
class FrequencyChannel {
public:
    /// With `perfect`, the receiver is given the channel, the noise level and the header.
    /// Otherwise it gets them from the pilots and the header, as the live receiver does.
    FrequencyChannel(const FrameFormat& format, const ChannelSpec& spec, bool perfect);

    /// The result holds until the next call.
    const ReceivedFrame& carry(const EncodedFrame& sent);

private:
    void carry_data(const EncodedFrame& sent);
    void carry_grid(const EncodedFrame& sent);

    ResourceMap map_;
    bool perfect_;
    TrueChannel channel_;
    NoiseSource noise_;
    GridMapper mapper_;
    ResourceGrid grid_;
    SymbolRows response_;
    HeaderReader header_;
    LayerEstimator estimator_;
    ReceivedFrame frame_;
    int64_t frames_ = 0;
};

} // namespace gr::mimo_harq
