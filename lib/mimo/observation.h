// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mimo_harq/estimator.h>
#include <gnuradio/mimo_harq/grant.h>

#include <array>
#include <cstdint>

namespace gr::mimo_harq {

/// Antennas as a bit set.
using AntennaSet = uint64_t;
constexpr AntennaSet kAllAntennas = ~AntennaSet{0};

/// y = H x + n along a row, where n has unit variance.
struct ObservationView {
    AntennaSet antennas;
    RowsView<const float> received; ///< [antenna][re, im]
    SymbolChannel channel;          ///< its turn is a factor on y, and may have any size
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
                {1, {channel_.planes()}, {amplitude}}};
    }

private:
    SymbolRows received_;
    SymbolRows channel_;
    int layers_ = 0;
};

} // namespace gr::mimo_harq
