// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "control/grant_rules.h"

namespace gr::mimo_harq {

/// Zeros that go out in their turn among the frames. A burst of any number of frames lies between
/// one that opens it and one that closes it.
struct Silence {
    int samples = 0;
    std::optional<RadioTime> opens_burst_at;
    bool closes_burst = false;
};

} // namespace gr::mimo_harq
