// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/crc.h"

#include <compare>

namespace gr::mimo_harq {

constexpr int kMaxPayloadBytes = 65535;

enum class Code : uint8_t {
    Turbo,
    /// Rate 1/5, with cdma2000's second parity. Payload and CRC make one block: one of LTE's sizes
    /// or kLongBlockBits.
    TurboFifth,
    /// The payload and its CRC as they are.
    Uncoded,
    // Space-time block codes: extended Reed-Solomon and BCH codes of length 16, by their field and
    // the symbols in a message, and two orthogonal codes.
    Rs3,
    Rs9,
    BinaryBch7,
    BinaryBch11,
    QuaternaryBch6,
    QuaternaryBch9,
    Orthogonal,
    Alamouti,
};
constexpr int kCodeCount = 11;

constexpr bool is_space_time(Code code) { return code >= Code::Rs3; }

struct BlockShape {
    int bits;        ///< K
    int filler_bits; ///< F: leading zeros that are not sent
    Code code = Code::Turbo;

    /// Of bits + 4 each, in the encoder's output: d0, d1, d2, and the two second parities.
    int streams() const { return code == Code::TurboFifth ? 5 : 3; }

    auto operator<=>(const BlockShape&) const = default;
};

/// How a payload and its CRC split into code blocks: TS 36.212 clause 5.1.2.
class Segmentation {
public:
    /// Throws if the code cannot carry that size.
    explicit Segmentation(int payload_bytes, Code code = Code::Turbo);

    int blocks() const { return blocks_; }
    BlockShape shape(int block) const;
    int largest_bits() const { return large_bits_; }

    /// The CRC that ends each code block: a lone block has only the payload's.
    Crc24 block_crc() const { return blocks_ == 1 ? Crc24::A : Crc24::B; }

    /// How many bytes of the payload and its CRC a block holds.
    int content_bytes(int block) const;

private:
    Code code_;
    int blocks_ = 1;
    int small_blocks_ = 0;
    int small_bits_ = 0;
    int large_bits_;
    int filler_bits_ = 0;
};

/// The largest payload that, with its CRCs, fills equal code blocks of at most `bits` in all and
/// needs no filler. Zero if there is none.
int fitting_payload_bytes(int bits);

} // namespace gr::mimo_harq
