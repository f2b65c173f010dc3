// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "control/grant_rules.h"
#include "transport/transport_encoder.h"

namespace gr::mimo_harq {

/// An allocation's payload as unit-power symbols on each of its layers. The transmitter sends
/// them and the receiver cancels them.
class AllocationEncoder {
public:
    void encode(const Grant& grant, const Allocation& allocation, std::span<const uint8_t> payload);

    /// The symbols on one of the allocation's layers.
    ConstSymbols symbols(int layer) const;

private:
    TransportEncoder encoder_;
    SymbolRows stream_;
    SymbolRows by_layer_;
    LayerSet layers_ = 0;
};

/// How many of the set's layers come before `layer`.
int rank_in(LayerSet layers, int layer);

} // namespace gr::mimo_harq
