// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/transport_decoder.h"

#include <utility>

namespace gr::mimo_harq {

namespace {

int buffer_size(BlockShape shape)
{
    return shape.code == Code::Uncoded ? shape.bits : rate_matcher(shape)->buffer().size();
}

/// Calls visit(plane, first symbol, position in the block's buffer, length, scrambling) for each
/// run of one code block's bits in a transmission.
template <class Visitor>
void for_each_soft_run(const Segmentation& segmentation, int block,
                       const Transmission& transmission, Visitor visit)
{
    const int size = buffer_size(segmentation.shape(block));
    const SymbolRun run = symbols_of(block, segmentation.blocks(), transmission.symbols);
    for (int plane = 0; plane < transmission.bits_per_symbol; ++plane) {
        const int index = plane * run.count;
        for_each_run(size, transmission.buffer_start + index, run.count,
                     [&](int done, int position, int length) {
                         visit(plane, run.first + done, position, length,
                               scrambling_from(transmission, block, index + done));
                     });
    }
}

/// `llr` starts at the transmission's symbol `first`.
void add_block(ConstLlrs llr, int first, const Segmentation& segmentation, int block,
               const Transmission& transmission, SoftBit* soft)
{
    for_each_soft_run(segmentation, block, transmission,
                      [&](int plane, int symbol, int position, int length, const uint8_t* flip) {
                          add_soft_bits(llr[plane] + (symbol - first), kSoftBitScale, flip, length,
                                        soft + position);
                      });
}

void add_content(const Segmentation& segmentation, int block, const DecodeJob& job,
                 std::vector<uint8_t>& out)
{
    const uint8_t* content = job.bytes + segmentation.shape(block).filler_bits / 8;
    out.insert(out.end(), content, content + segmentation.content_bytes(block));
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

void TransportDecoder::combine(Equalised symbols, const Transmission& transmission,
                               SoftBuffer& soft)
{
    // Block by block, so that the LLRs stay in the cache.
    const Segmentation segmentation(soft.payload_bytes(), soft.code());
    for (int block = 0; block < segmentation.blocks(); ++block) {
        const SymbolRun run = symbols_of(block, segmentation.blocks(), transmission.symbols);
        llr_.resize(transmission.bits_per_symbol, run.count);
        demap_symbols(symbols + run.first, transmission.bits_per_symbol, run.count, llr_.view());
        add_block(llr_.view(), run.first, segmentation, block, transmission, soft.block(block));
    }
}

void TransportDecoder::combine(ConstLlrs llr, const Transmission& transmission, SoftBuffer& soft)
{
    const Segmentation segmentation(soft.payload_bytes(), soft.code());
    for (int block = 0; block < segmentation.blocks(); ++block) {
        add_block(llr, 0, segmentation, block, transmission, soft.block(block));
    }
}

void TransportDecoder::feed_back(const SoftBuffer& soft, const SoftBuffer& extrinsic,
                                 const Transmission& transmission, ConstLlrs llr, Llrs prior)
{
    // Max-log overstates its extrinsic output.
    constexpr float damping = 0.7F;
    constexpr float limit = kSoftBitLimit / kSoftBitScale;
    const Segmentation segmentation(soft.payload_bytes(), soft.code());
    for (int block = 0; block < segmentation.blocks(); ++block) {
        for_each_soft_run(
            segmentation, block, transmission,
            [&](int plane, int symbol, int position, int length, const uint8_t* flip) {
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
}

/// A code block that has passed its CRC is known in full, though its transport block may not be.
void TransportDecoder::write_extrinsic(const RateMatcher& matcher, BlockShape shape,
                                       const DecodeJob& job, SoftBit* out)
{
    if (job.crc_ok) {
        std::ranges::transform(
            encoder_.encode_block(shape, {job.bytes, shape.bits / 8UL}, 0, matcher.buffer().size()),
            out, [](int bit) { return (2 * bit - 1) * 4 * kSoftBitLimit; });
        return;
    }
    const unsigned stream_bits = shape.bits + 4;
    std::ranges::transform(matcher.buffer().source(), out, [&](unsigned index) {
        const auto bit = static_cast<int>(index % stream_bits);
        return bit < shape.bits ? job.extrinsic[static_cast<int>(index / stream_bits)][bit] : 0;
    });
}

std::shared_ptr<const RateMatcher> TransportDecoder::decode_batch(const SoftBuffer& soft,
                                                                  const Segmentation& segmentation,
                                                                  int first, int iterations,
                                                                  bool extrinsic)
{
    const BlockShape shape = segmentation.shape(first);
    const int batch = std::min(segmentation.blocks() - first, TurboDecoder::batch_size(shape.bits));
    auto matcher = rate_matcher(shape);
    streams_.resize(batch * shape.streams(), matcher->stream_room());
    blocks_.resize(batch, shape.bits / 8);
    jobs_.clear();
    for (int i = 0; i < batch && segmentation.shape(first + i) == shape; ++i) {
        const RowsView<SoftBit> rows{streams_[i * shape.streams()], streams_.view().stride};
        matcher->restore(soft.block(first + i), rows);
        jobs_.push_back({rows, blocks_[i], false, extrinsic ? rows : RowsView<SoftBit>{}});
    }
    turbo_.decode(shape, {iterations, segmentation.block_crc()}, jobs_);
    return matcher;
}

bool TransportDecoder::resume(const SoftBuffer& soft, int iterations, DecodedPrefix& prefix,
                              std::vector<uint8_t>& payload)
{
    if (soft.code() == Code::Uncoded) {
        return decide_uncoded(soft, payload);
    }
    const Segmentation segmentation(soft.payload_bytes(), soft.code());
    while (prefix.blocks < segmentation.blocks()) {
        decode_batch(soft, segmentation, prefix.blocks, iterations, false);
        for (const DecodeJob& job : jobs_) {
            if (!job.crc_ok) {
                return false;
            }
            add_content(segmentation, prefix.blocks++, job, prefix.content);
        }
    }
    // If a code block passed wrongly, the next try starts afresh.
    payload = std::exchange(prefix, {}).content;
    const bool intact = crc24(Crc24::A, payload) == 0;
    payload.resize(soft.payload_bytes());
    return intact;
}

bool TransportDecoder::decode(const SoftBuffer& soft, int iterations, std::vector<uint8_t>& payload,
                              bool guess, SoftBuffer* extrinsic)
{
    if (extrinsic != nullptr) {
        extrinsic->reset(soft.payload_bytes(), soft.code());
    }
    if (soft.code() == Code::Uncoded || (!guess && extrinsic == nullptr)) {
        DecodedPrefix nothing;
        return resume(soft, iterations, nothing, payload);
    }
    const Segmentation segmentation(soft.payload_bytes(), soft.code());
    payload.clear();
    bool intact = true;
    for (int block = 0; block < segmentation.blocks();) {
        const auto matcher =
            decode_batch(soft, segmentation, block, iterations, extrinsic != nullptr);
        for (const DecodeJob& job : jobs_) {
            intact = intact && job.crc_ok;
            if (extrinsic != nullptr && (!job.crc_ok || segmentation.blocks() > 1)) {
                write_extrinsic(*matcher, segmentation.shape(block), job, extrinsic->block(block));
            }
            add_content(segmentation, block++, job, payload);
        }
    }
    intact = intact && crc24(Crc24::A, payload) == 0;
    payload.resize(soft.payload_bytes());
    return intact;
}

} // namespace gr::mimo_harq
