// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/ldpc/ldpc_code.h"

#include "coding/soft_bits.h"
#include "fec/ldpc/ldpc_decoder.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace gr::mimo_harq {
namespace {

static_assert(kSoftBitScale == 2 * kBeliefScale, "to_beliefs() halves the soft bits");

/// The link counts the turbo code's iterations, which do more each.
constexpr int kIterationsEach = 3;
constexpr int8_t kKnownZero = 127;
constexpr int kCrcBits = 8 * kCrcBytes;

int divide_up(int a, int b) { return (a + b - 1) / b; }

void unpack(const uint8_t* bytes, int count, uint8_t* bits)
{
    for (int i = 0; i < count; ++i, bits += 8) {
        const uint64_t spread = (bytes[i] * uint64_t{0x8040201008040201} >> 7) & 0x0101010101010101;
        std::memcpy(bits, &spread, sizeof spread);
    }
}

std::shared_ptr<const LiftedGraph> graph_of(int base_graph, int bits)
{
    const auto [size, rest] = std::div(bits, message_columns(base_graph));
    return lifted_graph(base_graph, rest == 0 ? size : 0);
}

class LdpcCode : public ChannelCode {
public:
    explicit LdpcCode(int base_graph) : base_graph_(base_graph) {}

    /// Clause 5.2.2. Where the bytes do not divide evenly, which the standard's sizes always do,
    /// the last blocks have one more.
    std::vector<CodeBlock> segment(int bytes) const override
    {
        const int count = count_for(8 * bytes);
        const int with_checks = bytes + (count > 1 ? count * kCrcBytes : 0);
        const int used_columns = base_graph_ == 1  ? 22
                                 : 8 * bytes > 640 ? 10
                                 : 8 * bytes > 560 ? 9
                                 : 8 * bytes > 192 ? 8
                                                   : 6;
        const int z = *std::ranges::lower_bound(
            lifting_sizes(), divide_up(8 * divide_up(with_checks, count), used_columns));
        std::vector<CodeBlock> blocks;
        for (int index = 0; index < count; ++index) {
            const int own = (with_checks + index) / count;
            blocks.push_back({own, message_columns(base_graph_) * z,
                              8 * own + (check_rows(base_graph_) - kPuncturedColumns) * z});
        }
        return blocks;
    }

    int fitting_bytes(int bits) const override
    {
        const int count = divide_up(bits, largest_bits());
        return count <= 1 ? bits / 8 : count * (bits / count / 8 - kCrcBytes);
    }

    void encode(CodeBlock block, const uint8_t* message, int start, int count,
                uint8_t* buffer) override
    {
        const auto graph = graph_of(base_graph_, block.bits);
        const int punctured = kPuncturedColumns * graph->z;
        const int systematic = 8 * block.message_bytes - punctured;
        const int parity = std::max(std::min(start + count, block.buffer_bits) - systematic, 0);
        word_.resize(1UL * graph->columns() * graph->z);
        unpack(message, block.message_bytes, word_.data());
        std::fill(word_.begin() + 8L * block.message_bytes, word_.begin() + block.bits, 0);
        add_parity(*graph, graph->message_columns + divide_up(parity, graph->z), word_.data());
        std::copy_n(&word_[block.bits], parity, std::copy_n(&word_[punctured], systematic, buffer));
    }

    void decode(CodeBlock block, const DecodeRule& rule, std::span<const BlockJob> jobs) override
    {
        for (const BlockJob& job : jobs) {
            decode_one(block, rule, job);
        }
    }

private:
    int largest_bits() const { return message_columns(base_graph_) * kLargestLifting; }
    int count_for(int bits) const
    {
        return bits <= largest_bits() ? 1 : divide_up(bits, largest_bits() - kCrcBits);
    }

    void decode_one(CodeBlock block, const DecodeRule& rule, const BlockJob& job)
    {
        const auto graph = graph_of(base_graph_, block.bits);
        const int punctured = kPuncturedColumns * graph->z;
        const int systematic = 8 * block.message_bytes - punctured;
        beliefs_.resize(1, graph->columns() * graph->z + kBeliefSlack);
        int8_t* word = beliefs_[0];
        std::fill_n(word, punctured, 0);
        to_beliefs(job.soft, systematic, word + punctured);
        std::fill(word + punctured + systematic, word + block.bits, kKnownZero);
        to_beliefs(job.soft + systematic, block.buffer_bits - systematic, word + block.bits);
        heard_.assign(word, word + (job.extrinsic != nullptr ? beliefs_.length() : 0));
        const auto passes = [&] {
            pack_decisions(word, 8 * block.message_bytes, job.message);
            return rule.crc && crc24(*rule.crc, std::span(job.message, block.message_bytes)) == 0;
        };
        decoder_.decode(*graph, beliefs_, kIterationsEach * rule.iterations,
                        job.extrinsic != nullptr, passes);
        passes();
        for (int i = 0; job.extrinsic != nullptr && i < block.buffer_bits; ++i) {
            const int place = i < systematic ? i + punctured : i - systematic + block.bits;
            job.extrinsic[i] = static_cast<SoftBit>(2 * (heard_[place] - word[place]));
        }
    }

    int base_graph_;
    LdpcDecoder decoder_;
    std::vector<uint8_t> word_;
    Rows<int8_t> beliefs_;
    std::vector<int8_t> heard_;
};

} // namespace

std::unique_ptr<ChannelCode> make_ldpc_code(int base_graph)
{
    return std::make_unique<LdpcCode>(base_graph);
}

int ldpc_coded_bits(int base_graph, int bits) { return graph_of(base_graph, bits)->coded_bits(); }

void encode_ldpc_word(int base_graph, const uint8_t* message, int bits, uint8_t* coded)
{
    const auto graph = graph_of(base_graph, bits);
    std::vector<uint8_t> word(1UL * graph->columns() * graph->z);
    std::transform(message, message + bits, word.begin(), [](uint8_t byte) { return byte & 1; });
    add_parity(*graph, graph->columns(), word.data());
    std::copy(word.end() - graph->coded_bits(), word.end(), coded);
}

void decode_ldpc_words(int base_graph, const float* llr, int64_t blocks, int bits, int iterations,
                       bool early_stop, uint8_t* messages)
{
    const auto graph = graph_of(base_graph, bits);
    const int coded = graph->coded_bits();
    const int punctured = kPuncturedColumns * graph->z;
    thread_local LdpcDecoder decoder;
    Rows<int8_t> words;
    Rows<SoftBit> soft(1, coded + kBeliefSlack);
    std::vector<float> padded(coded + kSlack);
    for (int64_t first = 0; first < blocks; first += words.rows()) {
        words.resize(
            static_cast<int>(std::min<int64_t>(LdpcDecoder::batch_size(graph->z), blocks - first)),
            punctured + coded + kBeliefSlack);
        for (int block = 0; block < words.rows(); ++block) {
            const float* own = llr + (first + block) * coded;
            // The kernel reads a little past the end, where another block follows all but the last.
            if (first + block + kSlack / coded + 1 >= blocks) {
                own = std::copy_n(own, coded, padded.data()) - coded;
            }
            std::fill_n(soft[0], coded, 0);
            add_soft_bits(own, kSoftBitScale, nullptr, coded, soft[0]);
            std::fill_n(words[block], punctured, 0);
            to_beliefs(soft[0], coded, words[block] + punctured);
        }
        bool is_first = true;
        const auto settled = [&] {
            uint8_t changes = std::exchange(is_first, false) ? 1 : 0;
            for (int block = 0; block < words.rows(); ++block) {
                uint8_t* __restrict out = messages + (first + block) * bits;
                const int8_t* __restrict word = words[block];
                for (int i = 0, count = bits; i < count; ++i) {
                    const uint8_t bit = word[i] <= 0 ? 1 : 0;
                    changes |= std::exchange(out[i], bit) ^ bit;
                }
            }
            return changes == 0;
        };
        decoder.decode(*graph, words, iterations, false,
                       early_stop ? settled : std::function<bool()>());
        settled();
    }
}

} // namespace gr::mimo_harq
