// SPDX-License-Identifier: GPL-3.0-or-later
#include "combining/data_aided.h"

#include "support/vector_math.h"

#include <numeric>

namespace gr::mimo_harq {
namespace {

/// Of a column's weight in the estimate, for each column of distance. It suits up to EVA.
constexpr float kDecay = 0.85F;
/// How many columns' worth of noise that averages.
constexpr float kColumnsAveraged = 2 * (1 + kDecay) / (1 - kDecay);
/// The estimate is not worth its time if less of it than this is the coupling.
constexpr float kLeastTrust = 0.05F;
constexpr int kSampledElements = 256;

} // namespace

void DataAidedCanceller::begin(std::shared_ptr<const FrameLayout> layout, float error)
{
    layout_ = std::move(layout);
    error_ = error;
}

template <class Visitor>
void DataAidedCanceller::for_each_run(ElementRange range, Visitor visit) const
{
    for (const ColumnRun whole : layout_->runs.overlapping(range)) {
        const ColumnRun run = whole.clipped_to(range);
        if (run.count >= ColumnRuns::kShortRun && run.column < layout_->runs.columns) {
            visit(run.column, run.element, run.count);
        }
    }
}

void DataAidedCanceller::refine(MatchedFilter& filter, LayerSet others, ElementRange range,
                                ConstSymbols symbols, float gain)
{
    if (!layout_) {
        return;
    }
    const Comb comb = layout_->combs[0];
    const int columns = comb.column(comb.count);
    const float depth = static_cast<float>(range.count) / static_cast<float>(columns);
    const int sampled = std::min({range.count, kSampledElements, filter.places()});
    const int first_place = std::min(filter.place_of(range.first), filter.places() - sampled);
    for (int other = 0; other < filter.layers(); ++other) {
        if ((others >> other & 1U) == 0) {
            continue;
        }
        const Symbols z = filter.output(other);
        const float* strength = filter.diagonal(other) + first_place;
        const float wanted = error_ * gain * gain * std::reduce(strength, strength + sampled);
        const float noise = energy(z + range.first, sampled) / (depth * kColumnsAveraged);
        const float trust = wanted / (wanted + noise);
        if (!(trust > kLeastTrust)) {
            continue;
        }
        coupling_.resize(2, columns);
        coupling_.clear();
        for_each_run(range, [&](int column, int element, int count) {
            add_products(symbols + (element - range.first), z + element, true, count,
                         coupling_[0] + column);
        });
        sum_nearby(coupling_[0], kDecay, columns, coupling_[1]);
        scale(coupling_[1], -trust * (1 - kDecay) / (1 + kDecay) / depth, columns, coupling_[1]);
        for_each_run(range, [&](int column, int element, int count) {
            add_products(symbols + (element - range.first), coupling_[1] + column, false, count,
                         z + element);
        });
    }
}

} // namespace gr::mimo_harq
