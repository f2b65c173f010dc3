// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "front_end.h"
#include "propagation.h"
#include "transmit_chain.h"

#include <deque>

namespace gr::mimo_harq::virtual_radio {

/// It knows no time: samples go out when those before them have, and a write waits for room.
class UntimedTransmitter {
public:
    UntimedTransmitter(Radio& radio, int channels, int transfers);

    /// Returns how many it took, which is none if there was no room in time.
    int write(const void* const* streams, int count, double timeout_s);

private:
    void radiate_what_is_near();

    Radio& radio_;
    int64_t depth_;
    std::vector<TransmitChain> chains_;
    /// By channel. The air reaches less far ahead than the deepest buffers.
    std::vector<std::deque<Sample>> waiting_;
    std::vector<Sample> transfer_;
    int64_t position_ = 0; ///< of the first sample that waits
};

/// It waits for whole transfers until it can fill all the room, and says nothing of the samples
/// that it loses.
class UntimedReceiver {
public:
    UntimedReceiver(const Radio& radio, int channels, int transfers);

    /// Returns how many it gave, which is none if none came in time.
    int read(void* const* streams, int room, double timeout_s);

private:
    const Radio& radio_;
    int channels_;
    int64_t depth_;
    Propagation propagation_;
    FrontEnd front_end_;
    int64_t position_;
    int64_t last_drop_;
    std::minstd_rand random_;
};

} // namespace gr::mimo_harq::virtual_radio
