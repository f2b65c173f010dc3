// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/crc.h"

#include <array>

namespace gr::mimo_harq {
namespace {

constexpr int kSlices = 8;
/// [slice][byte]: the remainder of that byte followed by `slice` zero bytes.
using SliceTables = std::array<std::array<uint32_t, 256>, kSlices>;

constexpr SliceTables slice_tables(Crc24 generator)
{
    SliceTables tables{};
    for (uint32_t byte = 0; byte < 256; ++byte) {
        uint32_t remainder = byte << 16;
        for (auto& slice : tables) {
            for (int bit = 0; bit < 8; ++bit) {
                remainder = times_x(generator, remainder);
            }
            slice[byte] = remainder;
        }
    }
    return tables;
}

constexpr SliceTables kTablesA = slice_tables(Crc24::A);
constexpr SliceTables kTablesB = slice_tables(Crc24::B);

} // namespace

uint32_t crc24(Crc24 generator, std::span<const uint8_t> bytes)
{
    const SliceTables& tables = generator == Crc24::A ? kTablesA : kTablesB;
    uint32_t remainder = 0;
    for (; bytes.size() >= kSlices; bytes = bytes.subspan(kSlices)) {
        remainder = tables[7][bytes[0] ^ (remainder >> 16)] ^
                    tables[6][bytes[1] ^ ((remainder >> 8) & 0xFF)] ^
                    tables[5][bytes[2] ^ (remainder & 0xFF)] ^ tables[4][bytes[3]] ^
                    tables[3][bytes[4]] ^ tables[2][bytes[5]] ^ tables[1][bytes[6]] ^
                    tables[0][bytes[7]];
    }
    for (const uint8_t byte : bytes) {
        remainder = ((remainder << 8) & 0xFFFFFFU) ^ tables[0][byte ^ (remainder >> 16)];
    }
    return remainder;
}

void seal_with_crc(Crc24 generator, std::span<uint8_t> block)
{
    const uint32_t crc = crc24(generator, block.first(block.size() - kCrcBytes));
    const auto field = block.last(kCrcBytes);
    field[0] = static_cast<uint8_t>(crc >> 16);
    field[1] = static_cast<uint8_t>(crc >> 8);
    field[2] = static_cast<uint8_t>(crc);
}

} // namespace gr::mimo_harq
