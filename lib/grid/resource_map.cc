// SPDX-License-Identifier: GPL-3.0-or-later
#include "grid/resource_map.h"

#include "coding/scrambler.h"
#include "mimo/constellation.h"
#include "support/mix.h"
#include "support/require.h"

#include <numeric>

namespace gr::mimo_harq {
namespace {

constexpr int kHeaderGroup = 6;

void add_column(std::vector<ElementRange>& runs, int column)
{
    if (runs.empty() || runs.back().end() != column) {
        runs.push_back({column, 0});
    }
    ++runs.back().count;
}

} // namespace

ResourceMap::ResourceMap(const FrameFormat& format) : format_(format)
{
    format.validate();
    // The middles of equal stretches of the frame, leaning away from the header.
    for (int i = 0; i < format.pilot_symbols; ++i) {
        pilot_symbols_.push_back(1 + (format.symbols - 1) * (20 * i + 11) /
                                         (20 * format.pilot_symbols));
    }
    pilot_values_.resize(format.symbols, columns());
    for (int symbol = 0; symbol < format.symbols; ++symbol) {
        map_symbols(scrambling_bits() + mix(0, symbol) % kScramblerPeriod, 2, columns(),
                    pilot_values_[symbol]);
    }
    place_header();
    for (int layers = 1; layers <= max_layers(); ++layers) {
        place_data(layers);
        list_pilots(layers);
    }
}

Comb ResourceMap::preamble_comb(int antenna) const
{
    const int first = 1 + 2 * antenna;
    const int spacing = 2 * format_.tx_antennas;
    return {first, spacing, (columns() - first + spacing - 1) / spacing};
}

Comb ResourceMap::layer_comb(int layer) const
{
    const int spacing = format_.pilot_spacing;
    const int first = (dc_column() + layer + 1) % spacing;
    return {first, spacing, (columns() - first + spacing - 1) / spacing};
}

int ResourceMap::data_elements(int layers) const
{
    require_range("the number of layers", layers, 1, max_layers());
    return data_elements_[layers - 1];
}

void ResourceMap::place_header()
{
    const int groups_per_symbol = format_.subcarriers() / kHeaderGroup;
    std::vector<HeaderCell> cells;
    for (int symbol = 1; std::ssize(cells) < format_.header_elements; ++symbol) {
        if (std::ranges::count(pilot_symbols_, symbol) != 0) {
            continue;
        }
        const int missing = format_.header_elements - static_cast<int>(cells.size());
        const int groups = std::min(groups_per_symbol, missing / kHeaderGroup);
        for (int i = 0; i < groups * kHeaderGroup; ++i) {
            const int subcarrier =
                i / kHeaderGroup * groups_per_symbol / groups * kHeaderGroup + i % kHeaderGroup;
            cells.push_back({symbol, subcarrier + (subcarrier >= dc_column() ? 1 : 0), 0});
        }
        last_header_symbol_ = symbol;
    }
    // A stride near the golden section scatters neighbouring symbols over the band. The antenna
    // pattern slips every eight symbols, so that it does not line up with the Walsh words.
    const int count = format_.header_elements;
    int stride = count * 382 / 1000;
    while (std::gcd(stride, count) != 1) {
        ++stride;
    }
    for (int i = 0; i < count; ++i) {
        header_.push_back(cells[static_cast<int64_t>(i) * stride % count]);
        header_.back().antenna = (i + i / 8) % format_.tx_antennas;
    }
}

void ResourceMap::place_data(int layers)
{
    std::vector<SymbolLayout> layout(format_.symbols);
    const int tracking_count = std::clamp(format_.subcarriers() / 75, 2, 8);
    int elements = 0;
    for (int symbol = 1; symbol < format_.symbols; ++symbol) {
        SymbolLayout& own = layout[symbol];
        own.first_element = elements;
        own.has_layer_pilots = std::ranges::count(pilot_symbols_, symbol) != 0;
        std::vector<bool> taken(columns());
        taken[dc_column()] = true;
        for (const HeaderCell& cell : header_) {
            taken[cell.column] = taken[cell.column] || cell.symbol == symbol;
        }
        for (int layer = 0; own.has_layer_pilots && layer < layers; ++layer) {
            const Comb comb = layer_comb(layer);
            for (int i = 0; i < comb.count; ++i) {
                taken[comb.column(i)] = true;
            }
        }
        const auto vacant = static_cast<int>(std::count(taken.begin(), taken.end(), false));
        for (int column = 0, seen = 0; column < columns(); ++column) {
            if (taken[column]) {
                continue;
            }
            const auto placed = static_cast<int>(own.tracking.size());
            if (!own.has_layer_pilots &&
                seen++ >= (2 * placed + 1) * vacant / (2 * tracking_count)) {
                own.tracking.push_back({column, (placed + symbol) % layers});
            } else {
                add_column(own.data, column);
                ++elements;
            }
        }
    }
    layouts_.push_back(std::move(layout));
    data_elements_.push_back(elements);
}

void ResourceMap::list_pilots(int layers)
{
    SymbolRows& rows = layer_pilots_.emplace_back(format_.symbols * layers, columns());
    for (int symbol = 1; symbol < format_.symbols; ++symbol) {
        const auto put = [&](int layer, int column) {
            rows[symbol * layers + layer].set(column, pilot_values(symbol)[column]);
        };
        const SymbolLayout& own = layout(layers)[symbol];
        for (int layer = 0; own.has_layer_pilots && layer < layers; ++layer) {
            for (int i = 0; i < layer_comb(layer).count; ++i) {
                put(layer, layer_comb(layer).column(i));
            }
        }
        for (const TrackingPilot pilot : own.tracking) {
            put(pilot.layer, pilot.column);
        }
    }
}

} // namespace gr::mimo_harq
