// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/rows.h"

#include <array>
#include <cstdint>

namespace gr::mimo_harq {

constexpr int kMaxAntennas = 8;
constexpr int kMaxLayers = 4;

/// Layers as a bit set: bit l is layer l.
using LayerSet = unsigned;
/// Antennas likewise.
using AntennaSet = uint64_t;
constexpr AntennaSet kAllAntennas = ~AntennaSet{0};

constexpr int kMaxChannelTerms = 3;

/// y = H x + n along a row, where n has unit variance. H is a weighted sum of terms, so that a
/// channel that changes over a frame need not be written out for each symbol.
struct ObservationView {
    AntennaSet antennas;
    RowsView<const float> received; ///< [antenna][re, im]
    Sample turn;                    ///< a factor on y
    int terms;
    std::array<RowsView<const float>, kMaxChannelTerms> channel; ///< [term][antenna][layer][re, im]
    std::array<float, kMaxChannelTerms> weights;
};

/// y = H x + n on a run of resource elements, scaled so that n has unit variance.
class Observation {
public:
    void resize(int antennas, int layers, int elements)
    {
        layers_ = layers;
        received_.resize(antennas, elements);
        channel_.resize(antennas * layers, elements);
    }

    int antennas() const { return received_.rows(); }
    int layers() const { return layers_; }
    int elements() const { return received_.length(); }

    Symbols received(int antenna) { return received_[antenna]; }
    ConstSymbols received(int antenna) const { return received_[antenna]; }
    Symbols channel(int antenna, int layer) { return channel_[antenna * layers_ + layer]; }
    ConstSymbols channel(int antenna, int layer) const
    {
        return channel_[antenna * layers_ + layer];
    }

    ObservationView view(float amplitude, AntennaSet chosen) const
    {
        return {chosen & kAllAntennas >> (64 - antennas()),
                received_.planes(),
                1,
                1,
                {channel_.planes()},
                {amplitude}};
    }

private:
    SymbolRows received_;
    SymbolRows channel_;
    int layers_ = 0;
};

/// A run of resource elements.
struct ElementRange {
    int first;
    int count;

    int end() const { return first + count; }
    bool overlaps(ElementRange other) const { return first < other.end() && other.first < end(); }
};

} // namespace gr::mimo_harq
