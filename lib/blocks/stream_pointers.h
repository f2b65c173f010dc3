// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mimo/observation.h"

#include <gnuradio/block.h>

#include <array>
#include <span>
#include <vector>

namespace gr::mimo_harq {

/// The scheduler's untyped buffers as antenna streams, from `offset` on.
template <class SampleType>
class StreamPointers {
public:
    template <class Void>
    StreamPointers(const std::vector<Void*>& buffers, int offset) : count_(buffers.size())
    {
        for (std::size_t antenna = 0; antenna < count_; ++antenna) {
            pointers_.at(antenna) = static_cast<SampleType*>(buffers[antenna]) + offset;
        }
    }

    SampleType* operator[](std::size_t antenna) const { return pointers_[antenna]; }
    operator std::span<SampleType* const>() const { return {pointers_.data(), count_}; }

private:
    std::array<SampleType*, kMaxAntennas> pointers_{};
    std::size_t count_;
};

using InputStreams = StreamPointers<const Sample>;
using OutputStreams = StreamPointers<Sample>;

/// Samples with a part at or beyond a converter's full scale.
inline int count_clipped(const Sample* samples, int count)
{
    const auto* parts = reinterpret_cast<const float*>(samples);
    int clipped = 0;
    for (int i = 0; i < count; ++i) {
        clipped += std::max(std::abs(parts[2 * i]), std::abs(parts[2 * i + 1])) >= 0.999F ? 1 : 0;
    }
    return clipped;
}

/// Output buffers hold at least this by default: a 1 ms frame at the highest rate in each half, so
/// that threads wake once a frame.
inline void reserve_output(block& owner, long samples = 1 << 16)
{
    // Port by port, because the call for all ports writes to the log.
    for (int port = 0; port < owner.output_signature()->max_streams(); ++port) {
        owner.set_min_output_buffer(port, samples);
    }
}

} // namespace gr::mimo_harq
