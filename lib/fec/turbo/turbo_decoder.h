// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/turbo/block_shape.h"
#include "fec/turbo/turbo_kernel.h"

#include <gnuradio/mimo_harq/rows.h>

#include <optional>
#include <span>

namespace gr::mimo_harq {

/// One code block on its way through the decoder.
struct DecodeJob {
    RowsView<const SoftBit> streams; ///< of K + 4, and kSlack may be read after the last
    uint8_t* bytes;                  ///< receives K / 8
    bool crc_ok = false;
    /// If there are rows, they receive what the code says of each soft bit, leaving out that bit
    /// itself. The tail's are not written. They may be the streams themselves.
    RowsView<SoftBit> extrinsic{};
};

/// Scaled max-log-MAP decoding of the turbo code of TS 36.212, in 16-bit fixed point.
class TurboDecoder {
public:
    /// How many blocks of this size are decoded for the price of one.
    static int batch_size(int bits);

    /// Decodes up to batch_size() blocks of one shape. All-zero input fails any CRC.
    void decode(BlockShape shape, const DecodeRule& rule, std::span<DecodeJob> jobs);

private:
    void load(BlockShape shape, std::span<const DecodeJob> jobs);
    void hand_over_edges(int which);
    bool check(Crc24 crc, int which, std::span<DecodeJob> jobs);
    bool settled();
    void write_extrinsic(std::span<const DecodeJob> jobs);
    void extract(int block, uint8_t* bytes) const;

    std::shared_ptr<const WindowPlan> plan_;
    TurboState state_;
    std::array<EdgeMetrics, 2> tail_beta_{};
    volk::vector<int16_t> earlier_decisions_;
};

} // namespace gr::mimo_harq
