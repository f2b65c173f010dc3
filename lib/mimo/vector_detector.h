// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mimo/detection_method.h"

#include <span>

namespace gr::mimo_harq {

/// LLR planes for each layer.
using LayerLlrs = std::array<Rows<float>, kMaxLayers>;

/// Detection with no decoder in the loop, so SIC cancels hard decisions, layer 0 first.
class VectorDetector {
public:
    explicit VectorDetector(DetectionMethod method) : method_(method) {}

    /// Extrinsic LLRs of every element. `prior` may be null.
    void detect(const Observation& observation, std::span<const int> bits_per_symbol,
                const LayerLlrs* prior, LayerLlrs& llr);

private:
    void cancel_decisions(int layer, const Rows<float>& llr, const Rows<float>* prior);

    DetectionMethod method_;
    MatchedFilter filter_;
    EqualisedRow equalised_;
    std::vector<uint8_t> bits_;
    SymbolRows decisions_;
};

} // namespace gr::mimo_harq
