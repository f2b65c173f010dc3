// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/turbo/turbo_code.h"

#include "fec/turbo/rate_matcher.h"
#include "fec/turbo/turbo_decoder.h"
#include "fec/turbo/turbo_encoder.h"

namespace gr::mimo_harq {
namespace {

constexpr int kCrcBits = 8 * kCrcBytes;

int divide_up(int a, int b) { return (a + b - 1) / b; }

/// The largest block size of at most `bits`, or zero.
int size_within(int bits)
{
    const auto above = std::ranges::upper_bound(turbo_block_sizes(), bits);
    return above == turbo_block_sizes().begin() ? 0 : *(above - 1);
}

class TurboCode : public ChannelCode {
public:
    explicit TurboCode(int streams = 3) : streams_(streams) {}

    /// Clause 5.1.2.
    std::vector<CodeBlock> segment(int bytes) const override
    {
        const int count =
            8 * bytes <= kMaxBlockBits ? 1 : divide_up(8 * bytes, kMaxBlockBits - kCrcBits);
        const int bits = 8 * bytes + (count > 1 ? count * kCrcBits : 0);
        const auto large = std::ranges::lower_bound(turbo_block_sizes(), divide_up(bits, count));
        int filler = count * *large - bits;
        std::vector<CodeBlock> blocks(count, block_of(*large, 0));
        if (count > 1) {
            const int step = *large - *(large - 1);
            std::fill_n(blocks.begin(), filler / step, block_of(*(large - 1), 0));
            filler %= step;
        }
        blocks.front() = block_of(blocks.front().bits, filler);
        return blocks;
    }

    int fitting_bytes(int bits) const override
    {
        if (bits <= kMaxBlockBits) {
            return size_within(bits) / 8;
        }
        const int count = divide_up(bits, kMaxBlockBits);
        // Rounding down may leave no more than one block fewer would hold.
        const int fewer = count == 2 ? kMaxBlockBits : (count - 1) * (kMaxBlockBits - kCrcBits);
        return std::max(fewer, count * (size_within(bits / count) - kCrcBits)) / 8;
    }

    void encode(CodeBlock block, const uint8_t* message, int start, int count,
                uint8_t* buffer) override
    {
        padded_.assign(block.bits / 8, 0);
        std::copy_n(message, block.message_bytes, padded_.end() - block.message_bytes);
        rate_matcher(shape_of(block))
            ->collect(encoder_.encode(padded_, streams_), start, count, planes_, buffer);
    }

    int batch_size(CodeBlock block) const override { return TurboDecoder::batch_size(block.bits); }

    void decode(CodeBlock block, const DecodeRule& rule, std::span<const BlockJob> jobs) override
    {
        const BlockShape shape = shape_of(block);
        const auto matcher = rate_matcher(shape);
        const auto count = static_cast<int>(jobs.size());
        soft_.resize(count * streams_, matcher->stream_room());
        decided_.resize(count, block.bits / 8);
        jobs_.clear();
        for (int i = 0; i < count; ++i) {
            const RowsView<SoftBit> rows{soft_[i * streams_], soft_.view().stride};
            matcher->restore(jobs[i].soft, rows);
            jobs_.push_back({rows, decided_[i], false,
                             jobs[i].extrinsic != nullptr ? rows : RowsView<SoftBit>{}});
        }
        decoder_.decode(shape, rule, jobs_);
        for (int i = 0; i < count; ++i) {
            std::copy_n(decided_[i] + shape.filler_bits / 8, block.message_bytes, jobs[i].message);
            if (jobs[i].extrinsic != nullptr && !jobs_[i].crc_ok) {
                collect_extrinsic(matcher->buffer(), block.bits, jobs_[i], jobs[i].extrinsic);
            }
        }
    }

private:
    /// The filler is left out of d0 and d1.
    static CodeBlock block_of(int bits, int filler)
    {
        return {(bits - filler) / 8, bits, 3 * (bits + 4) - 2 * filler};
    }

    BlockShape shape_of(CodeBlock block) const
    {
        return {block.bits, block.bits - 8 * block.message_bytes, streams_};
    }

    static void collect_extrinsic(const CircularBuffer& buffer, int bits, const DecodeJob& job,
                                  SoftBit* out)
    {
        const unsigned stream_bits = bits + 4;
        std::ranges::transform(buffer.source(), out, [&](unsigned index) {
            const auto bit = static_cast<int>(index % stream_bits);
            return bit < bits ? job.extrinsic[static_cast<int>(index / stream_bits)][bit] : 0;
        });
    }

    int streams_;
    TurboEncoder encoder_;
    TurboDecoder decoder_;
    std::vector<uint8_t> padded_;
    std::vector<uint8_t> planes_;
    Rows<SoftBit> soft_;
    Rows<uint8_t> decided_;
    std::vector<DecodeJob> jobs_;
};

class RateOneFifthCode : public TurboCode {
public:
    RateOneFifthCode() : TurboCode(5) {}

    std::vector<CodeBlock> segment(int bytes) const override
    {
        if (8 * bytes != kLongBlockBits) {
            require_turbo_block_size(8 * bytes);
        }
        return {{bytes, 8 * bytes, 5 * 8 * bytes}};
    }

    int fitting_bytes(int bits) const override
    {
        return (bits >= kLongBlockBits ? kLongBlockBits : size_within(bits)) / 8;
    }
};

} // namespace

std::unique_ptr<ChannelCode> make_turbo_code() { return std::make_unique<TurboCode>(); }

std::unique_ptr<ChannelCode> make_rate_one_fifth_code()
{
    return std::make_unique<RateOneFifthCode>();
}

} // namespace gr::mimo_harq
