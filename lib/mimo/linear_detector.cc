// SPDX-License-Identifier: GPL-3.0-or-later
#include "mimo/linear_detector.h"

#include "mimo/prior_demapper.h"

#include <bit>

namespace gr::mimo_harq {

void LinearDetector::detect(const DetectionTask& task)
{
    const auto [first, count] = task.range;
    const bool successive = cancellation_ == Cancellation::Successive;
    const bool softly = cancellation_ == Cancellation::Soft && task.belief != nullptr;
    if (softly) {
        expect(task);
    }
    equalised_.resize(count);
    for (LayerSet rest = task.active; rest != 0; rest &= rest - 1) {
        const int layer = std::countr_zero(rest);
        if (softly) {
            equalise(task.filter, layer, task.active, soft_, task.range, equalised_, 0);
        } else {
            equalise(task.filter, layer, successive ? rest : task.active, nulling_, task.range,
                     equalised_, 0);
        }
        const Llrs llr = task.llr[layer].view() + first;
        if (task.prior != nullptr) {
            demap_with_priors(equalised_.view(), task.bits_per_symbol[layer], count,
                              (*task.prior)[layer].view() + first, llr);
        } else {
            demap_symbols(equalised_.view(), task.bits_per_symbol[layer], count, llr);
        }
        if (successive && !std::has_single_bit(rest)) {
            cancel_decisions(task, layer);
        }
    }
}

void LinearDetector::expect(const DetectionTask& task)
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

void LinearDetector::cancel_decisions(const DetectionTask& task, int layer)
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
