// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "control/grant_rules.h"

#include <memory>

namespace gr::mimo_harq {

/// Zeros that go out in their turn among the frames. A burst of any number of frames lies between
/// one that opens it and one that closes it.
struct Silence {
    int samples = 0;
    std::optional<RadioTime> opens_burst_at;
    bool closes_burst = false;
    /// A frame's place in the encoder's pool, so that silence feels back-pressure too.
    std::shared_ptr<void> ticket{};
};

} // namespace gr::mimo_harq
