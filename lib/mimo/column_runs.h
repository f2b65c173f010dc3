// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mimo_harq/grant.h>

#include <algorithm>
#include <span>
#include <vector>

namespace gr::mimo_harq {

/// Data elements that lie on neighbouring subcarriers of one symbol.
struct ColumnRun {
    int element;
    int column;
    int count;

    int end() const { return element + count; }

    ColumnRun clipped_to(ElementRange range) const
    {
        const int first = std::max(element, range.first);
        return {first, column + first - element, std::min(end(), range.end()) - first};
    }
};

/// Where all of a frame's data elements lie.
struct ColumnRuns {
    /// Runs shorter than this are slow to visit. Where a symbol has no others, as between pilots,
    /// its elements make one run on extra columns, which repeat the true ones.
    static constexpr int kShortRun = 8;

    /// For each symbol in turn.
    void add(std::span<const ElementRange> of_symbol);

    std::span<const ColumnRun> overlapping(ElementRange range) const
    {
        return {std::ranges::upper_bound(runs, range.first, {}, &ColumnRun::end),
                std::ranges::lower_bound(runs, range.end(), {}, &ColumnRun::element)};
    }
    int elements() const { return runs.empty() ? 0 : runs.back().end(); }

    int columns = 0;
    std::vector<int> extra_columns{}; ///< the true column of each
    std::vector<ColumnRun> runs{};
};

} // namespace gr::mimo_harq
