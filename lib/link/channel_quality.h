// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "control/grant_rules.h"
#include "mimo/detection_method.h"

#include <vector>

namespace gr::mimo_harq {

struct LayerQuality {
    std::vector<float> post_sinr_db;   ///< by layer
    std::vector<float> linear_sinr_db; ///< on request
    std::vector<float> alone_sinr_db;  ///< on request
    std::vector<int> order;            ///< the layers as they would be decoded
};

/// The SINR after detection that each layer would have with all of them sent at equal power,
/// whatever the frame carried. It is measured on a sample of the frame's elements.
class ChannelQuality {
public:
    /// With a successive method, each layer is taken to be free of those decoded before it, but
    /// for those that share a block with it.
    LayerQuality measure(const Grant& grant, const MatchedFilter& frame, DetectionMethod method);

private:
    void take_sample(const MatchedFilter& frame);
    float sinr(int layer, LayerSet interferers, Nulling nulling);

    MatchedFilter filter_;
    EqualisedRow equalised_;
};

} // namespace gr::mimo_harq
