// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "combining/allocation_encoder.h"
#include "combining/data_aided.h"
#include "grid/frames.h"
#include "mimo/detection_task.h"

namespace gr::mimo_harq {

/// A frame's layers as the detector peels them apart. Allocations are named by their index.
class LayerSeparator {
public:
    /// Both must outlive the calls that follow.
    void begin(const ReceivedFrame& received, const MatchedFilter& frame);

    /// An allocation's symbols, in their order, against every allocation not yet cancelled.
    Equalised separate(int index, Nulling nulling);

    /// Detects all that is not yet cancelled at once. The priors are zero but for set_prior().
    void detect_jointly(JointDetector& detector, ElementRange within);

    /// An allocation's LLRs from that detection, in its symbols' order.
    void take_llrs(int index, Rows<float>& llr, bool with_prior = false) const;

    /// For the next detect_jointly(). `llr` is what take_llrs() gave.
    void set_prior(int index, ConstLlrs llr, ConstLlrs prior);

    /// With a G for each element.
    MatchedFilter& filter()
    {
        filter_.unshare_gram();
        return filter_;
    }
    std::size_t memory_bytes() const { return filter_.memory_bytes(); }
    /// For a filter that no longer holds one frame alone.
    void forget_layout() { data_aided_.begin(nullptr, 0); }

    /// Takes the other's frame as it stands, for separate() and cancel(). `grant` is a copy of its.
    void take_over(LayerSeparator& other, const Grant& grant);

    /// Each code block's mutual information in an allocation, in bits, were the allocations before
    /// it cancelled.
    std::vector<float> promised_bits(int index, int code_blocks, Nulling nulling);

    /// Takes out an allocation, given its symbols on each layer. Symbols that are not `certain`
    /// leave unknown interference behind, which later calls of separate() measure.
    void cancel(int index, const AllocationEncoder& symbols, bool certain);

private:
    /// A range in which no layer changes hands.
    struct Segment {
        ElementRange elements;
        LayerSet active;
        std::array<int, kMaxLayers> bits_per_symbol;
    };

    /// Into layer_, which starts at the element `origin`.
    void equalise_layer(int layer, LayerSet interferers, Nulling nulling, ElementRange range,
                        int origin);

    /// Calls visit(layer, bit, element, index among its symbols) for each of an allocation's bits.
    template <class Visitor>
    void for_each_symbol(const Allocation& allocation, Visitor visit) const;

    const Grant* grant_ = nullptr;
    std::vector<Segment> segments_;
    bool spoiled_ = false;
    MatchedFilter filter_;
    SharedEqualiser shared_;
    DataAidedCanceller data_aided_;
    bool has_priors_ = false;
    LayerLlrs llr_;
    LayerLlrs prior_;
    LayerLlrs belief_;
    EqualisedRow layer_;
    EqualisedRow merged_;
};

} // namespace gr::mimo_harq
