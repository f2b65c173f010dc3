// SPDX-License-Identifier: GPL-3.0-or-later
#include "delivery/stream_format.h"

#include "support/digests.h"

namespace gr::mimo_harq {
namespace {

// The decoder tries its own 24-bit CRC so often that it would pass a wrong block within hours.
constexpr int kCheckBytes = 4;

} // namespace

Bytes pack_block(int size, const BlockContent& content)
{
    Bytes block;
    block.reserve(size);
    block.resize(kCheckBytes);
    append_field(block, kOffsetBytes, content.floor);
    for (const Chunk& chunk : content.chunks) {
        append_field(block, kOffsetBytes, chunk.offset);
        append_field(block, 2, chunk.data.size());
        append_field(block, 2, chunk.boundary);
        append(block, chunk.data);
    }
    block.resize(size);
    const uint32_t check = crc32_of(ByteSpan(block).subspan(kCheckBytes));
    for (int i = 0; i < kCheckBytes; ++i) {
        block[i] = static_cast<uint8_t>(check >> 8 * (kCheckBytes - 1 - i));
    }
    return block;
}

std::optional<BlockContent> unpack_block(ByteSpan block)
{
    ByteReader in(block);
    if (in.left() < kBlockHeaderBytes ||
        in.field(kCheckBytes) != crc32_of(block.subspan(kCheckBytes))) {
        return std::nullopt;
    }
    BlockContent content{in.field(kOffsetBytes), {}};
    while (in.left() > kChunkHeaderBytes) {
        const uint32_t offset = in.field(kOffsetBytes);
        const uint32_t length = in.field(2);
        const uint32_t boundary = in.field(2);
        if (length == 0) {
            break;
        }
        if (length > in.left() || (boundary >= length && boundary != kNoBoundary)) {
            return std::nullopt;
        }
        content.chunks.push_back({offset, in.bytes(length), static_cast<int>(boundary)});
    }
    return content;
}

} // namespace gr::mimo_harq
