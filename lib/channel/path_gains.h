// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mimo_harq/channel_spec.h>
#include <gnuradio/mimo_harq/rows.h>

namespace gr::mimo_harq {

/// The gain matrices of a channel's paths at any instant.
///
/// Each fading coefficient is a sum of sinusoids with evenly spread angles of arrival and random
/// phases, so it depends on the seed and the time alone.
class PathGains {
public:
    /// Throws std::invalid_argument if the spec is not whole.
    explicit PathGains(const ChannelSpec& spec);

    int paths() const { return static_cast<int>(spec_.path_delays_s.size()); }
    int links() const { return spec_.rx_antennas * spec_.tx_antennas; }

    /// [path][rx][tx] at a position in the stream of samples.
    const std::vector<Sample>& at(int64_t position);

private:
    void mix_path(int path);

    ChannelSpec spec_;
    std::vector<double> cycles_per_sample_; ///< [coefficient][sinusoid]
    std::vector<double> start_cycles_;
    std::vector<Sample> independent_;
    std::vector<Sample> gains_;
};

} // namespace gr::mimo_harq
