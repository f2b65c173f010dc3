// SPDX-License-Identifier: GPL-3.0-or-later
#include "grid/resource_map.h"

#include "coding/scrambler.h"
#include "coding/time_interleaver.h"
#include "mimo/constellation.h"
#include "support/mix.h"
#include "support/require.h"

#include <numbers>

namespace gr::mimo_harq {
namespace {

constexpr int kHeaderGroup = 6;
/// A header of version 2 grows from so many places across the band.
constexpr int kHeaderClusters = 8;
/// From class 2 on. Class 1 has as many as version 1.
constexpr std::array<int, kHeaderClasses - 1> kLeanHeaderElements = {352, 256, 192, 144,
                                                                     112, 88,  64};

void add_column(std::vector<ElementRange>& runs, int column)
{
    if (runs.empty() || runs.back().end() != column) {
        runs.push_back({column, 0});
    }
    ++runs.back().count;
}

} // namespace

ResourceMap::ResourceMap(const FrameFormat& format)
    : format_(format), layouts_(1UL * (kHeaderClasses + 1) * kPilotPatterns * kMaxLayers)
{
    format.validate();
    pilot_values_.resize(format.symbols, columns());
    for (int symbol = 0; symbol < format.symbols; ++symbol) {
        map_symbols(scrambling_bits() + mix(0, symbol) % kScramblerPeriod, 2, columns(),
                    pilot_values_[symbol]);
    }
    place_header();
    place_lean_header();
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

std::span<const HeaderCell> ResourceMap::header(int header_class) const
{
    if (header_class == 0) {
        return header_;
    }
    const int count =
        header_class == 1 ? format_.header_elements : kLeanHeaderElements.at(header_class - 2);
    return std::span(lean_header_).first(count <= std::ssize(lean_header_) ? count : 0);
}

std::vector<int> ResourceMap::pilot_symbols(FrameShape shape) const
{
    const int last = format_.symbols - 1;
    std::vector<int> symbols;
    switch (shape.pilots) {
    case Pilots::Preamble:
        break;
    // These places give the least error under Doppler, for a line and for a parabola.
    case Pilots::PreambleAndOne:
        symbols = {1 + 3 * last / 4};
        break;
    case Pilots::PreambleAndTwo:
        symbols = {1 + 2 * last / 5, 1 + 9 * last / 10};
        break;
    case Pilots::OfLayers:
        // The middles of equal stretches of the frame, leaning away from the header.
        for (int i = 0; i < format_.pilot_symbols; ++i) {
            symbols.push_back(1 + last * (20 * i + 11) / (20 * format_.pilot_symbols));
        }
    }
    // A header of version 1 goes round the pilots. One of version 2 pushes them on.
    int before = shape.is_lean() ? header(shape.header_class).back().symbol : 0;
    for (int& symbol : symbols) {
        before = symbol = std::max(symbol, before + 1);
    }
    if (shape.pilots != Pilots::OfLayers) {
        symbols.insert(symbols.begin(), 0);
    }
    return symbols;
}

bool ResourceMap::fits(FrameShape shape) const
{
    if (!shape.is_lean()) {
        return shape.pilots == Pilots::OfLayers;
    }
    return shape.header_class > 0 && shape.header_class <= kHeaderClasses &&
           !header(shape.header_class).empty() && pilot_symbols(shape).back() < format_.symbols;
}

const FrameLayout& ResourceMap::layout(int layers, FrameShape shape) const
{
    require_range("the number of layers", layers, 1, max_layers());
    require_range("a grant's header class", shape.header_class, 0, kHeaderClasses);
    const int number = shape.header_class * kPilotPatterns + static_cast<int>(shape.pilots);
    LazyLayout& own = layouts_.at(number * kMaxLayers + layers - 1);
    std::call_once(own.made, [&] { own.layout = fits(shape) ? lay_out(layers, shape) : nullptr; });
    require(own.layout != nullptr, "the frame has no room for the grant's header and pilots");
    return *own.layout;
}

void ResourceMap::place_header()
{
    const int groups_per_symbol = format_.subcarriers() / kHeaderGroup;
    const std::vector<int> with_pilots = pilot_symbols({});
    std::vector<HeaderCell> cells;
    for (int symbol = 1; std::ssize(cells) < format_.header_elements; ++symbol) {
        if (std::ranges::count(with_pilots, symbol) != 0) {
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
    // The stride scatters neighbouring symbols over the band. The antenna
    // pattern slips every eight symbols, so that it does not line up with the Walsh words.
    const int count = format_.header_elements;
    const int stride = golden_stride(count);
    for (int i = 0; i < count; ++i) {
        header_.push_back(cells[static_cast<int64_t>(i) * stride % count]);
        header_.back().antenna = (i + i / 8) % format_.tx_antennas;
    }
}

void ResourceMap::place_lean_header()
{
    const int width = format_.subcarriers() / kHeaderClusters;
    const int room = (format_.symbols - 2) * width * kHeaderClusters;
    for (int i = 0; i < std::min(format_.header_elements, room); ++i) {
        const auto [round, cluster] = std::div(i, kHeaderClusters);
        const int subcarrier = cluster * format_.subcarriers() / kHeaderClusters + round % width;
        lean_header_.push_back({1 + round / width, subcarrier + (subcarrier >= dc_column() ? 1 : 0),
                                (i + round) % format_.tx_antennas});
    }
    last_header_symbol_ = std::max(last_header_symbol_, lean_header_.back().symbol);
}

std::shared_ptr<FrameLayout> ResourceMap::lay_out(int layers, FrameShape shape) const
{
    auto layout = std::make_shared<FrameLayout>();
    layout->pilot_symbols = pilot_symbols(shape);
    for (int layer = 0; layer < layers; ++layer) {
        layout->combs.push_back(shape.pilots == Pilots::OfLayers ? layer_comb(layer)
                                                                 : preamble_comb(layer));
    }
    layout->symbols.resize(format_.symbols);
    layout->runs.columns = columns();
    const auto cells = header(shape.header_class);
    for (int i = 0; i < std::ssize(cells); ++i) {
        layout->symbols[cells[i].symbol].header.push_back(i);
    }
    for (int symbol = 1; symbol < format_.symbols; ++symbol) {
        place_data(symbol, cells, *layout);
    }
    return layout;
}

void ResourceMap::place_data(int symbol, std::span<const HeaderCell> header,
                             FrameLayout& layout) const
{
    SymbolLayout& own = layout.symbols[symbol];
    own.first_element = layout.data_elements;
    own.has_layer_pilots = std::ranges::count(layout.pilot_symbols, symbol) != 0;
    std::vector<bool> taken(columns());
    taken[dc_column()] = true;
    for (const int i : own.header) {
        taken[header[i].column] = true;
    }
    for (const Comb comb : layout.combs) {
        for (int i = 0; own.has_layer_pilots && i < comb.count; ++i) {
            taken[comb.column(i)] = true;
        }
    }
    const int tracking_count = std::clamp(format_.subcarriers() / 75, 2, 8);
    const auto vacant = static_cast<int>(std::count(taken.begin(), taken.end(), false));
    for (int column = 0, seen = 0; column < columns(); ++column) {
        if (taken[column]) {
            continue;
        }
        const auto placed = static_cast<int>(own.tracking.size());
        if (!own.has_layer_pilots && seen++ >= (2 * placed + 1) * vacant / (2 * tracking_count)) {
            own.tracking.push_back({column, (placed + symbol) % layout.layers()});
        } else {
            add_column(own.data, column);
        }
    }
    layout.runs.add(own.data);
    layout.data_elements = layout.runs.elements();
}

SymbolRows ResourceMap::layer_pilots(const FrameLayout& layout) const
{
    SymbolRows rows(format_.symbols * layout.layers(), columns());
    const auto put = [&](int symbol, int layer, int column) {
        const float gain = symbol == 0 ? std::numbers::sqrt2_v<float> : 1;
        rows[symbol * layout.layers() + layer].set(column, gain * pilot_values(symbol)[column]);
    };
    for (const int symbol : layout.pilot_symbols) {
        for (int layer = 0; layer < layout.layers(); ++layer) {
            for (int i = 0; i < layout.combs[layer].count; ++i) {
                put(symbol, layer, layout.combs[layer].column(i));
            }
        }
    }
    for (int symbol = 1; symbol < format_.symbols; ++symbol) {
        for (const TrackingPilot pilot : layout.symbols[symbol].tracking) {
            put(symbol, pilot.layer, pilot.column);
        }
    }
    return rows;
}

} // namespace gr::mimo_harq
