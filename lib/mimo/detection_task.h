// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mimo/linear_equaliser.h"

#include <vector>

namespace gr::mimo_harq {

/// For each layer, a plane of LLRs for each bit, by element.
using LayerLlrs = std::array<Rows<float>, kMaxLayers>;

/// Extrinsic LLRs are wanted for the `active` layers over `range`. The others carry nothing, or
/// have been cancelled. The range may be overrun.
struct DetectionTask {
    MatchedFilter& filter;
    ElementRange range;
    LayerSet active;
    std::array<int, kMaxLayers> bits_per_symbol;
    LayerLlrs& llr;
    const LayerLlrs* prior = nullptr;
    /// All that is known of each bit, which soft cancellation uses in place of the prior.
    const LayerLlrs* belief = nullptr;
};

/// Detects several layers at once, soft in and soft out.
class JointDetector {
public:
    virtual ~JointDetector() = default;
    virtual void detect(const DetectionTask& task) = 0;
};

/// The tree searches work on real numbers: each axis of each layer is a dimension.
struct Dimension {
    int layer;
    Sample direction; ///< the symbol is the sum of level x direction
    int bits;
    int first_plane;                          ///< its bits are in every second plane from here
    std::array<float, kMaxAxisLevels> levels; ///< by label, whose first bit is on top

    int labels() const { return 1 << bits; }
    int plane(int bit) const { return first_plane + 2 * bit; }
    unsigned bit_of(unsigned label, int bit) const { return label >> (bits - 1 - bit) & 1U; }
};

constexpr int kMaxDimensions = 2 * kMaxLayers;

std::vector<Dimension> dimensions_of(const DetectionTask& task);

} // namespace gr::mimo_harq
