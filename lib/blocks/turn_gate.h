// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pmt/pmt.h>

#include <cmath>
#include <cstdint>
#include <limits>
#include <mutex>

namespace gr::mimo_harq {

/// Tells a receiver's samples by the radio's time, and which of them the node itself has sent.
class TurnGate {
public:
    void set(double rate, int64_t first, int64_t length, int64_t period)
    {
        const std::scoped_lock lock(mutex_);
        rate_ = rate;
        first_ = first;
        length_ = length;
        period_ = std::max<int64_t>(period, 1);
    }

    /// Takes the value of an "rx_time" tag at that place in the stream.
    void note_time(uint64_t place, const pmt::pmt_t& time)
    {
        if (pmt::is_tuple(time) && pmt::length(time) == 2 &&
            pmt::is_uint64(pmt::tuple_ref(time, 0)) && pmt::is_real(pmt::tuple_ref(time, 1))) {
            const std::scoped_lock lock(mutex_);
            seconds_ = static_cast<double>(pmt::to_uint64(pmt::tuple_ref(time, 0))) +
                       pmt::to_double(pmt::tuple_ref(time, 1));
            timed_place_ = static_cast<int64_t>(place);
        }
    }

    int64_t time_of(uint64_t place) const
    {
        const std::scoped_lock lock(mutex_);
        return static_cast<int64_t>(place) +
               (rate_ > 0 ? std::llround(seconds_ * rate_) - timed_place_ : 0);
    }

    struct Stretch {
        bool is_own;
        int64_t samples;
    };
    /// From that time to the next change.
    Stretch stretch_at(int64_t time) const
    {
        const std::scoped_lock lock(mutex_);
        if (length_ <= 0) {
            return {false, std::numeric_limits<int>::max()};
        }
        const int64_t phase = ((time - first_) % period_ + period_) % period_;
        return {phase < length_, (phase < length_ ? length_ : period_) - phase};
    }

private:
    mutable std::mutex mutex_;
    double rate_ = 0;
    double seconds_ = 0;
    int64_t timed_place_ = 0;
    int64_t first_ = 0;
    int64_t length_ = 0;
    int64_t period_ = 1;
};

} // namespace gr::mimo_harq
