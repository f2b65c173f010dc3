// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/transmission.h"

#include <gnuradio/mimo_harq/grant.h>
#include <gnuradio/mimo_harq/rows.h>

namespace gr::mimo_harq {

Transmission transmission_of(const Grant& grant, const Allocation& allocation);

/// Calls visit(antenna, layer, columns, weight) for each way in which a layer reaches an antenna.
template <class Visitor>
void for_each_weight(const Grant& grant, int tx_antennas, int columns, Visitor visit)
{
    for (int antenna = 0, layer = 0; antenna < tx_antennas; ++antenna) {
        if ((grant.antennas >> antenna & 1U) != 0) {
            visit(antenna, layer++, ElementRange{0, columns}, Sample{1});
        }
    }
    const int bands = static_cast<int>(grant.precoder.size()) / (tx_antennas * grant.layers);
    const Sample* weight = grant.precoder.data();
    for (int band = 0; band < bands; ++band) {
        const int first = band * columns / bands;
        for (int entry = 0; entry < tx_antennas * grant.layers; ++entry) {
            visit(entry / grant.layers, entry % grant.layers,
                  ElementRange{first, (band + 1) * columns / bands - first}, *weight++);
        }
    }
}

/// Turns each element count of zero into the rest of the layer. Then throws
/// std::invalid_argument, naming the fault, unless a frame with `data_elements` on each layer can
/// carry the grant. What its reception needs is for that combiner to check.
void complete(Grant& grant, int tx_antennas, int data_elements);

} // namespace gr::mimo_harq
