// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/outlet.h"
#include "combining/frame_job.h"

#include <deque>

namespace gr::mimo_harq {

/// A detector's ports in standard types.
class TapPorts {
public:
    explicit TapPorts(basic_block& block);

    /// What the connected ones need of the detector.
    Taps wanted();

    void publish(const Detection& detection);

private:
    void publish_outcome(const Outcome& outcome, const pmt::pmt_t& about_frame);

    std::deque<Outlet> symbols_; ///< by layer
    Outlet channel_;
    Outlet soft_bits_;
    Outlet figures_;
};

} // namespace gr::mimo_harq
