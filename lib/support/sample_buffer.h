// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mimo_harq/rows.h>

#include <cstdint>
#include <span>

namespace gr::mimo_harq {

/// A bounded window onto the sample streams of several antennas, addressed by absolute position.
class SampleBuffer {
public:
    /// Positions -history to -1 hold zeros.
    SampleBuffer(int antennas, int history, int capacity);

    int antennas() const { return samples_.rows(); }
    int64_t end() const { return end_; }
    ConstSymbols at(int antenna, int64_t position) const
    {
        return samples_[antenna] + (position - first_);
    }

    /// Lets the buffer forget what lies before `position`.
    void release_before(int64_t position) { needed_ = std::clamp(position, needed_, end_); }

    /// Takes up to `count` samples from each stream and returns how many. NaN and infinity
    /// become zero.
    int push(std::span<const Sample* const> streams, int count);

    /// Forgets everything, and gives the caller `count` positions from `first` on to fill.
    void restart(int64_t first, int count)
    {
        samples_.resize(antennas(), count);
        needed_ = first_ = first;
        end_ = first + count;
    }

    /// Adds up to `count` positions for the caller to fill, and returns how many.
    int extend(int count);
    Symbols at(int antenna, int64_t position) { return samples_[antenna] + (position - first_); }

private:
    SymbolRows samples_;
    int64_t first_;
    int64_t needed_;
    int64_t end_ = 0;
};

} // namespace gr::mimo_harq
