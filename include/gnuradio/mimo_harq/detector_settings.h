// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <string>

namespace gr::mimo_harq {

struct DetectorSettings {
    std::string method = "mmse-sic"; ///< zf, mmse, zf-sic or mmse-sic
    int user = 0;                    ///< other users' allocations count as interference
    int iterations = 8;              ///< of the turbo decoder, at most
    bool cancel_errors = false;      ///< SIC also cancels blocks that fail their CRC
    bool keep_guesses =
        false; ///< decode failed blocks to the end, so that bit errors can be counted
    std::size_t soft_store_bytes = std::size_t{64} << 20;
};

} // namespace gr::mimo_harq
