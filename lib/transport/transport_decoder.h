// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/transmission.h"
#include "fec/code_table.h"
#include "mimo/constellation.h"
#include "transport/soft_buffer.h"

namespace gr::mimo_harq {

constexpr int kMaxIterations = 64;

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
    /// For one task.
    struct Scratch {
        Coders coders;
        Rows<float> llr;
        Rows<uint8_t> code_word;
        std::vector<BlockJob> jobs;
    };

    /// Decodes the blocks from `first` on into messages_, and returns the first that fails. Unless
    /// `all` are wanted, those after it may be left out.
    int decode_blocks(const SoftBuffer& soft, int first, int iterations, bool all,
                      SoftBuffer* extrinsic);
    static void write_certainty(const SoftBuffer& soft, int block, const BlockJob& job,
                                Scratch& scratch);

    std::vector<Scratch> scratch_;
    Rows<float> in_order_;
    Rows<uint8_t> messages_;         ///< by block
    std::vector<SymbolRun> batches_; ///< of blocks
};

} // namespace gr::mimo_harq
