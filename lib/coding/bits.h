// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>

// Bytes hold their first bit in the top place; unpacked bits take a byte each.
namespace gr::mimo_harq {

static_assert(std::endian::native == std::endian::little);

/// Multiplying by this moves bit 7 - i of a byte to the top of byte i, and back.
constexpr uint64_t kBitSpreader = 0x8040201008040201ULL;

inline void unpack_byte(uint8_t byte, uint8_t* bits)
{
    const uint64_t spread = ((byte * kBitSpreader) >> 7) & 0x0101010101010101ULL;
    std::memcpy(bits, &spread, sizeof spread);
}

inline uint8_t pack_byte(const uint8_t* bits)
{
    uint64_t spread = 0;
    std::memcpy(&spread, bits, sizeof spread);
    return static_cast<uint8_t>((spread * kBitSpreader) >> 56);
}

} // namespace gr::mimo_harq
