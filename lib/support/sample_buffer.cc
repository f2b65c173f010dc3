// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/sample_buffer.h"

#include "support/vector_math.h"

namespace gr::mimo_harq {

SampleBuffer::SampleBuffer(int antennas, int history, int capacity)
    : samples_(antennas, history + capacity), first_(-history), needed_(-history)
{
}

int SampleBuffer::extend(int count)
{
    const auto room = [&] { return static_cast<int>(first_ + samples_.length() - end_); };
    // Moving costs as much as what is kept, so wait until it frees as much, or until full.
    if (room() < count && needed_ > first_ && (room() == 0 || needed_ - first_ >= end_ - needed_)) {
        for (int antenna = 0; antenna < antennas(); ++antenna) {
            const Symbols kept = at(antenna, needed_);
            std::copy(kept.re, kept.re + (end_ - needed_), samples_[antenna].re);
            std::copy(kept.im, kept.im + (end_ - needed_), samples_[antenna].im);
        }
        first_ = needed_;
    }
    count = std::min(count, room());
    end_ += count;
    return count;
}

int SampleBuffer::push(std::span<const Sample* const> streams, int count)
{
    count = extend(count);
    for (int antenna = 0; antenna < antennas(); ++antenna) {
        deinterleave(streams[antenna], count, at(antenna, end_ - count));
    }
    return count;
}

} // namespace gr::mimo_harq
