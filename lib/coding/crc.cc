// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/crc.h"

#include "support/simd_config.h"

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coding/crc.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::mimo_harq::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

/// remainder x^power mod the generator.
constexpr uint32_t shifted(Crc24 generator, uint32_t remainder, int power)
{
    for (int i = 0; i < power; ++i) {
        remainder = times_x(generator, remainder);
    }
    return remainder;
}

template <Crc24 Generator>
uint32_t divide_bytes(uint32_t remainder, std::span<const uint8_t> bytes)
{
    static constexpr auto table = [] {
        std::array<uint32_t, 256> remainders{};
        for (uint32_t byte = 0; byte < remainders.size(); ++byte) {
            remainders[byte] = shifted(Generator, byte << 16, 8);
        }
        return remainders;
    }();
    for (const uint8_t byte : bytes) {
        remainder = ((remainder << 8) & 0xFFFFFFU) ^ table[byte ^ (remainder >> 16)];
    }
    return remainder;
}

/// Carry-less products fold the message into 16 bytes that leave the same remainder.
template <Crc24 Generator>
uint32_t divide(std::span<const uint8_t> bytes)
{
    uint32_t remainder = 0;
#if HWY_TARGET != HWY_SCALAR
    if (bytes.size() >= 32) {
        const hn::Full128<uint8_t> octets;
        const hn::Full128<uint64_t> halves;
        const auto reverse = hn::Sub(hn::Set(octets, 15), hn::Iota(octets, 0));
        static constexpr std::array<uint64_t, 2> powers = {shifted(Generator, 1, 128),
                                                           shifted(Generator, 1, 192)};
        const auto factors = hn::LoadU(halves, powers.data());
        auto folded = hn::Zero(halves);
        for (; bytes.size() >= 16; bytes = bytes.subspan(16)) {
            const auto next = hn::TableLookupBytes(hn::LoadU(octets, bytes.data()), reverse);
            folded = hn::Xor(hn::Xor(hn::CLMulLower(folded, factors), hn::BitCast(halves, next)),
                             hn::CLMulUpper(folded, factors));
        }
        std::array<uint8_t, 16> head{};
        hn::StoreU(hn::TableLookupBytes(hn::BitCast(octets, folded), reverse), octets, head.data());
        remainder = divide_bytes<Generator>(0, head);
    }
#endif
    return divide_bytes<Generator>(remainder, bytes);
}

} // namespace

uint32_t crc24_lanes(Crc24 generator, std::span<const uint8_t> bytes)
{
    return generator == Crc24::A ? divide<Crc24::A>(bytes) : divide<Crc24::B>(bytes);
}

} // namespace gr::mimo_harq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mimo_harq {

HWY_EXPORT(crc24_lanes);

uint32_t crc24(Crc24 generator, std::span<const uint8_t> bytes)
{
    return HWY_DYNAMIC_DISPATCH(crc24_lanes)(generator, bytes);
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
#endif
