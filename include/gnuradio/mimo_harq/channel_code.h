// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mimo_harq/api.h>

#include <compare>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace gr::mimo_harq {

/// A code's number in the header. 0 is the turbo code, and kFirstOwnCode to 15 are free.
enum class Code : uint8_t {};
constexpr int kFirstOwnCode = 13;
constexpr int kCodeNumbers = 16;

/// log P(1) / P(0) in fixed point, with kSoftBitScale steps in one unit.
using SoftBit = int16_t;
constexpr float kSoftBitScale = 16.0F;

/// The generators of TS 36.212 clause 5.1.1, without their x^24 term.
enum class Crc24 : uint32_t { A = 0x864CFB, B = 0x800063 };
constexpr int kCrcBytes = 3;

/// The remainder of `bytes` (first bit in the top of the first byte) times x^24. Zero for a block
/// that ends in its own CRC.
MIMO_HARQ_API uint32_t crc24(Crc24 generator, std::span<const uint8_t> bytes);

struct CodeBlock {
    /// Its share of the payload and the payload's CRC and, unless it is alone, a CRC of its own.
    int message_bytes;
    /// What the encoder takes: the message and any filler.
    int bits;
    /// Of its circular buffer. A transmission is any run of that, and wraps at its end.
    int buffer_bits;

    auto operator<=>(const CodeBlock&) const = default;
};

struct DecodeRule {
    int iterations;
    /// The CRC that ends each message. A decoder may stop as soon as it holds.
    std::optional<Crc24> crc;
    /// Stop once a whole iteration has changed no decision: for blocks that have no known CRC.
    bool stop_when_settled = false;
};

struct BlockJob {
    /// The circular buffer, with all transmissions added up. It is zero where nothing was heard,
    /// and for kSlack places after its end.
    const SoftBit* soft;
    /// Receives the likeliest message. A tie should decide 1, because zeros pass any CRC.
    uint8_t* message;
    /// Unless it is null, a decoder may write what the code says of each soft bit, leaving out that
    /// bit itself. It comes zeroed.
    SoftBit* extrinsic = nullptr;
};

/// A code from messages to circular buffers of bits, and back. The link adds the CRCs, rate
/// matching, scrambling, modulation and soft combining. Each thread has an instance of its own, so
/// it may keep scratch memory; the const methods must need none.
class MIMO_HARQ_API ChannelCode {
public:
    virtual ~ChannelCode() = default;

    /// How a payload and its CRC, `bytes` in all, split into code blocks. Throws
    /// std::invalid_argument if the code cannot carry that size.
    virtual std::vector<CodeBlock> segment(int bytes) const = 0;

    /// The most `bytes` that, with the code blocks' CRCs and no filler, make at most `bits`.
    virtual int fitting_bytes(int bits) const { return bits / 8; }

    /// Fills the circular buffer, a bit in each byte. Only the `count` bits from `start` on,
    /// wrapping, will be read. There is room for 2 kSlack more.
    virtual void encode(CodeBlock block, const uint8_t* message, int start, int count,
                        uint8_t* buffer) = 0;

    /// How many blocks of one size it decodes for the price of one.
    virtual int batch_size(CodeBlock /*block*/) const { return 1; }

    virtual void decode(CodeBlock block, const DecodeRule& rule,
                        std::span<const BlockJob> jobs) = 0;
};

struct OwnCode {
    int number; ///< kFirstOwnCode to 15
    std::string name;
    std::function<std::unique_ptr<ChannelCode>()> make;
};

/// Before any link starts. Throws std::invalid_argument if another code has the number or the name.
MIMO_HARQ_API Code register_code(OwnCode code);

} // namespace gr::mimo_harq

/// Makes a shared library into one that the `code` setting can name.
#define MIMO_HARQ_CHANNEL_CODE(Class, number, name) \
    extern "C" __GR_ATTR_EXPORT void mimo_harq_channel_code(gr::mimo_harq::OwnCode* code) \
    { \
        *code = {number, name, [] { return std::make_unique<Class>(); }}; \
    }
