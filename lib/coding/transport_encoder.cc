// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/transport_encoder.h"

#include "coding/bits.h"
#include "coding/rate_matcher.h"
#include "mimo/constellation.h"

namespace gr::mimo_harq {

std::span<const uint8_t> TransportEncoder::encode_block(BlockShape shape,
                                                        std::span<const uint8_t> block, int start,
                                                        int count)
{
    buffer_.resize(1, shape.streams() * (shape.bits + 4) + kSlack);
    if (shape.code == Code::Uncoded) {
        for (std::size_t byte = 0; byte < block.size(); ++byte) {
            unpack_byte(block[byte], buffer_[0] + 8 * byte);
        }
        return {buffer_[0], 8 * block.size()};
    }
    const auto matcher = rate_matcher(shape);
    matcher->collect(turbo_.encode(block, shape.streams()), start, count, planes_, buffer_[0]);
    return {buffer_[0], static_cast<std::size_t>(matcher->buffer().size())};
}

/// Calls consume(block, its symbols, its circular buffer).
template <class Consumer>
void TransportEncoder::for_each_block(std::span<const uint8_t> payload,
                                      const Transmission& transmission, Consumer consume)
{
    const Segmentation segmentation(static_cast<int>(payload.size()), transmission.code);
    content_.assign(payload.begin(), payload.end());
    content_.resize(payload.size() + kCrcBytes);
    seal_with_crc(Crc24::A, content_);
    const uint8_t* content = content_.data();
    for (int block = 0; block < segmentation.blocks(); ++block) {
        const BlockShape shape = segmentation.shape(block);
        block_.assign(shape.bits / 8, 0);
        std::copy_n(content, segmentation.content_bytes(block), &block_[shape.filler_bits / 8]);
        content += segmentation.content_bytes(block);
        if (segmentation.blocks() > 1) {
            seal_with_crc(Crc24::B, block_);
        }
        const SymbolRun run = symbols_of(block, segmentation.blocks(), transmission.symbols);
        consume(block, run,
                encode_block(shape, block_, transmission.buffer_start,
                             run.count * transmission.bits_per_symbol));
    }
}

void TransportEncoder::encode(std::span<const uint8_t> payload, const Transmission& transmission,
                              Symbols out)
{
    for_each_block(payload, transmission, [&](int block, SymbolRun run, auto buffer) {
        scrambled_.resize(1, run.count * transmission.bits_per_symbol);
        for_each_run(std::ssize(buffer), transmission.buffer_start, scrambled_.length(),
                     [&](int done, int position, int length) {
                         std::transform(&buffer[position], &buffer[position] + length,
                                        scrambling_from(transmission, block, done),
                                        scrambled_[0] + done, std::bit_xor<>());
                     });
        map_symbols(scrambled_[0], transmission.bits_per_symbol, run.count, out + run.first);
    });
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
