// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/turbo/rate_matcher.h"

#include "support/table_cache.h"

namespace gr::mimo_harq {

RateMatcher::RateMatcher(BlockShape shape) : shape_(shape), buffer_(shape)
{
    find_runs();
    find_columns();
}

void RateMatcher::find_runs()
{
    const std::vector<uint16_t>& source = buffer_.source();
    const int stream_bits = shape_.bits + 4;
    const auto rows_from = [&](int position, int width) {
        int end = position + width;
        while (end < buffer_.size() && source[end] == source[end - width] + kColumns &&
               source[end] % stream_bits >= kColumns) {
            ++end;
        }
        return (end - position) / width;
    };
    for (int position = 0; position < buffer_.size();) {
        const int width = rows_from(position, 2) > 1 ? 2 : 1;
        Run run{position, rows_from(position, width), width, {}};
        for (int turn = 0; turn < width; ++turn, ++position) {
            const int bit = source[position] % stream_bits;
            const int plane = source[position] / stream_bits * 4 + bit / 8 % 4;
            run.planes[turn] = {plane * plane_bytes() + bit / kColumns,
                                static_cast<uint8_t>(0x80 >> bit % 8)};
        }
        position = run.position + run.rows * width;
        runs_.push_back(run);
    }
}

void RateMatcher::find_columns()
{
    const int stream_bits = shape_.bits + 4;
    // A bit that is never sent is found just past the last.
    std::vector<int> positions(1UL * shape_.streams * stream_bits, buffer_.size());
    for (int position = 0; position < buffer_.size(); ++position) {
        positions[buffer_.source()[position]] = position;
    }
    for (int first = 0, width = 1; first < shape_.streams; first += width, width = 2) {
        auto& starts = column_starts_.emplace_back();
        for (int column = 0; column < kColumns; ++column) {
            const int start = positions[first * stream_bits + shape_.filler_bits + column];
            const bool inside =
                start + width * column_rows() + kTransposedRows <= buffer_.size() + kSlack;
            starts[column] = inside ? start : 0;
        }
        // The second stream of a pair is one bit ahead.
        for (int turn = 0; turn < width; ++turn) {
            for (int bit = 0; bit < stream_bits; ++bit) {
                const int cell = bit - turn - shape_.filler_bits;
                const int position = positions[(first + turn) * stream_bits + bit];
                if (cell < 0 ||
                    position != starts[cell % kColumns] + cell / kColumns * width + turn) {
                    strays_.push_back({static_cast<uint16_t>(first + turn),
                                       static_cast<uint16_t>(bit),
                                       static_cast<uint16_t>(position)});
                }
            }
        }
    }
}

void RateMatcher::collect(const Rows<uint8_t>& streams, int start, int count,
                          std::vector<uint8_t>& scratch, uint8_t* unpacked) const
{
    // Every fourth byte of a stream, so that every 32nd bit is in consecutive bytes.
    const std::ptrdiff_t length = plane_bytes();
    scratch.resize(std::max<std::size_t>(scratch.size(), length * 4 * streams.rows() + kSlack));
    for (int stream = 0; stream < streams.rows(); ++stream) {
        const uint8_t* __restrict in = streams[stream];
        uint8_t* __restrict out = &scratch[length * 4 * stream];
        for (std::ptrdiff_t row = 0; row < length; ++row) {
            for (std::ptrdiff_t plane = 0; plane < 4; ++plane) {
                out[plane * length + row] = in[4 * row + plane];
            }
        }
    }
    start %= buffer_.size();
    for (const Run& run : runs_) {
        const int end = run.position + run.rows * run.width;
        if (run.position + (end <= start ? buffer_.size() : 0) < start + count) {
            unpack_planes(scratch.data(), std::span(run.planes).first(run.width), run.rows,
                          unpacked + run.position);
        }
    }
}

void RateMatcher::restore(const SoftBit* soft, RowsView<SoftBit> streams) const
{
    for (int group = 0; group < std::ssize(column_starts_); ++group) {
        std::array<const SoftBit*, kColumns> columns{};
        std::ranges::transform(column_starts_[group], columns.begin(),
                               [&](int start) { return soft + start; });
        const RowsView<SoftBit> out = streams + shape_.filler_bits;
        if (group == 0) {
            transpose(columns, column_rows(), {out[0], out[0] + kColumns, 2L * kColumns});
        } else {
            transpose(columns, 2 * column_rows(),
                      {out[2 * group - 1], out[2 * group] + 1, kColumns});
        }
    }
    for (const Stray stray : strays_) {
        streams[stray.stream][stray.bit] = soft[stray.position];
    }
    std::fill_n(streams[0], shape_.filler_bits, -kSoftBitLimit);
    std::fill_n(streams[1], shape_.filler_bits, -kSoftBitLimit);
}

std::shared_ptr<const RateMatcher> rate_matcher(BlockShape shape)
{
    static TableCache<BlockShape, RateMatcher> cache;
    return cache.get(shape, shape);
}

} // namespace gr::mimo_harq
