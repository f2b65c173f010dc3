// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mimo/detection_task.h"

namespace gr::mimo_harq {

enum class Cancellation : uint8_t {
    None,
    /// Of hard decisions, layer 0 first, since there is no decoder here. It changes the filter.
    Successive,
    /// Of each symbol's mean, given the task's beliefs.
    Soft,
};

class LinearDetector : public JointDetector {
public:
    explicit LinearDetector(Nulling nulling = Nulling::Mmse,
                            Cancellation cancellation = Cancellation::None)
        : nulling_(nulling), cancellation_(cancellation)
    {
    }

    void detect(const DetectionTask& task) override;

private:
    void expect(const DetectionTask& task);
    void cancel_decisions(const DetectionTask& task, int layer);

    Nulling nulling_;
    Cancellation cancellation_;
    EqualisedRow equalised_;
    SoftSymbols soft_;
    std::vector<uint8_t> bits_;
};

} // namespace gr::mimo_harq
