// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/transport_encoder.h"

#include "coding/crc.h"
#include "coding/time_interleaver.h"
#include "fec/space_time/packet_codec.h"
#include "mimo/constellation.h"
#include "support/workers.h"

namespace gr::mimo_harq {

/// Calls consume(block, its symbols, its circular buffer, scratch), in any order.
template <class Consumer>
void TransportEncoder::for_each_block(std::span<const uint8_t> payload,
                                      const Transmission& transmission, Consumer consume)
{
    const auto blocks = segment(transmission.code, static_cast<int>(payload.size()));
    const auto count = static_cast<int>(blocks.size());
    content_.assign(payload.begin(), payload.end());
    content_.resize(payload.size() + kCrcBytes);
    seal_with_crc(Crc24::A, content_);
    const int check_bytes = count > 1 ? kCrcBytes : 0;
    scratch_.resize(task_slots());
    in_parallel(count, [&](int index, int slot) {
        const CodeBlock block = blocks[index];
        Scratch& scratch = scratch_[slot];
        const uint8_t* content = content_.data();
        for (const CodeBlock earlier : std::span(blocks).first(index)) {
            content += earlier.message_bytes - check_bytes;
        }
        scratch.message.resize(block.message_bytes);
        std::copy_n(content, block.message_bytes - check_bytes, scratch.message.begin());
        if (count > 1) {
            seal_with_crc(Crc24::B, scratch.message);
        }
        const SymbolRun run = symbols_of(index, count, transmission.symbols);
        scratch.buffer.resize(1, block.buffer_bits + kSlack);
        scratch.coders[transmission.code].encode(
            block, scratch.message.data(), transmission.buffer_start % block.buffer_bits,
            run.count * transmission.bits_per_symbol, scratch.buffer[0]);
        consume(index, run, std::span<const uint8_t>(scratch.buffer[0], block.buffer_bits),
                scratch);
    });
}

void TransportEncoder::encode(std::span<const uint8_t> payload, const Transmission& transmission,
                              Symbols out)
{
    if (is_space_time(transmission.code)) {
        encode_space_time(payload, transmission, out);
        return;
    }
    in_order_.resize(1, transmission.interleaved ? transmission.symbols : 0);
    const Symbols mapped = transmission.interleaved ? in_order_[0] : out;
    for_each_block(
        payload, transmission, [&](int block, SymbolRun run, auto buffer, Scratch& scratch) {
            scratch.scrambled.resize(1, run.count * transmission.bits_per_symbol);
            for_each_run(std::ssize(buffer), transmission.buffer_start, scratch.scrambled.length(),
                         [&](int done, int position, int length) {
                             std::transform(&buffer[position], &buffer[position] + length,
                                            scrambling_from(transmission, block, done),
                                            scratch.scrambled[0] + done, std::bit_xor<>());
                         });
            map_symbols(scratch.scrambled[0], transmission.bits_per_symbol, run.count,
                        mapped + run.first);
        });
    if (transmission.interleaved) {
        interleave_in_time(mapped.re, transmission.symbols, Towards::Air, out.re);
        interleave_in_time(mapped.im, transmission.symbols, Towards::Air, out.im);
    }
}

void TransportEncoder::match_rate(std::span<const uint8_t> payload,
                                  const Transmission& transmission, uint8_t* out)
{
    for_each_block(payload, transmission, [&](int, SymbolRun run, auto buffer, Scratch&) {
        for_each_run(
            std::ssize(buffer), transmission.buffer_start, run.count * transmission.bits_per_symbol,
            [&](int done, int position, int length) {
                std::copy_n(&buffer[position], length,
                            out + run.first * int64_t{transmission.bits_per_symbol} + done);
            });
    });
}

} // namespace gr::mimo_harq
