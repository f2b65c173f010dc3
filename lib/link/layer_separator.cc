// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/layer_separator.h"

#include "support/vector_math.h"

namespace gr::mimo_harq {
namespace {

/// E|value|^2 should be sinr^2 + sinr. What is more is noise that the SINR does not know of.
void discount_excess_noise(EqualisedRow& row, int count)
{
    double signal = 0;
    double noise = 0;
    for (const float sinr : std::span(row.sinr(), count)) {
        signal += sinr * sinr;
        noise += sinr;
    }
    const double measured = energy(row.value(), count) - signal;
    if (measured > noise) {
        const auto factor = static_cast<float>(noise / measured);
        scale(row.value(), factor, count, row.value());
        for (float& sinr : std::span(row.sinr(), count)) {
            sinr *= factor;
        }
    }
}

} // namespace

void LayerSeparator::begin(const Grant& grant, const Observation& observation)
{
    grant_ = &grant;
    filter_.resize(grant.layers, observation.elements());
    segments_.clear();
    spoiled_ = false;
    for (int first = 0; first < observation.elements(); first = segments_.back().elements.end()) {
        int end = observation.elements();
        LayerSet active = 0;
        MatchedFilter::Amplitudes amplitudes{};
        for (const Allocation& allocation : grant.allocations) {
            for (const int edge : {allocation.elements.first, allocation.elements.end()}) {
                end = edge > first ? std::min(end, edge) : end;
            }
            for (int layer = 0; layer < grant.layers; ++layer) {
                if (allocation.covers(layer, first)) {
                    active |= 1U << layer;
                    amplitudes[layer] = grant.amplitude(allocation);
                }
            }
        }
        segments_.push_back({{first, end - first}, active});
        if (active != 0) {
            filter_.compute(observation, segments_.back().elements, amplitudes);
        }
    }
}

Equalised LayerSeparator::separate(int index, Nulling nulling)
{
    const Allocation& allocation = grant_->allocations[index];
    const int count = allocation.layer_count();
    layer_.resize(allocation.elements.count);
    merged_.resize(count > 1 ? count * allocation.elements.count : 0);
    for (int layer = 0; layer < grant_->layers; ++layer) {
        if (!allocation.covers(layer, allocation.elements.first)) {
            continue;
        }
        for (const Segment& segment : segments_) {
            if (allocation.covers(layer, segment.elements.first)) {
                equalise(filter_, layer, segment.active, nulling, segment.elements, layer_,
                         segment.elements.first - allocation.elements.first);
            }
        }
        if (spoiled_) {
            discount_excess_noise(layer_, allocation.elements.count);
        }
        const int rank = rank_in(allocation.layers, layer);
        for (int element = 0; count > 1 && element < allocation.elements.count; ++element) {
            merged_.value().set(element * count + rank, layer_.value()[element]);
            merged_.sinr()[element * count + rank] = layer_.sinr()[element];
        }
    }
    return count > 1 ? merged_.view() : layer_.view();
}

void LayerSeparator::cancel(int index, const AllocationEncoder& symbols, bool certain)
{
    spoiled_ = spoiled_ || !certain;
    const Allocation& allocation = grant_->allocations[index];
    for (int layer = 0; layer < grant_->layers; ++layer) {
        if (!allocation.covers(layer, allocation.elements.first)) {
            continue;
        }
        filter_.cancel(layer, allocation.elements, symbols.symbols(layer));
        for (Segment& segment : segments_) {
            if (allocation.covers(layer, segment.elements.first)) {
                segment.active &= ~(1U << layer);
            }
        }
    }
}

} // namespace gr::mimo_harq
