// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mimo_harq/channel_spec.h>

#include <uhd/types/device_addr.hpp>

#include <string>

namespace gr::mimo_harq::virtual_usrp {

constexpr int kChannels = 4;

/// The device arguments. docs/testbed.md describes each.
struct Settings {
    /// Throws std::invalid_argument for a value that is not a number in its range.
    explicit Settings(const uhd::device_addr_t& arguments);

    ChannelSpec channel_spec(int tx_antennas, int rx_antennas, double sample_rate) const;

    std::string air;
    std::string channel;
    double speed;
    double snr_db;
    double amplitude;
    double doppler_hz;
    double tx_correlation;
    double rx_correlation;
    double delay_samples;
    double cfo_hz;
    double sfo_ppm;
    double level_db;
    double dc;
    double iq_imbalance;
    double linewidth_hz;
    double overflow_every_s;
    double late_every;
    double seed;
};

} // namespace gr::mimo_harq::virtual_usrp
