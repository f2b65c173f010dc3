// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <string>

namespace gr::mimo_harq {

struct DetectorSettings {
    std::string method = "mmse-sic"; ///< or zf, mmse, zf-sic, mmse-pic, sphere, near-ml
    int user = 0;                    ///< other users' allocations count as interference
    int iterations = 8;              ///< of the turbo decoder, at most
    int passes = 1;                  ///< of detection and decoding, at most
    float llr_clip = 12;             ///< of the sphere detector
    int node_budget = 1000;          ///< of the sphere detector, for each vector
    int list_size = 500;             ///< of the space-time decoder
    bool cancel_errors = false;      ///< SIC also cancels blocks that fail their CRC
    bool keep_guesses =
        false; ///< decode failed blocks to the end, so that bit errors can be counted
    std::size_t soft_store_bytes = std::size_t{64} << 20;
};

} // namespace gr::mimo_harq
