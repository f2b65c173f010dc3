// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/channel_kernels.h"
#include "estimation/grid_reader.h"
#include "grid/grid_mapper.h"
#include "simulation/true_channel.h"

namespace gr::mimo_harq {

/// Stands in for modulator, channel and demodulator: y = H x + n on each subcarrier, with ideal
/// synchronisation and no interference between subcarriers or symbols.
class FrequencyChannel {
public:
    /// With `perfect`, the receiver is given the channel, the noise level and the header.
    /// Otherwise it gets them from the pilots and the header, as the live receiver does.
    FrequencyChannel(const FrameFormat& format, const ChannelSpec& spec, bool perfect,
                     const ReaderOptions& options);

    /// The result holds until the next call.
    const ReceivedFrame& carry(const EncodedFrame& sent);

    /// Without `perfect`: the last frame as an estimator saw it, [symbol][rx].
    const SymbolRows& received() const { return grid_.rows(); }
    /// What each antenna sent in that frame, [symbol][tx], and the channel on its scale,
    /// [symbol][rx][tx].
    std::pair<SymbolRows, SymbolRows> truth(const EncodedFrame& sent);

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
    GridReader reader_;
    ReceivedFrame frame_;
    std::array<float, kMaxAntennas> gains_{};
    int64_t frames_ = 0;
};

} // namespace gr::mimo_harq
