// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mimo/detection_method.h"
#include "mimo/sphere_search.h"

namespace gr::mimo_harq {

/// Every method, soft in and soft out. There is no decoder here, so SIC cancels hard decisions,
/// layer 0 first, and changes the task's filter.
class VectorDetector {
public:
    VectorDetector(DetectionMethod method, SearchLimits limits);

    void detect(const DetectionTask& task);

private:
    void detect_linearly(const DetectionTask& task);
    void expect(const DetectionTask& task);
    void cancel_decisions(const DetectionTask& task, int layer);

    DetectionMethod method_;
    SearchLimits limits_;
    EqualisedRow equalised_;
    SoftSymbols soft_;
    std::vector<uint8_t> bits_;
};

} // namespace gr::mimo_harq
