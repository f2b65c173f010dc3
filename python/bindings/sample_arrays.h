// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"
#include "grid/frames.h"
#include "support/require.h"

// NumPy arrays of shape [antenna, sample] as the streams that the signal path takes.
namespace gr::mimo_harq {

/// The rows of an [antenna, sample] array, from `offset` on.
template <class SampleType>
std::vector<SampleType*> rows_of(SampleType* data, int antennas, py::ssize_t length,
                                 py::ssize_t offset)
{
    std::vector<SampleType*> rows(antennas);
    for (int antenna = 0; antenna < antennas; ++antenna) {
        rows[antenna] = data + antenna * length + offset;
    }
    return rows;
}

inline int checked_length(const Array<Sample>& samples, int antennas)
{
    require(samples.ndim() == 2 && samples.shape(0) == antennas && samples.shape(1) < 1 << 30,
            "samples must have the shape [antennas, n]");
    return static_cast<int>(samples.shape(1));
}

template <class Receiver>
std::vector<ReceivedFrame> demodulate(Receiver& demodulator, const Array<Sample>& samples)
{
    const int antennas = demodulator.format().rx_antennas;
    const int length = checked_length(samples, antennas);
    std::vector<ReceivedFrame> frames(1);
    for (int taken = 0; taken < length;) {
        taken += demodulator.push(rows_of(samples.data(), antennas, length, taken), length - taken);
        while (demodulator.next(frames.back())) {
            frames.emplace_back();
        }
    }
    frames.pop_back();
    return frames;
}

} // namespace gr::mimo_harq
