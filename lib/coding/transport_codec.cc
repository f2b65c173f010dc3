// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/transport_codec.h"

#include "coding/bits.h"
#include "coding/circular_buffer.h"
#include "coding/scrambler.h"
#include "coding/turbo_encoder.h"
#include "support/mix.h"

#include <algorithm>
#include <array>
#include <cmath>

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
void for_each_run(int size, int start, int count, Visitor visit)
{
    int position = start % size;
    for (int done = 0; done < count;) {
        const int length = std::min({count - done, size - position, kScramblerPeriod});
        visit(done, position, length);
        done += length;
        position = (position + length) % size;
    }
}

int buffer_size(BlockShape shape)
{
    return shape.code == Code::Uncoded ? shape.bits : circular_buffer(shape)->size();
}

/// Calls visit(block, plane, first symbol, position in the block's buffer, length, scrambling) for
/// each run of a transmission's bits.
template <class Visitor>
void for_each_soft_run(const SoftBuffer& soft, const Transmission& transmission, Visitor visit)
{
    const Segmentation segmentation(soft.payload_bytes(), soft.code());
    for (int block = 0; block < segmentation.blocks(); ++block) {
        const int size = buffer_size(segmentation.shape(block));
        const SymbolRun run = symbols_of(block, segmentation.blocks(), transmission.symbols);
        for (int plane = 0; plane < transmission.bits_per_symbol; ++plane) {
            const int index = plane * run.count;
            for_each_run(size, transmission.buffer_start + index, run.count,
                         [&](int done, int position, int length) {
                             visit(block, plane, run.first + done, position, length,
                                   scrambling_from(transmission, block, index + done));
                         });
        }
    }
}

/// A code block that has passed its CRC is known in full, though its transport block may not be.
void mark_certain(BlockShape shape, const DecodeJob& job)
{
    std::vector<uint8_t> streams(3UL * (shape.bits + 4));
    turbo_encode({job.bytes, shape.bits / 8UL}, streams.data());
    std::ranges::transform(circular_buffer(shape)->source(), job.extrinsic,
                           [&](int index) { return (2 * streams[index] - 1) * 4 * kSoftBitLimit; });
}

bool decide_uncoded(const SoftBuffer& soft, std::vector<uint8_t>& payload)
{
    payload.assign(soft.payload_bytes() + kCrcBytes, 0);
    for (std::size_t bit = 0; bit < 8 * payload.size(); ++bit) {
        // A tie decides 1, so that silence does not pass the CRC.
        payload[bit / 8] |= soft.block(0)[bit] >= 0 ? 0x80 >> bit % 8 : 0;
    }
    const bool intact = crc24(Crc24::A, payload) == 0;
    payload.resize(soft.payload_bytes());
    return intact;
}

} // namespace

/// Codes block_, and takes `count` bits from its circular buffer into matched_.
void TransportEncoder::match_rate(BlockShape shape, int start, int count)
{
    streams_.resize(1UL * shape.streams() * (shape.bits + 4));
    matched_.resize(count + kSlack);
    if (shape.code == Code::Uncoded) {
        for (std::size_t byte = 0; byte < block_.size(); ++byte) {
            unpack_byte(block_[byte], &streams_[8 * byte]);
        }
        for_each_run(shape.bits, start, count, [&](int done, int position, int length) {
            std::copy_n(&streams_[position], length, &matched_[done]);
        });
        return;
    }
    turbo_encode(block_, streams_.data());
    if (shape.code == Code::TurboFifth) {
        add_second_parities(shape.bits, streams_.data());
    }
    const auto buffer = circular_buffer(shape);
    for_each_run(buffer->size(), start, count, [&](int done, int position, int length) {
        const uint16_t* source = &buffer->source()[position];
        const uint8_t* streams = streams_.data();
        uint8_t* matched = &matched_[done];
#pragma GCC unroll 8
        for (int i = 0; i < length; ++i) {
            matched[i] = streams[source[i]];
        }
    });
}

/// Calls consume(block, its symbols) with the block's rate-matched bits in matched_.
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
        match_rate(shape, transmission.buffer_start, run.count * transmission.bits_per_symbol);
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

void SoftBuffer::reset(int payload_bytes, Code code)
{
    const Segmentation segmentation(payload_bytes, code);
    payload_bytes_ = payload_bytes;
    code_ = code;
    stride_ = segmentation.shape(0).streams() * (segmentation.largest_bits() + 4) + kSlack;
    bits_.assign(stride_ * segmentation.blocks(), 0);
}

bool SoftBuffer::hopeless() const
{
    static const auto information = [] {
        std::array<float, 128> table{};
        for (std::size_t size = 0; size < table.size(); ++size) {
            const float wrong = 1 / (1 + std::exp(static_cast<float>(size) / kSoftBitScale));
            table[size] = 1 + wrong * std::log2(wrong) + (1 - wrong) * std::log2(1 - wrong);
        }
        return table;
    }();
    const std::size_t stride = std::clamp<std::size_t>(bits_.size() / 3000, 1, 31) | 1;
    float sum = 0;
    for (std::size_t i = 0; i < bits_.size(); i += stride) {
        sum += information[std::min(std::abs(bits_[i]), 127)];
    }
    return code_ != Code::Uncoded &&
           sum * static_cast<float>(stride) < 8.0F * static_cast<float>(payload_bytes_);
}

void TransportDecoder::combine(Equalised symbols, const Transmission& transmission,
                               SoftBuffer& soft)
{
    llr_.resize(transmission.bits_per_symbol, transmission.symbols);
    demap_symbols(symbols, transmission.bits_per_symbol, transmission.symbols, llr_.view());
    combine(llr_.view(), transmission, soft);
}

void TransportDecoder::combine(ConstLlrs llr, const Transmission& transmission, SoftBuffer& soft)
{
    for_each_soft_run(
        soft, transmission,
        [&](int block, int plane, int symbol, int position, int length, const uint8_t* flip) {
            add_soft_bits(llr[plane] + symbol, kSoftBitScale, flip, length,
                          soft.block(block) + position);
        });
}

void TransportDecoder::feed_back(const SoftBuffer& soft, const SoftBuffer& extrinsic,
                                 const Transmission& transmission, ConstLlrs llr, Llrs prior)
{
    // Max-log overstates its extrinsic output.
    constexpr float damping = 0.7F;
    constexpr float limit = kSoftBitLimit / kSoftBitScale;
    for_each_soft_run(
        soft, transmission,
        [&](int block, int plane, int symbol, int position, int length, const uint8_t* flip) {
            const SoftBit* heard = soft.block(block) + position;
            const SoftBit* decoded = extrinsic.block(block) + position;
            const float* own = llr[plane] + symbol;
            float* out = prior[plane] + symbol;
            for (int i = 0; i < length; ++i) {
                const float all =
                    (static_cast<float>(heard[i]) + damping * static_cast<float>(decoded[i])) /
                    kSoftBitScale;
                out[i] = all * static_cast<float>(1 - 2 * flip[i]) -
                         std::min(std::max(own[i], -limit), limit);
            }
        });
}

bool TransportDecoder::decode(const SoftBuffer& soft, int iterations, std::vector<uint8_t>& payload,
                              bool guess, SoftBuffer* extrinsic)
{
    if (extrinsic != nullptr) {
        extrinsic->reset(soft.payload_bytes(), soft.code());
    }
    if (soft.code() == Code::Uncoded) {
        return decide_uncoded(soft, payload);
    }
    const Segmentation segmentation(soft.payload_bytes(), soft.code());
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
            jobs_.push_back({soft.block(next), blocks_[next], false,
                             extrinsic != nullptr ? extrinsic->block(next) : nullptr});
        }
        turbo_.decode(shape, rule, jobs_);
        for (const DecodeJob& job : jobs_) {
            intact = intact && job.crc_ok;
            if (job.crc_ok && job.extrinsic != nullptr && segmentation.blocks() > 1) {
                mark_certain(shape, job);
            }
            if (!intact && !guess && extrinsic == nullptr) {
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
