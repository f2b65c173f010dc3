// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/crc.h"

#include <compare>

namespace gr::mimo_harq {

constexpr int kMaxPayloadBytes = 65535;

struct BlockShape {
    int bits;        ///< K
    int filler_bits; ///< F: leading zeros that are not sent

    auto operator<=>(const BlockShape&) const = default;
};

/// How a payload and its CRC split into code blocks: TS 36.212 clause 5.1.2.
class Segmentation {
public:
    explicit Segmentation(int payload_bytes);

    int blocks() const { return blocks_; }
    BlockShape shape(int block) const;
    int largest_bits() const { return large_bits_; }

    /// The CRC that ends each code block: a lone block has only the payload's.
    Crc24 block_crc() const { return blocks_ == 1 ? Crc24::A : Crc24::B; }

    /// How many bytes of the payload and its CRC a block holds.
    int content_bytes(int block) const;

private:
    int blocks_;
    int small_blocks_ = 0;
    int small_bits_ = 0;
    int large_bits_;
    int filler_bits_;
};

/// The largest payload that, with its CRCs, fills equal code blocks of at most `bits` in all and
/// needs no filler. Zero if there is none.
int fitting_payload_bytes(int bits);

} // namespace gr::mimo_harq
