// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <uhd/types/time_spec.hpp>

#include <atomic>
#include <chrono>
#include <cmath>
#include <thread>

namespace gr::mimo_harq::virtual_radio {

/// The air's time is the host's monotonic clock, run at `speed`, and a position counts samples on
/// it. A PPS edge comes at each of its whole seconds. The device's own time lies an offset from it.
class Timekeeper {
public:
    explicit Timekeeper(double speed) : speed_(speed) { set_now(0.0); }

    uhd::time_spec_t now() const { return air_seconds() - offset_s_; }
    uhd::time_spec_t last_pulse() const { return std::floor(air_seconds()) - offset_s_; }
    void set_now(const uhd::time_spec_t& time) { offset_s_ = air_seconds() - time.get_real_secs(); }
    void set_next_pulse(const uhd::time_spec_t& time)
    {
        offset_s_ = std::floor(air_seconds()) + 1 - time.get_real_secs();
    }

    int64_t position_now(double rate) const { return std::llround(air_seconds() * rate); }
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
        const double wait_s = static_cast<double>(position - position_now(rate)) / rate / speed_;
        std::this_thread::sleep_for(std::chrono::duration<double>(std::min(wait_s, timeout_s)));
        return wait_s <= timeout_s;
    }

private:
    double air_seconds() const
    {
        return speed_ *
               std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch())
                   .count();
    }

    double speed_;
    std::atomic<double> offset_s_ = 0;
};

} // namespace gr::mimo_harq::virtual_radio
