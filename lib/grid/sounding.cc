// SPDX-License-Identifier: GPL-3.0-or-later
#include "grid/sounding.h"

#include <cmath>

namespace gr::mimo_harq {

void take_sounding(const ResourceMap& map, const SymbolRows& responses, float gain, Sounding& out)
{
    auto& [bands, rx_antennas, tx_antennas, gains] = out;
    bands = map.format().subcarriers() / kSubcarriersPerBand;
    rx_antennas = map.format().rx_antennas;
    tx_antennas = map.format().tx_antennas;
    gains.resize(1UL * bands * responses.rows());
    for (int link = 0; link < responses.rows(); ++link) {
        const ConstSymbols middles = responses[link] + kSubcarriersPerBand / 2;
        for (int band = 0; band < bands; ++band) {
            gains[band * responses.rows() + link] = gain * middles[band * kSubcarriersPerBand];
        }
    }
}

AntennaSet strongest_antennas(const Sounding& sounding, int count)
{
    const auto& [bands, rx_antennas, tx_antennas, gains] = sounding;
    if (count == 0) {
        return (1U << rx_antennas) - 1;
    }
    std::vector<float> sums(rx_antennas);
    for (std::size_t i = 0; i < gains.size(); ++i) {
        const float size = std::sqrt(std::norm(gains[i]));
        sums[i / tx_antennas % rx_antennas] += std::isfinite(size) ? size : 0;
    }
    AntennaSet chosen = 0;
    for (int i = 0; i < count; ++i) {
        const auto strongest = std::ranges::max_element(sums);
        chosen |= 1U << (strongest - sums.begin());
        *strongest = -1;
    }
    return chosen;
}

} // namespace gr::mimo_harq
