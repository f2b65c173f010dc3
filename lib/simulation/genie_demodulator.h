// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/symbol_transform.h"
#include "simulation/true_channel.h"

#include <deque>

namespace gr::mimo_harq {

/// A demodulator for the simulator that is told the timing, the offsets, the header, the noise
/// level and the channel. Interference between subcarriers and symbols is still there.
class GenieDemodulator {
public:
    GenieDemodulator(const FrameFormat& format, const ChannelSpec& spec);

    const FrameFormat& format() const { return map_.format(); }

    /// Announces each frame in turn, before its samples. They must follow without gaps.
    void expect(const EncodedFrame& frame) { expected_.push_back(frame.grant); }

    int push(std::span<const Sample* const> streams, int count)
    {
        return samples_.push(streams, count);
    }
    bool next(ReceivedFrame& frame);

private:
    /// Where the receiver's clock sees a sample of the next frame, on a path of no delay.
    double arrival(int64_t sample) const;
    int64_t start_of(int symbol) const;

    ResourceMap map_;
    ChannelSpec spec_;
    TrueChannel channel_;
    SampleBuffer samples_;
    SymbolTransform transform_;
    SymbolRows rows_;
    std::deque<Grant> expected_;
    int64_t frames_ = 0;
};

} // namespace gr::mimo_harq
