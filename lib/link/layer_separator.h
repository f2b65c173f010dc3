// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/allocation_encoder.h"

namespace gr::mimo_harq {

/// A frame's layers as the detector peels them apart. Allocations are named by their index.
class LayerSeparator {
public:
    /// The grant must outlive the calls that follow.
    void begin(const Grant& grant, const Observation& observation);

    /// An allocation's symbols, in their order, against every allocation not yet cancelled.
    Equalised separate(int index, Nulling nulling);

    /// Takes out an allocation, given its symbols on each layer. Symbols that are not `certain`
    /// leave unknown interference behind, which later calls of separate() measure.
    void cancel(int index, const AllocationEncoder& symbols, bool certain);

private:
    /// A range in which no layer changes hands.
    struct Segment {
        ElementRange elements;
        LayerSet active;
    };

    const Grant* grant_ = nullptr;
    std::vector<Segment> segments_;
    bool spoiled_ = false;
    MatchedFilter filter_;
    EqualisedRow layer_;
    EqualisedRow merged_;
};

} // namespace gr::mimo_harq
