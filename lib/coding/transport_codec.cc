// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/transport_codec.h"

#include "coding/circular_buffer.h"
#include "coding/scrambler.h"
#include "coding/turbo_encoder.h"
#include "support/mix.h"

#include <algorithm>

namespace gr::mimo_harq {
namespace {

struct SymbolRun {
    int first;
    int count;
};

/// Clause 5.1.4.1.2: the last blocks take the symbols left over.
SymbolRun symbols_of(int block, int blocks, int symbols)
{
    const int shorter = blocks - symbols % blocks;
    return {block * (symbols / blocks) + std::max(0, block - shorter),
            symbols / blocks + (block >= shorter ? 1 : 0)};
}

/// The scrambling bits of a code block from its bit `index` on, good for kScramblerPeriod.
const uint8_t* scrambling_from(const Transmission& transmission, int block, int index)
{
    return scrambling_bits() +
           (mix(transmission.scrambling_seed, block) + index) % kScramblerPeriod;
}

/// Cuts `count` bits of a circular buffer from `start` on into runs that do not wrap, and calls
/// visit(bits done, position, length) for each.
template <class Visitor>
void for_each_run(const CircularBuffer& buffer, int start, int count, Visitor visit)
{
    int position = start % buffer.size();
    for (int done = 0; done < count; position = 0) {
        const int length = std::min(count - done, buffer.size() - position);
        visit(done, position, length);
        done += length;
    }
}

} // namespace

/// Calls consume(block, its symbols) with the block's rate-matched bits in matched_.
template <class Consumer>
void TransportEncoder::for_each_block(std::span<const uint8_t> payload,
                                      const Transmission& transmission, Consumer consume)
{
    const Segmentation segmentation(static_cast<int>(payload.size()));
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
        streams_.resize(3UL * (shape.bits + 4));
        turbo_encode(block_, streams_.data());

        const auto buffer = circular_buffer(shape);
        const SymbolRun run = symbols_of(block, segmentation.blocks(), transmission.symbols);
        const int count = run.count * transmission.bits_per_symbol;
        matched_.resize(count + kSlack);
        for_each_run(*buffer, transmission.buffer_start, count,
                     [&](int done, int position, int length) {
                         const uint16_t* source = &buffer->source()[position];
                         const uint8_t* streams = streams_.data();
                         uint8_t* matched = &matched_[done];
#pragma GCC unroll 8
                         for (int i = 0; i < length; ++i) {
                             matched[i] = streams[source[i]];
                         }
                     });
        consume(block, run);
    }
}

void TransportEncoder::encode(std::span<const uint8_t> payload, const Transmission& transmission,
                              Symbols out)
{
    for_each_block(payload, transmission, [&](int block, SymbolRun run) {
        const int count = run.count * transmission.bits_per_symbol;
        for (int done = 0; done < count; done += kScramblerPeriod) {
            const std::span bits(&matched_[done], std::min(kScramblerPeriod, count - done));
            std::transform(bits.begin(), bits.end(), scrambling_from(transmission, block, done),
                           bits.begin(), std::bit_xor<>());
        }
        map_symbols(matched_.data(), transmission.bits_per_symbol, run.count, out + run.first);
    });
}

std::vector<uint8_t> TransportEncoder::rate_matched_bits(std::span<const uint8_t> payload,
                                                         const Transmission& transmission)
{
    std::vector<uint8_t> bits;
    for_each_block(payload, transmission, [&](int, SymbolRun) {
        bits.insert(bits.end(), matched_.begin(), matched_.end() - kSlack);
    });
    return bits;
}

void SoftBuffer::reset(int payload_bytes)
{
    const Segmentation segmentation(payload_bytes);
    payload_bytes_ = payload_bytes;
    stride_ = 3 * (segmentation.largest_bits() + 4) + kSlack;
    bits_.assign(stride_ * segmentation.blocks(), 0);
}

void TransportDecoder::combine(Equalised symbols, const Transmission& transmission,
                               SoftBuffer& soft)
{
    const Segmentation segmentation(soft.payload_bytes());
    for (int block = 0; block < segmentation.blocks(); ++block) {
        const auto buffer = circular_buffer(segmentation.shape(block));
        const SymbolRun run = symbols_of(block, segmentation.blocks(), transmission.symbols);
        demap_symbols(symbols + run.first, transmission.bits_per_symbol, run.count, llr_);
        for (int plane = 0; plane < transmission.bits_per_symbol; ++plane) {
            const int index = plane * run.count;
            for_each_run(*buffer, transmission.buffer_start + index, run.count,
                         [&](int done, int position, int length) {
                             add_soft_bits(llr_[plane] + done, kSoftBitScale,
                                           scrambling_from(transmission, block, index + done),
                                           length, soft.block(block) + position);
                         });
        }
    }
}

bool TransportDecoder::decode(const SoftBuffer& soft, int iterations, std::vector<uint8_t>& payload,
                              bool guess)
{
    const Segmentation segmentation(soft.payload_bytes());
    const DecodeRule rule{SoftOrder::CircularBuffer, iterations, segmentation.block_crc()};
    blocks_.resize(segmentation.blocks(), segmentation.largest_bits() / 8);
    payload.clear();
    bool intact = true;
    for (int block = 0; block < segmentation.blocks();) {
        const BlockShape shape = segmentation.shape(block);
        const int end =
            std::min(segmentation.blocks(), block + TurboDecoder::batch_size(shape.bits));
        jobs_.clear();
        for (int next = block; next < end && segmentation.shape(next) == shape; ++next) {
            jobs_.push_back({soft.block(next), blocks_[next]});
        }
        turbo_.decode(shape, rule, jobs_);
        for (const DecodeJob& job : jobs_) {
            intact = intact && job.crc_ok;
            if (!intact && !guess) {
                return false;
            }
            const uint8_t* content = job.bytes + shape.filler_bits / 8;
            payload.insert(payload.end(), content, content + segmentation.content_bytes(block++));
        }
    }
    intact = intact && crc24(Crc24::A, payload) == 0;
    payload.resize(soft.payload_bytes());
    return intact;
}

} // namespace gr::mimo_harq
