// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/rearrangement.h"

#include "support/vector_math.h"

#include <numeric>

namespace gr::mimo_harq {
namespace {

std::vector<int> strongest_first(const Sounding& sounding)
{
    std::vector<float> sums(sounding.rx_antennas);
    for (std::size_t i = 0; i < sounding.gains.size(); ++i) {
        sums[i / sounding.tx_antennas % sounding.rx_antennas] +=
            std::sqrt(std::norm(sounding.gains[i]));
    }
    std::vector<int> order(sums.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, std::greater(), [&](int antenna) {
        return std::isfinite(sums[antenna]) ? sums[antenna] : 0;
    });
    return order;
}

} // namespace

const Observation& rearrange(const ReceivedFrame& frame, int antennas, Observation& storage)
{
    const Observation& seen = frame.observation;
    antennas = antennas > 0 ? std::min(antennas, seen.antennas()) : seen.antennas();
    if (antennas == seen.antennas() && !frame.grant.diagonal) {
        return seen;
    }
    const std::vector<int> chosen = strongest_first(frame.sounding);
    const int layers = seen.layers();
    storage.resize(antennas, layers, seen.elements());
    for (int antenna = 0; antenna < antennas; ++antenna) {
        scale(seen.received(chosen[antenna]), 1, seen.elements(), storage.received(antenna));
        for (int layer = 0; layer < layers; ++layer) {
            const Symbols out = storage.channel(antenna, layer);
            scale(seen.channel(chosen[antenna], layer), 1, seen.elements(), out);
            for (int turn = 1; frame.grant.diagonal && turn < layers; ++turn) {
                const ConstSymbols in = seen.channel(chosen[antenna], (layer + turn) % layers);
                for (int element = turn; element < seen.elements(); element += layers) {
                    out.set(element, in[element]);
                }
            }
        }
    }
    return storage;
}

} // namespace gr::mimo_harq
