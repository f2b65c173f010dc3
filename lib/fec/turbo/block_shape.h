// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <compare>

namespace gr::mimo_harq {

struct BlockShape {
    int bits;        ///< K
    int filler_bits; ///< F: leading zeros that are not sent
    /// Of bits + 4 each, in the encoder's output: d0, d1, d2 and, in the rate-1/5 code, the two
    /// second parities.
    int streams = 3;

    auto operator<=>(const BlockShape&) const = default;
};

} // namespace gr::mimo_harq
