// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstring>
#include <numeric>

namespace gr::mimo_harq {

/// Symbols move in groups of so many. A shorter one at the end stays where it is.
constexpr int kInterleavedSymbols = 16;

/// The first integer from 0.382 `count` on that is coprime to it. Steps of that size, near the
/// golden section, spread any run evenly.
inline int golden_stride(int count)
{
    int stride = static_cast<int>(count * 382L / 1000);
    while (std::gcd(stride, count) != 1) {
        ++stride;
    }
    return stride;
}

enum class Towards : bool { Code, Air };

/// Spreads each code block over all of its transmission, so that a burst or a poor estimate at the
/// frame's end costs each a little, and none all. It works on one plane of `count` symbols.
inline void interleave_in_time(const float* in, int count, Towards towards, float* out)
{
    const int groups = count / kInterleavedSymbols;
    const int whole = groups * kInterleavedSymbols;
    const int step = golden_stride(groups) * kInterleavedSymbols;
    for (int coded = 0, sent = 0; coded < whole; coded += kInterleavedSymbols) {
        std::memcpy(out + (towards == Towards::Air ? sent : coded),
                    in + (towards == Towards::Air ? coded : sent),
                    sizeof(float) * kInterleavedSymbols);
        sent += sent + step >= whole ? step - whole : step;
    }
    std::copy(in + whole, in + count, out + whole);
}

} // namespace gr::mimo_harq
