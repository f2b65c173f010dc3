// SPDX-License-Identifier: GPL-3.0-or-later
#include "combining/allocation_encoder.h"

#include <bit>

namespace gr::mimo_harq {

int rank_in(LayerSet layers, int layer) { return std::popcount(layers & ((1U << layer) - 1)); }

void AllocationEncoder::encode(const Grant& grant, const Allocation& allocation,
                               std::span<const uint8_t> payload)
{
    const Transmission transmission = transmission_of(grant, allocation);
    const int count = allocation.layer_count();
    layers_ = allocation.layers;
    by_layer_.resize(count, allocation.elements.count);
    if (count == 1) {
        encoder_.encode(payload, transmission, by_layer_[0]);
        return;
    }
    stream_.resize(1, transmission.symbols);
    encoder_.encode(payload, transmission, stream_[0]);
    for (int rank = 0; rank < count; ++rank) {
        for (int element = 0; element < allocation.elements.count; ++element) {
            by_layer_[rank].set(element, stream_[0][element * count + rank]);
        }
    }
}

ConstSymbols AllocationEncoder::symbols(int layer) const
{
    return by_layer_[rank_in(layers_, layer)];
}

} // namespace gr::mimo_harq
