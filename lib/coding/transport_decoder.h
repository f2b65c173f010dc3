// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/rate_matcher.h"
#include "coding/soft_buffer.h"
#include "coding/transport_encoder.h"
#include "coding/turbo_decoder.h"
#include "mimo/constellation.h"

namespace gr::mimo_harq {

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
