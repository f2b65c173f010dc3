// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/transmission.h"
#include "coding/turbo_encoder.h"

#include <span>
#include <vector>

namespace gr::mimo_harq {

class TransportEncoder {
public:
    /// Writes transmission.symbols symbols, overrunning them.
    void encode(std::span<const uint8_t> payload, const Transmission& transmission, Symbols out);

    /// The same up to rate matching: the unpacked bits of each code block in turn, unscrambled.
    void match_rate(std::span<const uint8_t> payload, const Transmission& transmission,
                    uint8_t* out);

    /// One code block's circular buffer, unpacked and good for `count` bits from `start` on.
    std::span<const uint8_t> encode_block(BlockShape shape, std::span<const uint8_t> block,
                                          int start, int count);

private:
    template <class Consumer>
    void for_each_block(std::span<const uint8_t> payload, const Transmission& transmission,
                        Consumer consume);

    TurboEncoder turbo_;
    std::vector<uint8_t> content_;
    std::vector<uint8_t> block_;
    std::vector<uint8_t> planes_;
    Rows<uint8_t> buffer_;
    Rows<uint8_t> scrambled_;
};

} // namespace gr::mimo_harq
