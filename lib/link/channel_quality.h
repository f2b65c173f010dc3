// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mimo/detection_method.h"

#include <vector>

namespace gr::mimo_harq {

/// The SINR after detection that each layer would have with all of them sent at equal power,
/// whatever the frame carried. It is measured on a sample of the frame's elements.
class ChannelQuality {
public:
    /// With a successive method, each layer is taken to be free of those before it.
    std::vector<float> post_sinr_db(const Observation& observation, DetectionMethod method);

private:
    Observation sample_;
    MatchedFilter filter_;
    EqualisedRow equalised_;
};

} // namespace gr::mimo_harq
