// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mimo_harq/api.h>

#include <complex>
#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <string>

namespace gr::mimo_harq {

/// Vectors y = h x + n, where n is white and of unit variance and x has unit power.
///
/// Cancellation and combining have been done, so y and h are not what the antennas had. They are a
/// sufficient statistic for the layers that are left: h is upper triangular, as after a QR
/// decomposition.
struct DetectionBatch {
    int vectors;
    int antennas;
    int width;                              ///< the largest of bits_per_symbol
    std::span<const int> bits_per_symbol;   ///< [layer]
    std::span<const std::complex<float>> y; ///< [vector][antenna]
    std::span<const std::complex<float>> h; ///< [vector][antenna][layer]
    std::span<const float> prior;           ///< as `llr`, or empty
    std::span<float> llr;                   ///< [vector][layer][width]
};

/// A MIMO detector of one's own. An exception stops the link.
class MIMO_HARQ_API Detector {
public:
    virtual ~Detector() = default;

    /// Fills the extrinsic LLRs, log P(1) / P(0). NaN counts as zero.
    virtual void detect(const DetectionBatch& batch) = 0;
};

struct DetectorSettings {
    std::string method = "mmse-sic"; ///< or zf, mmse, zf-sic, mmse-pic, sphere, near-ml
    /// If it is set, this detects. `method` then says only whether each decoded block is cancelled
    /// before the next is detected, and how the reported SINRs are reckoned.
    std::function<std::unique_ptr<Detector>()> make_own{};
    int antennas = 0;           ///< the least that an own detector's batches have
    int user = 0;               ///< other users' allocations count as interference
    int iterations = 8;         ///< of the decoder, at most
    int passes = 1;             ///< of detection and decoding, at most
    float llr_clip = 12;        ///< of the sphere detector
    int node_budget = 1000;     ///< of the sphere detector, for each vector
    int list_size = 500;        ///< of the space-time decoder
    bool cancel_errors = false; ///< SIC also cancels blocks that fail their CRC
    /// Decode failed blocks to the end, so that bit errors can be counted.
    bool keep_guesses = false;
    std::size_t soft_store_bytes = std::size_t{64} << 20;
    int threads = 1; ///< 0 is every core. The results are the same with any number
};

} // namespace gr::mimo_harq
