// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mimo_harq/channel_spec.h>
#include <gnuradio/mimo_harq/grant.h>
#include <gnuradio/mimo_harq/rows.h>

#include <array>
#include <random>

namespace gr::mimo_harq {

/// Other emitters, and the faults of a receiver's front end.
class Impairments {
public:
    explicit Impairments(const ChannelSpec& spec);

    /// To each antenna's row, whose first sample is at `position` in the stream.
    void apply(int64_t position, SymbolRows& rows);

private:
    void wander(int antenna, Symbols row, int count);

    ChannelSpec spec_;
    std::mt19937_64 random_;
    std::normal_distribution<float> normal_;
    std::array<float, kMaxAntennas> phases_{};
};

} // namespace gr::mimo_harq
