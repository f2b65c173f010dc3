// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/turbo/circular_buffer.h"
#include "fec/turbo/reordering.h"

#include <gnuradio/mimo_harq/rows.h>

#include <array>
#include <memory>

namespace gr::mimo_harq {

/// Moves bits between the encoder's streams and a CircularBuffer, a vector at a time.
///
/// Nearly all of the buffer is runs of every 32nd bit of one stream, or of two in turn. Those are
/// found in the buffer's table, and the few bits that fit no run are moved singly.
class RateMatcher {
public:
    explicit RateMatcher(BlockShape shape);

    const CircularBuffer& buffer() const { return buffer_; }

    /// From packed streams, fills at least the `count` positions from `start` on, wrapping, of
    /// `unpacked`. That has room for the buffer and 2 kSlack more.
    void collect(const Rows<uint8_t>& streams, int start, int count, std::vector<uint8_t>& scratch,
                 uint8_t* unpacked) const;

    /// The length of a row that restore() fills and overruns.
    int stream_room() const { return shape_.bits + 32 * (kTransposedRows + 3); }

    /// From soft bits in the buffer's order, followed by kSlack zeros, to a row for each stream.
    void restore(const SoftBit* soft, RowsView<SoftBit> streams) const;

private:
    static constexpr int kColumns = 32;

    struct Run {
        int position;
        int rows;
        int width; ///< how many streams take turns
        std::array<BitPlane, 2> planes;
    };
    struct Stray {
        uint16_t stream;
        uint16_t bit;
        uint16_t position;
    };

    void find_runs();
    void find_columns();
    int plane_bytes() const { return shape_.bits / kColumns + 1; }
    int column_rows() const { return (shape_.bits + 4 - shape_.filler_bits - 1) / kColumns + 1; }

    BlockShape shape_;
    CircularBuffer buffer_;
    std::vector<Run> runs_;
    /// Where each column starts: of d0, of d1 with d2, and of the two second parities.
    std::vector<std::array<int, kColumns>> column_starts_;
    std::vector<Stray> strays_;
};

std::shared_ptr<const RateMatcher> rate_matcher(BlockShape shape);

} // namespace gr::mimo_harq
