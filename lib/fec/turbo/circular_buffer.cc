// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/turbo/circular_buffer.h"

#include "fec/turbo/qpp.h"
#include "fec/turbo/trellis.h"
#include "support/require.h"

namespace gr::mimo_harq {
namespace {

constexpr int kColumns = 32;
constexpr int kVersions = 4;

/// Table 5.1.4-1 is the reversal of five bits.
int permuted_column(int column)
{
    int reversed = 0;
    for (int bit = 0; bit < 5; ++bit) {
        reversed |= ((column >> bit) & 1) << (4 - bit);
    }
    return reversed;
}

} // namespace

CircularBuffer::CircularBuffer(BlockShape shape)
{
    if (shape.streams > 3) {
        collect_rate_one_fifth(shape.bits);
        return;
    }
    require_turbo_block_size(shape.bits);
    const int stream_bits = shape.bits + 4;
    const int rows = (stream_bits + kColumns - 1) / kColumns;
    const int padded = rows * kColumns;
    // k0 = R (2 ceil(Ncb / 8R) rv + 2), with Ncb = 96 R
    const int version_step = 24 * rows;
    for (int step = 0; step < 3 * padded; ++step) {
        if (step % version_step == 0) {
            version_starts_.push_back(size());
        }
        const int w = (2 * rows + step) % (3 * padded);
        const int stream = w < padded ? 0 : 1 + (w - padded) % 2;
        const int k = w < padded ? w : (w - padded) / 2;
        const int cell = permuted_column(k / rows) + kColumns * (k % rows) + (stream == 2 ? 1 : 0);
        const int bit = cell % padded - (padded - stream_bits);
        if (bit >= (stream == 2 ? 0 : shape.filler_bits)) {
            source_.push_back(static_cast<uint16_t>(stream * stream_bits + bit));
        }
    }
}

/// The systematic bits, the tails, the first parities in turn, and the second in turn. The tails
/// take the place of the last second parities, so that the whole is exactly 5 K.
void CircularBuffer::collect_rate_one_fifth(int bits)
{
    std::vector<int> scattered;
    for (int column = 0; column < kColumns; ++column) {
        for (int bit = permuted_column(column); bit < bits; bit += kColumns) {
            scattered.push_back(bit);
        }
    }
    source_.assign(scattered.begin(), scattered.end());
    const auto add_tail = [&](int encoder, int step, int output) {
        const auto [stream, offset] = trellis::tail_place(encoder, step, output);
        source_.push_back(static_cast<uint16_t>(stream * (bits + 4) + bits + offset));
    };
    for (int tail = 0; tail < 12; ++tail) {
        add_tail(tail / 6, tail % 6 / 2, tail % 2);
    }
    for (int tail = 0; tail < 6; ++tail) {
        add_tail(tail / 3, tail % 3, 2);
    }
    for (const int stream : {1, 3}) {
        for (const int bit : scattered) {
            source_.push_back(
                static_cast<uint16_t>(stream * (bits + 4) + (bit + stream - 1) % bits));
            source_.push_back(
                static_cast<uint16_t>((stream + 1) * (bits + 4) + (bit + stream) % bits));
        }
    }
    source_.resize(5UL * bits);
    version_starts_.assign(kVersions, 0);
}

int CircularBuffer::start_of(int redundancy_version) const
{
    require_range("the redundancy version", redundancy_version, 0, kVersions - 1);
    return version_starts_[redundancy_version];
}

} // namespace gr::mimo_harq
