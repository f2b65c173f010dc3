// SPDX-License-Identifier: GPL-3.0-or-later
#include "transport/transport_decoder.h"

#include "coding/time_interleaver.h"
#include "support/workers.h"

#include <atomic>
#include <utility>

namespace gr::mimo_harq {
namespace {

/// Calls visit(plane, first symbol, position in the block's buffer, length, scrambling) for each
/// run of one code block's bits in a transmission.
template <class Visitor>
void for_each_soft_run(std::span<const CodeBlock> blocks, int block,
                       const Transmission& transmission, Visitor visit)
{
    const int size = blocks[block].buffer_bits;
    const SymbolRun run = symbols_of(block, std::ssize(blocks), transmission.symbols);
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
void add_block(ConstLlrs llr, int first, std::span<const CodeBlock> blocks, int block,
               const Transmission& transmission, SoftBit* soft)
{
    for_each_soft_run(blocks, block, transmission,
                      [&](int plane, int symbol, int position, int length, const uint8_t* flip) {
                          add_soft_bits(llr[plane] + (symbol - first), kSoftBitScale, flip, length,
                                        soft + position);
                      });
}

ConstLlrs in_code_order(ConstLlrs llr, const Transmission& transmission, Rows<float>& scratch)
{
    if (!transmission.interleaved) {
        return llr;
    }
    scratch.resize(transmission.bits_per_symbol, transmission.symbols);
    for (int plane = 0; plane < scratch.rows(); ++plane) {
        interleave_in_time(llr[plane], transmission.symbols, Towards::Code, scratch[plane]);
    }
    return scratch.view();
}

/// A lone code block has only the payload's CRC.
Crc24 block_crc(const SoftBuffer& soft) { return soft.blocks().size() == 1 ? Crc24::A : Crc24::B; }

bool passes(const SoftBuffer& soft, int block, const BlockJob& job)
{
    return crc24(block_crc(soft), std::span(job.message, soft.blocks()[block].message_bytes)) == 0;
}

void add_content(const SoftBuffer& soft, int block, const uint8_t* message,
                 std::vector<uint8_t>& out)
{
    const int check_bytes = soft.blocks().size() > 1 ? kCrcBytes : 0;
    out.insert(out.end(), message, message + soft.blocks()[block].message_bytes - check_bytes);
}

} // namespace

void TransportDecoder::combine(Equalised symbols, const Transmission& transmission,
                               SoftBuffer& soft)
{
    if (transmission.interleaved) {
        in_order_.resize(3, transmission.symbols);
        const std::array planes = {symbols.value.re, symbols.value.im, symbols.sinr};
        in_parallel(3, [&](int plane, int /*slot*/) {
            interleave_in_time(planes.at(plane), transmission.symbols, Towards::Code,
                               in_order_[plane]);
        });
        symbols = {{in_order_[0], in_order_[1]}, in_order_[2]};
    }
    // Block by block, so that the LLRs stay in the cache.
    scratch_.resize(task_slots());
    const bool clears = soft.take_pending_clear();
    in_parallel(static_cast<int>(soft.blocks().size()), [&](int block, int slot) {
        if (clears) {
            soft.clear(block);
        }
        Rows<float>& llr = scratch_[slot].llr;
        const SymbolRun run = symbols_of(block, std::ssize(soft.blocks()), transmission.symbols);
        llr.resize(transmission.bits_per_symbol, run.count);
        demap_symbols(symbols + run.first, transmission.bits_per_symbol, run.count, llr.view());
        add_block(llr.view(), run.first, soft.blocks(), block, transmission, soft.block(block));
    });
}

void TransportDecoder::combine(ConstLlrs llr, const Transmission& transmission, SoftBuffer& soft)
{
    llr = in_code_order(llr, transmission, in_order_);
    const bool clears = soft.take_pending_clear();
    for (int block = 0; block < std::ssize(soft.blocks()); ++block) {
        if (clears) {
            soft.clear(block);
        }
        add_block(llr, 0, soft.blocks(), block, transmission, soft.block(block));
    }
}

void TransportDecoder::feed_back(const SoftBuffer& soft, const SoftBuffer& extrinsic,
                                 const Transmission& transmission, ConstLlrs llr, Llrs prior)
{
    // Max-log overstates its extrinsic output.
    constexpr float damping = 0.7F;
    constexpr float limit = kSoftBitLimit / kSoftBitScale;
    // Each prior then takes its LLR's place there.
    Rows<float> in_order;
    llr = in_code_order(llr, transmission, in_order);
    const Llrs target = transmission.interleaved ? in_order.view() : prior;
    for (int block = 0; block < std::ssize(soft.blocks()); ++block) {
        for_each_soft_run(
            soft.blocks(), block, transmission,
            [&](int plane, int symbol, int position, int length, const uint8_t* flip) {
                const SoftBit* heard = soft.block(block) + position;
                const SoftBit* decoded = extrinsic.block(block) + position;
                const float* own = llr[plane] + symbol;
                float* out = target[plane] + symbol;
                for (int i = 0; i < length; ++i) {
                    const float all =
                        (static_cast<float>(heard[i]) + damping * static_cast<float>(decoded[i])) /
                        kSoftBitScale;
                    out[i] = all * static_cast<float>(1 - 2 * flip[i]) -
                             std::min(std::max(own[i], -limit), limit);
                }
            });
    }
    for (int plane = 0; plane < in_order.rows(); ++plane) {
        interleave_in_time(in_order[plane], transmission.symbols, Towards::Air, prior[plane]);
    }
}

/// A code block that has passed its CRC is known in full, though its transport block may not be.
void TransportDecoder::write_certainty(const SoftBuffer& soft, int block, const BlockJob& job,
                                       Scratch& scratch)
{
    const CodeBlock own = soft.blocks()[block];
    scratch.code_word.resize(1, own.buffer_bits + kSlack);
    scratch.coders[soft.code()].encode(own, job.message, 0, own.buffer_bits, scratch.code_word[0]);
    std::ranges::transform(std::span(scratch.code_word[0], own.buffer_bits), job.extrinsic,
                           [](int bit) { return (2 * bit - 1) * 4 * kSoftBitLimit; });
}

int TransportDecoder::decode_blocks(const SoftBuffer& soft, int first, int iterations, bool all,
                                    SoftBuffer* extrinsic)
{
    const auto& blocks = soft.blocks();
    const auto count = static_cast<int>(blocks.size());
    scratch_.resize(task_slots());
    messages_.resize(count, std::ranges::max(blocks, {}, &CodeBlock::message_bytes).message_bytes);
    batches_.clear();
    for (int block = first; block < count; ++block) {
        const bool joins =
            block > first && blocks[block] == blocks[block - 1] &&
            batches_.back().count < scratch_[0].coders[soft.code()].batch_size(blocks[block]);
        if (!joins) {
            batches_.push_back({block, 0});
        }
        ++batches_.back().count;
    }
    std::atomic<int> failed = count;
    // Whichever thread comes takes the next batch, so that few are begun after a failure.
    std::atomic<int> next = 0;
    in_parallel(static_cast<int>(batches_.size()), [&](int /*task*/, int slot) {
        const SymbolRun batch = batches_[next++];
        if (!all && batch.first > failed) {
            return;
        }
        Scratch& scratch = scratch_[slot];
        scratch.jobs.clear();
        for (int block = batch.first; block < batch.first + batch.count; ++block) {
            scratch.jobs.push_back({soft.block(block), messages_[block],
                                    extrinsic != nullptr ? extrinsic->block(block) : nullptr});
        }
        scratch.coders[soft.code()].decode(blocks[batch.first], {iterations, block_crc(soft)},
                                           scratch.jobs);
        for (int block = batch.first; const BlockJob& job : scratch.jobs) {
            if (!passes(soft, block, job)) {
                for (int seen = failed;
                     block < seen && !failed.compare_exchange_weak(seen, block);) {
                }
            } else if (extrinsic != nullptr && count > 1) {
                write_certainty(soft, block, job, scratch);
            }
            ++block;
        }
    });
    return failed;
}

bool TransportDecoder::resume(const SoftBuffer& soft, int iterations, DecodedPrefix& prefix,
                              std::vector<uint8_t>& payload)
{
    const int failed = decode_blocks(soft, prefix.blocks, iterations, false, nullptr);
    for (; prefix.blocks < failed; ++prefix.blocks) {
        add_content(soft, prefix.blocks, messages_[prefix.blocks], prefix.content);
    }
    if (failed < std::ssize(soft.blocks())) {
        return false;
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
    if (!guess && extrinsic == nullptr) {
        DecodedPrefix nothing;
        return resume(soft, iterations, nothing, payload);
    }
    payload.clear();
    const int failed = decode_blocks(soft, 0, iterations, true, extrinsic);
    for (int block = 0; block < std::ssize(soft.blocks()); ++block) {
        add_content(soft, block, messages_[block], payload);
    }
    const bool intact = failed == std::ssize(soft.blocks()) && crc24(Crc24::A, payload) == 0;
    payload.resize(soft.payload_bytes());
    return intact;
}

} // namespace gr::mimo_harq
