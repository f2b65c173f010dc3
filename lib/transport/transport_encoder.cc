// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/transport_encoder.h"

#include "coding/crc.h"
#include "coding/time_interleaver.h"
#include "fec/space_time/packet_codec.h"
#include "mimo/constellation.h"

#include <utility>

namespace gr::mimo_harq {

/// Calls consume(block, its symbols, its circular buffer).
template <class Consumer>
void TransportEncoder::for_each_block(std::span<const uint8_t> payload,
                                      const Transmission& transmission, Consumer consume)
{
    const auto blocks = segment(transmission.code, static_cast<int>(payload.size()));
    const auto count = static_cast<int>(blocks.size());
    content_.assign(payload.begin(), payload.end());
    content_.resize(payload.size() + kCrcBytes);
    seal_with_crc(Crc24::A, content_);
    const uint8_t* content = content_.data();
    for (int index = 0; index < count; ++index) {
        const CodeBlock block = blocks[index];
        const int content_bytes = block.message_bytes - (count > 1 ? kCrcBytes : 0);
        message_.resize(block.message_bytes);
        std::copy_n(std::exchange(content, content + content_bytes), content_bytes,
                    message_.begin());
        if (count > 1) {
            seal_with_crc(Crc24::B, message_);
        }
        const SymbolRun run = symbols_of(index, count, transmission.symbols);
        buffer_.resize(1, block.buffer_bits + kSlack);
        coders_[transmission.code].encode(block, message_.data(),
                                          transmission.buffer_start % block.buffer_bits,
                                          run.count * transmission.bits_per_symbol, buffer_[0]);
        consume(index, run, std::span<const uint8_t>(buffer_[0], block.buffer_bits));
    }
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
    for_each_block(payload, transmission, [&](int block, SymbolRun run, auto buffer) {
        scrambled_.resize(1, run.count * transmission.bits_per_symbol);
        for_each_run(std::ssize(buffer), transmission.buffer_start, scrambled_.length(),
                     [&](int done, int position, int length) {
                         std::transform(&buffer[position], &buffer[position] + length,
                                        scrambling_from(transmission, block, done),
                                        scrambled_[0] + done, std::bit_xor<>());
                     });
        map_symbols(scrambled_[0], transmission.bits_per_symbol, run.count, mapped + run.first);
    });
    if (transmission.interleaved) {
        interleave_in_time(mapped.re, transmission.symbols, Towards::Air, out.re);
        interleave_in_time(mapped.im, transmission.symbols, Towards::Air, out.im);
    }
}

void TransportEncoder::match_rate(std::span<const uint8_t> payload,
                                  const Transmission& transmission, uint8_t* out)
{
    for_each_block(payload, transmission, [&](int, SymbolRun run, auto buffer) {
        for_each_run(std::ssize(buffer), transmission.buffer_start,
                     run.count * transmission.bits_per_symbol, [&](int, int position, int length) {
                         out = std::copy_n(&buffer[position], length, out);
                     });
    });
}

} // namespace gr::mimo_harq
