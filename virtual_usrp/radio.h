// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air.h"
#include "settings.h"

#include <uhd/stream.hpp>

#include <atomic>
#include <chrono>
#include <cmath>
#include <thread>

namespace uhd::rfnoc {
struct action_info;
}

namespace gr::mimo_harq::virtual_usrp {

/// One direction's tuning, which all its channels share.
struct Tuning {
    std::atomic<double> rate = 1e6;
    std::atomic<double> frequency_hz = 1e9;
};

/// What the device and its streamers share. A position counts samples on the host's monotonic
/// clock, run at `speed`; the device's own time lies an offset from it.
class Radio {
public:
    explicit Radio(const uhd::device_addr_t& arguments) : settings(arguments), air(settings.air)
    {
        set_time(0.0);
    }

    int64_t position_now(double rate) const { return std::llround(air_seconds() * rate); }
    uhd::time_spec_t time_now() const { return air_seconds() - offset_s_; }
    void set_time(const uhd::time_spec_t& time)
    {
        offset_s_ = air_seconds() - time.get_real_secs();
    }
    int64_t position_of(const uhd::time_spec_t& time, double rate) const
    {
        return time.to_ticks(rate) + std::llround(offset_s_ * rate);
    }
    uhd::time_spec_t time_of(int64_t position, double rate) const
    {
        return uhd::time_spec_t::from_ticks(position - std::llround(offset_s_ * rate), rate);
    }

    /// False if the position is not reached within `timeout_s` of the host's time.
    bool wait_for(int64_t position, double rate, double timeout_s) const
    {
        const double wait_s =
            static_cast<double>(position - position_now(rate)) / rate / settings.speed;
        std::this_thread::sleep_for(std::chrono::duration<double>(std::min(wait_s, timeout_s)));
        return wait_s <= timeout_s;
    }

    const Settings settings;
    Air air;
    Tuning rx;
    Tuning tx;

private:
    double air_seconds() const
    {
        return settings.speed *
               std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch())
                   .count();
    }

    std::atomic<double> offset_s_ = 0;
};

uhd::rx_streamer::sptr make_rx_streamer(std::shared_ptr<Radio> radio, int channels);
uhd::tx_streamer::sptr make_tx_streamer(std::shared_ptr<Radio> radio, int channels);

} // namespace gr::mimo_harq::virtual_usrp
