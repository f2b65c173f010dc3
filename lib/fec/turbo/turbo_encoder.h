// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/turbo/qpp.h"

#include <gnuradio/mimo_harq/rows.h>

#include <cstdint>
#include <span>

namespace gr::mimo_harq {

/// The turbo encoder of TS 36.212 clause 5.1.3.2, on packed bits.
class TurboEncoder {
public:
    /// `block` holds K / 8 bytes. The result has a row of K + 4 bits for each of d0, d1 and d2, and
    /// with five `streams` for the second parities of the rate-1/5 code. It lasts until the next
    /// call.
    const Rows<uint8_t>& encode(std::span<const uint8_t> block, int streams = 3);

private:
    void interleave(const uint8_t* block, uint8_t* out);
    int run_constituent(const uint8_t* input, int encoder);
    void terminate(int state, int encoder);

    std::shared_ptr<const QppInterleaver> interleaver_;
    int bits_ = 0;
    Rows<uint8_t> streams_;
    Rows<uint8_t> scratch_;
};

} // namespace gr::mimo_harq
