// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mimo/detection_task.h"
#include "support/require.h"

#include <limits>

namespace gr::mimo_harq {

struct SearchLimits {
    /// Extrinsic LLRs are clipped here, which lets the search prune far more.
    float llr_clip = std::numeric_limits<float>::infinity();
    /// For each vector. A bit whose other value was not reached by then gets the clip.
    int node_budget = std::numeric_limits<int>::max();

    const SearchLimits& checked() const
    {
        require(llr_clip > 0 && node_budget > 0, "llr_clip and node_budget must be above 0");
        return *this;
    }
};

/// Max-log detection by a single depth-first tree search, exact but for the limits.
///
/// The tree comes from a sorted factorisation of H^H H + I, the equivalent of a sorted MMSE QR.
/// The I makes it exist for any H, and each level's cost takes it off again. Children are visited
/// best first, so the first leaf, which sets the radius, is the Babai point.
void search_sphere(const DetectionTask& task, SearchLimits limits);

} // namespace gr::mimo_harq
