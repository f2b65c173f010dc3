// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bytes.h"

#include <optional>

// The delivery stream and how transport blocks carry it. docs/formats.md has the layouts.
//
// PDUs become records in one byte stream, so that what is sent again can be cut to any size.
namespace gr::mimo_harq {

constexpr int kMaxPduBytes = 1 << 16;
constexpr int kOffsetBytes = 3;
constexpr int64_t kOffsetModulus = 1 << 24;
/// How far the sender may run ahead. Under half the modulus, so offsets are never ambiguous.
constexpr int64_t kWindowBytes = 1 << 22;

constexpr int kRecordHeaderBytes = 4;
constexpr int kLengthBits = 17;
constexpr uint32_t kSerialModulus = 1 << 15;
/// A record of length zero ends the stream, and is followed by the SHA-256 of all the PDUs.
constexpr int kEndBodyBytes = 32;

constexpr int kBlockHeaderBytes = 7;
constexpr int kChunkHeaderBytes = 7;
constexpr int kNoBoundary = 0xFFFF;

/// From the first offset to the one after the last.
using ByteRange = std::pair<int64_t, int64_t>;

struct Chunk {
    int64_t offset;
    ByteSpan data;
    /// The index in `data` at which a record first starts: a place to resume after a loss.
    int boundary;
};

struct BlockContent {
    int64_t floor; ///< the lowest offset that the sender may still send
    std::vector<Chunk> chunks;
};

/// Which bytes of the stream a receiver has. Offsets count modulo kOffsetModulus.
struct DeliveryStatus {
    int64_t next_offset = 0;
    std::vector<ByteRange> held; ///< the first ranges beyond next_offset
    bool more_held = false;

    bool operator==(const DeliveryStatus&) const = default;
};

/// The full offset nearest to `near` that equals `offset` modulo kOffsetModulus.
constexpr int64_t unwrap(int64_t offset, int64_t near)
{
    return near + ((offset - near + kOffsetModulus / 2) & (kOffsetModulus - 1)) -
           kOffsetModulus / 2;
}

/// The content must fit in `size`.
Bytes pack_block(int size, const BlockContent& content);

/// Nothing if the block is damaged. The chunks refer to it.
std::optional<BlockContent> unpack_block(ByteSpan block);

} // namespace gr::mimo_harq
