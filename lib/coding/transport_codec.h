// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/rate_matcher.h"
#include "coding/turbo_decoder.h"
#include "coding/turbo_encoder.h"
#include "mimo/constellation.h"

#include <span>
#include <vector>

// A transport block to constellation symbols and back.
//
// CRC, segmentation, turbo code and rate matching follow TS 36.212 clauses 5.1.1 to 5.1.4. Each
// code block then fills its own run of n symbols, bit i going to bit i / n of symbol i mod n, so
// that systematic bits take the best-protected places (as in TS 38.212 clause 5.4.2.2).
namespace gr::mimo_harq {

/// One transmission of a transport block.
struct Transmission {
    int bits_per_symbol;
    int symbols;
    int buffer_start; ///< in every code block's CircularBuffer
    uint64_t scrambling_seed;
    Code code = Code::Turbo;
};

class TransportEncoder {
public:
    /// Writes transmission.symbols symbols, overrunning them.
    void encode(std::span<const uint8_t> payload, const Transmission& transmission, Symbols out);

    /// The same up to rate matching: the unpacked bits of each code block in turn, unscrambled.
    void match_rate(std::span<const uint8_t> payload, const Transmission& transmission,
                    uint8_t* out);

    /// One code block's circular buffer, unpacked and good for `count` bits from `start` on.
    std::span<const uint8_t> encode_block(BlockShape shape, std::span<const uint8_t> block,
                                          int start, int count);

private:
    template <class Consumer>
    void for_each_block(std::span<const uint8_t> payload, const Transmission& transmission,
                        Consumer consume);

    TurboEncoder turbo_;
    std::vector<uint8_t> content_;
    std::vector<uint8_t> block_;
    std::vector<uint8_t> planes_;
    Rows<uint8_t> buffer_;
    Rows<uint8_t> scrambled_;
};

/// All that has been heard of one transport block: a circular buffer of soft bits per code block.
class SoftBuffer {
public:
    /// Sizes the buffer and zeroes it.
    void reset(int payload_bytes, Code code = Code::Turbo);

    /// Whether the soft bits hold less information than the payload has, so that no decoder could
    /// succeed. It is an estimate from a sample of them, and trusts their scale.
    bool hopeless() const;

    int payload_bytes() const { return payload_bytes_; }
    Code code() const { return code_; }
    std::size_t memory_bytes() const { return bits_.capacity() * sizeof(SoftBit); }
    SoftBit* block(int index) { return &bits_[index * stride_]; }
    const SoftBit* block(int index) const { return &bits_[index * stride_]; }

private:
    std::vector<SoftBit> bits_;
    std::size_t stride_ = 0;
    int payload_bytes_ = 0;
    Code code_ = Code::Turbo;
};

/// The first code blocks of a transport block, which passed their CRCs in an earlier try.
struct DecodedPrefix {
    int blocks = 0;
    std::vector<uint8_t> content;
};

class TransportDecoder {
public:
    /// Adds a transmission to what `soft` holds: Chase combining and incremental redundancy alike.
    void combine(Equalised symbols, const Transmission& transmission, SoftBuffer& soft);

    void combine(ConstLlrs llr, const Transmission& transmission, SoftBuffer& soft);

    /// True, with `payload` filled, if every CRC holds. It gives up at the first code block that
    /// fails, unless `guess` asks for the likeliest payload all the same, or `extrinsic` for what
    /// the code says of each soft bit.
    bool decode(const SoftBuffer& soft, int iterations, std::vector<uint8_t>& payload,
                bool guess = false, SoftBuffer* extrinsic = nullptr);

    /// The same, from where the last try stopped. A failure adds to `prefix`.
    bool resume(const SoftBuffer& soft, int iterations, DecodedPrefix& prefix,
                std::vector<uint8_t>& payload);

    /// For iterative detection. `soft` holds this transmission's `llr` with whatever else was
    /// heard. The prior of each of its bits is all that is known of it but that one LLR.
    static void feed_back(const SoftBuffer& soft, const SoftBuffer& extrinsic,
                          const Transmission& transmission, ConstLlrs llr, Llrs prior);

private:
    /// Decodes as many blocks from `first` on as go at once, into jobs_.
    std::shared_ptr<const RateMatcher> decode_batch(const SoftBuffer& soft,
                                                    const Segmentation& segmentation, int first,
                                                    int iterations, bool extrinsic);
    void write_extrinsic(const RateMatcher& matcher, BlockShape shape, const DecodeJob& job,
                         SoftBit* out);

    TurboDecoder turbo_;
    TransportEncoder encoder_;
    Rows<SoftBit> streams_;
    Rows<float> llr_;
    Rows<uint8_t> blocks_;
    std::vector<DecodeJob> jobs_;
};

} // namespace gr::mimo_harq
