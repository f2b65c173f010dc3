// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mimo_harq/detection.h>

namespace gr::mimo_harq {

struct BitErrors {
    int64_t errors = 0;
    int64_t bits = 0;
};

/// Holds the signs of a detection's soft bits against the coded bits that were sent to `user`.
BitErrors count_detector_errors(const Grant& sent, int user, const Detection& detection);

} // namespace gr::mimo_harq
