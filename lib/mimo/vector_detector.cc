// SPDX-License-Identifier: GPL-3.0-or-later
#include "mimo/vector_detector.h"

#include "mimo/near_ml.h"
#include "mimo/prior_demapper.h"
#include "support/require.h"

#include <bit>

namespace gr::mimo_harq {

VectorDetector::VectorDetector(DetectionMethod method, SearchLimits limits)
    : method_(method), limits_(limits)
{
    require(limits.llr_clip > 0 && limits.node_budget > 0,
            "llr_clip and node_budget must be above 0");
}

void VectorDetector::detect(const DetectionTask& task)
{
    // On one layer, the linear detector is exact.
    const Search search = std::popcount(task.active) > 1 || method_.search == Search::Sphere
                              ? method_.search
                              : Search::None;
    if (search == Search::Sphere) {
        search_sphere(task, limits_);
    } else if (search == Search::NearMl) {
        search_near_ml(task);
    } else {
        detect_linearly(task);
    }
}

void VectorDetector::detect_linearly(const DetectionTask& task)
{
    const auto [first, count] = task.range;
    const bool softly = method_.search == Search::SoftCancellation && task.belief != nullptr;
    if (softly) {
        expect(task);
    }
    equalised_.resize(count);
    for (LayerSet rest = task.active; rest != 0; rest &= rest - 1) {
        const int layer = std::countr_zero(rest);
        if (softly) {
            equalise(task.filter, layer, task.active, soft_, task.range, equalised_, 0);
        } else {
            equalise(task.filter, layer, method_.successive ? rest : task.active, method_.nulling,
                     task.range, equalised_, 0);
        }
        const Llrs llr = task.llr[layer].view() + first;
        if (task.prior != nullptr) {
            demap_with_priors(equalised_.view(), task.bits_per_symbol[layer], count,
                              (*task.prior)[layer].view() + first, llr);
        } else {
            demap_symbols(equalised_.view(), task.bits_per_symbol[layer], count, llr);
        }
        if (method_.successive && !std::has_single_bit(rest)) {
            cancel_decisions(task, layer);
        }
    }
}

void VectorDetector::expect(const DetectionTask& task)
{
    const auto [first, count] = task.range;
    soft_.mean.resize(task.filter.layers(), task.filter.elements());
    soft_.variance.resize(task.filter.layers(), task.filter.elements());
    for (LayerSet rest = task.active; rest != 0; rest &= rest - 1) {
        const int layer = std::countr_zero(rest);
        expect_symbols((*task.belief)[layer].view() + first, task.bits_per_symbol[layer], count,
                       soft_.mean[layer] + first, soft_.variance[layer] + first);
    }
}

void VectorDetector::cancel_decisions(const DetectionTask& task, int layer)
{
    const auto [first, count] = task.range;
    bits_.resize(task.bits_per_symbol[layer] * count + kSlack);
    for (int bit = 0; bit < task.bits_per_symbol[layer]; ++bit) {
        for (int i = 0; i < count; ++i) {
            const float prior = task.prior != nullptr ? (*task.prior)[layer][bit][first + i] : 0;
            bits_[bit * count + i] = task.llr[layer][bit][first + i] + prior > 0 ? 1 : 0;
        }
    }
    soft_.mean.resize(1, count);
    map_symbols(bits_.data(), task.bits_per_symbol[layer], count, soft_.mean[0]);
    task.filter.cancel(layer, task.active, task.range, soft_.mean[0]);
}

} // namespace gr::mimo_harq
