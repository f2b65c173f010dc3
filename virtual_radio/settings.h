// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "models.h"

#include <gnuradio/mimo_harq/channel_spec.h>

#include <uhd/types/device_addr.hpp>

#include <optional>
#include <string>

namespace gr::mimo_harq::virtual_radio {

/// The buffers between the host and the device.
struct Transport {
    int packet_samples;
    /// What can wait for each channel. Transmit packets count whole, however little they hold.
    int64_t tx_packets;
    int64_t rx_samples;
};

/// The device arguments. docs/virtual-radios.md describes each.
struct Settings {
    /// Throws std::invalid_argument for a value that is not a number in its range.
    Settings(const uhd::device_addr_t& arguments, Driver driver);

    ChannelSpec channel_spec(int tx_antennas, int rx_antennas, double sample_rate) const;
    Transport transport(int channels, double sample_rate) const;

    const Model& model;
    std::string air;
    /// What the receiver listens to, if that is not the air into which the device sends.
    std::string far_air;
    std::string channel;
    /// The paths and the impairments, if the link has handed over a channel that no name describes.
    std::optional<ChannelSpec> given;
    double speed;
    double snr_db;
    double amplitude;
    /// The SNR refers to a subcarrier at this rate. Zero is the device's own.
    double link_rate;
    double doppler_hz;
    double tx_correlation;
    double rx_correlation;
    double delay_samples;
    double cfo_hz;
    double sfo_ppm;
    double level_db;
    /// Of the device's own signal at its receiver, when that listens to another air.
    double leak_db;
    double outage_at_s;
    double outage_s;
    double dc;
    double iq_imbalance;
    double linewidth_hz;
    double settling_s;
    double overflow_every_s;
    double late_every;
    double seed;

    /// Zero leaves the choice to the device.
    double master_clock_hz;
    double recv_frames;
    double send_frames;
    double recv_buffer_bytes;

    int converter_bits;
    /// Of SoapySDR's transmit buffer, if that is not the model's own.
    double buffer_s;
    double drop_every_s;

    bool has_reference;
    bool has_pps;
    bool oscillator_locks;
    bool rank_one;
    /// Negative for none.
    int dead_rx;
    int dead_tx;
};

} // namespace gr::mimo_harq::virtual_radio
