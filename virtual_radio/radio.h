// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air.h"
#include "settings.h"
#include "timekeeper.h"

#include <uhd/stream.hpp>

#include <array>
#include <mutex>

namespace uhd::rfnoc {
struct action_info;
}

namespace gr::mimo_harq::virtual_radio {

/// One direction's tuning, which all its channels share but for their gains.
struct Tuning {
    std::atomic<double> rate = 1e6;
    std::atomic<double> oscillator_hz = 1e9;
    /// From the oscillator to the carrier, made by the FPGA.
    std::atomic<double> shift_hz = 0;
    std::array<std::atomic<double>, kChannels> gains_db{};
    /// Of the streamer, while there is one.
    std::atomic<int> streaming_channels = 0;
    bool rate_was_set = false;

    double carrier_hz() const { return oscillator_hz + shift_hz; }
};

/// The motherboard: what the device and its streamers share.
class Radio {
public:
    Radio(const uhd::device_addr_t& arguments, Driver driver);

    const Model& model() const { return settings.model; }

    double master_clock_hz() const { return master_clock_hz_; }
    /// Also ends the automatic choice. Returns what the device took.
    double set_master_clock(double wanted_hz);
    uhd::meta_range_t rates() const;
    /// Returns the nearest rate that the master clock gives.
    double set_rate(Tuning& side, double wanted);
    /// Whether the band fits between the oscillator and half the master clock.
    bool passes(const Tuning& side) const;

    void set_clock_source(const std::string& source);
    bool reference_locked() const;

    /// Throws as the device does for a set of channels that it cannot stream.
    void claim_channels(Tuning& side, int channels);

    const Settings settings;
    Air air;
    const Air far_air;
    Timekeeper time;
    Tuning rx;
    Tuning tx;

private:
    void change_master_clock(double clock_hz);
    void choose_master_clock(double rate, int channels);

    std::mutex mutex_;
    std::atomic<double> master_clock_hz_;
    bool automatic_clock_;
    bool external_reference_ = false;
};

/// Holds a direction's channels for as long as its streamer lives.
class ChannelClaim {
public:
    ChannelClaim(Radio& radio, Tuning& side, int channels) : side_(side)
    {
        radio.claim_channels(side, channels);
    }
    ~ChannelClaim() { side_.streaming_channels = 0; }
    ChannelClaim(const ChannelClaim&) = delete;
    ChannelClaim& operator=(const ChannelClaim&) = delete;

private:
    Tuning& side_;
};

uhd::rx_streamer::sptr make_rx_streamer(std::shared_ptr<Radio> radio, int channels);
uhd::tx_streamer::sptr make_tx_streamer(std::shared_ptr<Radio> radio, int channels,
                                        const uhd::device_addr_t& arguments);

} // namespace gr::mimo_harq::virtual_radio
