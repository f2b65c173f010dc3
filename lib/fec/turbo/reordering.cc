// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/turbo/reordering.h"

#include "support/simd_config.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/turbo/reordering.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::mimo_harq::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

#if HWY_TARGET == HWY_SCALAR

void transpose_lanes(std::span<const SoftBit* const> columns, int rows, RowPairs out)
{
    for (int row = 0; row < rows; ++row) {
        SoftBit* next = (row % 2 == 0 ? out.even : out.odd) + row / 2 * out.pair_stride;
        for (const SoftBit* column : columns) {
            *next++ = column[row];
        }
    }
}

#else

void transpose_lanes(std::span<const SoftBit* const> columns, int rows, RowPairs out)
{
    constexpr hn::CappedTag<SoftBit, kTransposedRows> words;
    constexpr hn::Full128<SoftBit> eight;
    constexpr int step = hn::MaxLanes(words);
    for (int row = 0; row < rows; row += step) {
        for (std::size_t first = 0; first < columns.size(); first += 8) {
            hn::Vec<decltype(words)> tile[4][8];
#pragma GCC unroll 8
            for (int i = 0; i < 8; ++i) {
                tile[0][i] = hn::LoadU(words, columns[first + i] + row);
            }
            // Three perfect shuffles transpose each 8 x 8 tile.
#pragma GCC unroll 12
            for (int n = 0; n < 12; ++n) {
                const int round = n / 4;
                const int i = n % 4;
                tile[round + 1][2 * i] =
                    hn::InterleaveLower(words, tile[round][i], tile[round][i + 4]);
                tile[round + 1][2 * i + 1] =
                    hn::InterleaveUpper(words, tile[round][i], tile[round][i + 4]);
            }
#pragma GCC unroll 8
            for (int i = 0; i < 8; ++i) {
                SoftBit* to =
                    (i % 2 == 0 ? out.even : out.odd) + (row / 2 + i / 2) * out.pair_stride + first;
#if HWY_MAX_BYTES > 16
                hn::StoreU(hn::LowerHalf(eight, tile[3][i]), eight, to);
                hn::StoreU(hn::UpperHalf(eight, tile[3][i]), eight, to + 4 * out.pair_stride);
#else
                hn::StoreU(tile[3][i], eight, to);
#endif
            }
        }
    }
}

#endif

void unpack_planes_lanes(const uint8_t* bytes, std::span<const BitPlane> planes, int count,
                         uint8_t* out)
{
    constexpr hn::CappedTag<uint8_t, 32> octets;
    constexpr int step = hn::MaxLanes(octets);
    const BitPlane first = planes.front();
    const BitPlane second = planes.back();
    const auto one = hn::Set(octets, 1);
    for (std::ptrdiff_t i = 0; i < count; i += step) {
        const auto own =
            hn::And(hn::LoadU(octets, bytes + first.first_byte + i), hn::Set(octets, first.mask));
        if (planes.size() == 1) {
            hn::StoreU(hn::Min(own, one), octets, out + i);
        } else {
            const auto other = hn::And(hn::LoadU(octets, bytes + second.first_byte + i),
                                       hn::Set(octets, second.mask));
            hn::StoreInterleaved2(hn::Min(own, one), hn::Min(other, one), octets, out + 2 * i);
        }
    }
}

} // namespace gr::mimo_harq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mimo_harq {

HWY_EXPORT(transpose_lanes);
HWY_EXPORT(unpack_planes_lanes);

void transpose(std::span<const SoftBit* const> columns, int rows, RowPairs out)
{
    HWY_DYNAMIC_DISPATCH(transpose_lanes)(columns, rows, out);
}

void unpack_planes(const uint8_t* bytes, std::span<const BitPlane> planes, int count, uint8_t* out)
{
    HWY_DYNAMIC_DISPATCH(unpack_planes_lanes)(bytes, planes, count, out);
}

} // namespace gr::mimo_harq
#endif
