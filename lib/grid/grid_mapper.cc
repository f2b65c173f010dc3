// SPDX-License-Identifier: GPL-3.0-or-later
#include "grid/grid_mapper.h"

#include "support/require.h"
#include "support/vector_math.h"

#include <numbers>

namespace gr::mimo_harq {
namespace {

void put_pilots(ConstSymbols values, Comb comb, float gain, Symbols row)
{
    for (int i = 0; i < comb.count; ++i) {
        row.set(comb.column(i), gain * values[comb.column(i)]);
    }
}

} // namespace

GridMapper::GridMapper(const ResourceMap& map)
    : map_(map),
      layers_(kMaxLayers, map.columns()),
      antennas_(map.format().tx_antennas, map.columns())
{
}

void GridMapper::require_format_of(const EncodedFrame& frame) const
{
    const Grant& grant = frame.grant;
    require(frame.layers.length() == map_.layout(grant).data_elements &&
                frame.header.length() == std::ssize(map_.header(grant.shape.header_class)) &&
                grant.precoder.size() % (1UL * map_.format().tx_antennas * grant.layers) == 0,
            "the encoder and the modulator have different frame formats");
}

SymbolRows& GridMapper::map_symbol(const EncodedFrame& frame, int symbol)
{
    antennas_.clear();
    if (symbol == 0) {
        fill_preamble();
    } else {
        fill_layers(frame, symbol);
        fill_antennas(frame.grant);
    }
    const auto header = map_.header(frame.grant.shape.header_class);
    for (const int i : map_.layout(frame.grant).symbols[symbol].header) {
        const HeaderCell& cell = header[i];
        antennas_[cell.antenna].set(cell.column, frame.header[0][i]);
    }
    return antennas_;
}

void GridMapper::fill_preamble()
{
    for (int antenna = 0; antenna < antennas_.rows(); ++antenna) {
        put_pilots(map_.pilot_values(0), map_.preamble_comb(antenna), std::numbers::sqrt2_v<float>,
                   antennas_[antenna]);
    }
}

void GridMapper::fill_layers(const EncodedFrame& frame, int symbol)
{
    const FrameLayout& whole = map_.layout(frame.grant);
    const SymbolLayout& layout = whole.symbols[symbol];
    layers_.resize(frame.grant.layers, map_.columns());
    layers_.clear();
    for (int layer = 0; layer < frame.grant.layers; ++layer) {
        ConstSymbols data = frame.layers[layer] + layout.first_element;
        for (const ElementRange run : layout.data) {
            std::copy_n(data.re, run.count, layers_[layer].re + run.first);
            std::copy_n(data.im, run.count, layers_[layer].im + run.first);
            data = data + run.count;
        }
        if (layout.has_layer_pilots) {
            put_pilots(map_.pilot_values(symbol), whole.combs[layer], 1, layers_[layer]);
        }
    }
    for (const TrackingPilot pilot : layout.tracking) {
        layers_[pilot.layer].set(pilot.column, map_.pilot_values(symbol)[pilot.column]);
    }
}

void GridMapper::fill_antennas(const Grant& grant)
{
    for_each_weight(grant, antennas_.rows(), map_.columns(),
                    [&](int antenna, int layer, ElementRange band, Sample weight) {
                        add_scaled(layers_[layer] + band.first, weight, band.count,
                                   antennas_[antenna] + band.first);
                    });
}

} // namespace gr::mimo_harq
