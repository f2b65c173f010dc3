// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/space_time/packet_codec.h"

#include "coding/bits.h"
#include "coding/scrambler.h"
#include "fec/code_table.h"
#include "support/require.h"
#include "support/vector_math.h"

#include <boost/crc.hpp>

namespace gr::mimo_harq {
namespace {

constexpr int kPacketBits = 8 * (kPacketBytes + 2);

/// CRC-16 (USA), x^16 + x^15 + x^2 + 1. It starts from ones, so that zeros do not pass.
uint16_t crc16(const uint8_t* packet)
{
    return boost::crc<16, 0x8005, 0xFFFF, 0, false, false>(packet, kPacketBytes);
}

int blocks_in_packet(const SpaceTimeCode& code)
{
    return (kPacketBits + code.message_bits() - 1) / code.message_bits();
}

/// The unpacked bits of a packet, with room for the last block's padding.
using PacketBits = std::array<uint8_t, kPacketBits + 64>;

void scramble(const Transmission& transmission, PacketBits& bits)
{
    const uint8_t* flips = scrambling_bits() + transmission.scrambling_seed % kScramblerPeriod;
    std::transform(bits.begin(), bits.end(), flips, bits.begin(), std::bit_xor<>());
}

} // namespace

int space_time_elements(Code code, int payload_bytes)
{
    require(payload_bytes % kPacketBytes == 0,
            "a space-time code's payload must be packets of 133 bytes");
    const SpaceTimeCode& own = space_time_code(code);
    return payload_bytes / kPacketBytes * blocks_in_packet(own) * own.slots();
}

void encode_space_time(std::span<const uint8_t> payload, const Transmission& transmission,
                       Symbols out)
{
    const SpaceTimeCode& code = space_time_code(transmission.code);
    for (; !payload.empty(); payload = payload.subspan(kPacketBytes)) {
        PacketBits bits{};
        const uint16_t crc = crc16(payload.data());
        for (int byte = 0; byte < kPacketBytes + 2; ++byte) {
            unpack_byte(byte < kPacketBytes ? payload[byte] : crc >> 8 * (kPacketBytes + 1 - byte),
                        &bits[8UL * byte]);
        }
        scramble(transmission, bits);
        for (int block = 0; block < blocks_in_packet(code); ++block) {
            uint64_t message = 0;
            for (int bit = 0; bit < code.message_bits(); ++bit) {
                message |= uint64_t{bits[block * code.message_bits() + bit]} << bit;
            }
            const SymbolMatrix symbols =
                code.matrix(message, Variant::numbered(transmission.buffer_start));
            for (int place = 0; place < code.antennas() * code.slots(); ++place, out = out + 1) {
                out.set(0, symbols[place]);
            }
        }
    }
}

void add_view(const MatchedFilter& filter, ElementRange range, const Transmission& transmission,
              SpaceTimeViews& views)
{
    MatchedFilter& view = views.at(transmission.buffer_start);
    if (view.elements() != range.count) {
        view = {};
        view.resize(filter.layers(), range.count);
    }
    for (int row = 0; row < filter.layers(); ++row) {
        add_scaled(filter.output(row) + range.first, 1, range.count, view.output(row));
        std::transform(view.diagonal(row), view.diagonal(row) + range.count,
                       filter.diagonal(row) + range.first, view.own_diagonal(row), std::plus<>());
        for (int column = 0; column < row; ++column) {
            add_scaled(filter.below(row, column) + range.first, 1, range.count,
                       view.own_below(row, column));
        }
    }
}

bool decode_space_time(BlockDecoder& decoder, const SpaceTimeViews& views,
                       const Transmission& transmission, int list_size,
                       std::vector<uint8_t>& payload)
{
    const SpaceTimeCode& code = space_time_code(transmission.code);
    bool intact = true;
    int element = 0;
    for (std::span rest(payload); !rest.empty(); rest = rest.subspan(kPacketBytes)) {
        PacketBits bits{};
        for (int block = 0; block < blocks_in_packet(code); ++block, element += code.slots()) {
            const uint64_t message = decoder.decode(code, views, element, list_size);
            for (int bit = 0; bit < code.message_bits(); ++bit) {
                bits[block * code.message_bits() + bit] = message >> bit & 1U;
            }
        }
        scramble(transmission, bits);
        for (int byte = 0; byte < kPacketBytes; ++byte) {
            rest[byte] = pack_byte(&bits[8UL * byte]);
        }
        intact = intact && crc16(rest.data()) == (pack_byte(&bits[kPacketBits - 16]) << 8 |
                                                  pack_byte(&bits[kPacketBits - 8]));
    }
    return intact;
}

} // namespace gr::mimo_harq
