// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/resource_map.h"

#include <vector>

namespace gr::mimo_harq {

constexpr int kSubcarriersPerBand = 12;

/// Each antenna pair's channel at the middle of each sub-band, against unit noise. It has a common
/// phase and delay of its own in every frame.
struct Sounding {
    int bands = 0;
    int rx_antennas = 0;
    int tx_antennas = 0;
    std::vector<Sample> gains; ///< [band][rx][tx]

    Sample at(int band, int rx, int tx) const
    {
        return gains[(band * rx_antennas + rx) * tx_antennas + tx];
    }

    /// From responses [rx][tx][column].
    void take(const ResourceMap& map, const SymbolRows& responses, float gain);

    /// The `count` strongest receive antennas by the channel sums of Kim et al., eq. 12; 0 is all.
    AntennaSet strongest_antennas(int count) const;
};

} // namespace gr::mimo_harq
