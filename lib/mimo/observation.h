// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/rows.h"

namespace gr::mimo_harq {

constexpr int kMaxAntennas = 8;
constexpr int kMaxLayers = 4;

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
};

} // namespace gr::mimo_harq
