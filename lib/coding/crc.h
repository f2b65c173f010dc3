// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <span>

namespace gr::mimo_harq {

/// The generators of TS 36.212 clause 5.1.1, without their x^24 term.
enum class Crc24 : uint32_t { A = 0x864CFB, B = 0x800063 };

constexpr int kCrcBytes = 3;

/// The remainder of `bytes` (first bit in the top of the first byte) times x^24. Zero for a block
/// that ends in its own CRC.
uint32_t crc24(Crc24 generator, std::span<const uint8_t> bytes);

/// Overwrites the last kCrcBytes of `block` with the CRC of what precedes them.
void seal_with_crc(Crc24 generator, std::span<uint8_t> block);

/// remainder x mod the generator.
constexpr uint32_t times_x(Crc24 generator, uint32_t remainder)
{
    const bool carry = (remainder & 0x800000U) != 0;
    return ((remainder << 1) & 0xFFFFFFU) ^ (carry ? static_cast<uint32_t>(generator) : 0);
}

} // namespace gr::mimo_harq
