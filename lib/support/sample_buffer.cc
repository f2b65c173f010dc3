// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/sample_buffer.h"

#include "support/vector_math.h"
#include "support/workers.h"

namespace gr::mimo_harq {

SampleBuffer::SampleBuffer(int antennas, int history, int capacity)
    : samples_(antennas, history + capacity), first_(-history), needed_(-history)
{
}

int SampleBuffer::extend(int count)
{
    const auto room = [&] { return static_cast<int>(first_ + samples_.length() - end_); };
    // Moving costs as much as what is kept. Where that is little, it keeps the buffer in the cache.
    const int64_t freed = needed_ - first_;
    const int64_t kept = end_ - needed_;
    if (freed > 0 && (freed >= 4 * kept || (room() < count && (room() == 0 || freed >= kept)))) {
        in_parallel(antennas(), [&](int antenna, int /*slot*/) {
            const Symbols from = at(antenna, needed_);
            std::copy(from.re, from.re + kept, samples_[antenna].re);
            std::copy(from.im, from.im + kept, samples_[antenna].im);
        });
        first_ = needed_;
    }
    count = std::min(count, room());
    end_ += count;
    return count;
}

int SampleBuffer::push(std::span<const Sample* const> streams, int count)
{
    count = extend(count);
    in_parallel(antennas(), [&](int antenna, int /*slot*/) {
        deinterleave(streams[antenna], count, at(antenna, end_ - count));
    });
    return count;
}

} // namespace gr::mimo_harq
