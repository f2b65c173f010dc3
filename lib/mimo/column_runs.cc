// SPDX-License-Identifier: GPL-3.0-or-later
#include "mimo/column_runs.h"

namespace gr::mimo_harq {

void ColumnRuns::add(std::span<const ElementRange> of_symbol)
{
    if (std::ranges::any_of(of_symbol, [](ElementRange run) { return run.count >= kShortRun; })) {
        for (const ElementRange run : of_symbol) {
            runs.push_back({elements(), run.first, run.count});
        }
        return;
    }
    std::vector<int> own;
    for (const ElementRange run : of_symbol) {
        for (int column = run.first; column < run.end(); ++column) {
            own.push_back(column);
        }
    }
    if (own.empty()) {
        return;
    }
    const auto first = std::ranges::search(extra_columns, own).begin() - extra_columns.begin();
    if (first == std::ssize(extra_columns)) {
        extra_columns.insert(extra_columns.end(), own.begin(), own.end());
    }
    runs.push_back({elements(), columns + static_cast<int>(first), static_cast<int>(own.size())});
}

} // namespace gr::mimo_harq
