// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mimo_harq/channel_code.h>

namespace gr::mimo_harq {

/// Overwrites the last kCrcBytes of `block` with the CRC of what precedes them.
void seal_with_crc(Crc24 generator, std::span<uint8_t> block);

/// remainder x mod the generator.
constexpr uint32_t times_x(Crc24 generator, uint32_t remainder)
{
    const bool carry = (remainder & 0x800000U) != 0;
    return ((remainder << 1) & 0xFFFFFFU) ^ (carry ? static_cast<uint32_t>(generator) : 0);
}

} // namespace gr::mimo_harq
