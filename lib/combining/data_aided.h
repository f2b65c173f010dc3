// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "grid/frame_layout.h"
#include "mimo/matched_filter.h"

namespace gr::mimo_harq {

/// Uses a decoded block's symbols as pilots for their layer.
///
/// Cancelling them with an estimated channel leaves, in each other layer's z, those symbols times
/// a coupling that is smooth in frequency. Correlating with the symbols measures it.
class DataAidedCanceller {
public:
    /// `error` is as in a ReceivedFrame. Without a layout, refine() does nothing.
    void begin(std::shared_ptr<const FrameLayout> layout, float error);

    /// After MatchedFilter::cancel with the same arguments. `gain` is the symbols' amplitude.
    void refine(MatchedFilter& filter, LayerSet others, ElementRange range, ConstSymbols symbols,
                float gain);

private:
    /// Calls visit(column, element, count) for the long runs within a range of elements.
    template <class Visitor>
    void for_each_run(ElementRange range, Visitor visit) const;

    std::shared_ptr<const FrameLayout> layout_;
    float error_ = 0;
    SymbolRows coupling_; ///< by column: the sums of products, and then the estimate
};

} // namespace gr::mimo_harq
