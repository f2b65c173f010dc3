// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/grid_reader.h"

#include "grid/element_gather.h"
#include "support/own_stage.h"

#include <cmath>

namespace gr::mimo_harq {
namespace {

void write_out(const ObservationView& view, const SymbolLayout& layout, Observation& out)
{
    const auto row_of = [](RowsView<const float> planes, int row) {
        return ConstSymbols{planes[2 * row], planes[2 * row + 1]};
    };
    for (int antenna = 0; antenna < out.antennas(); ++antenna) {
        const WeightedRow received{row_of(view.received, antenna), view.channel.turn};
        gather_elements({&received, 1}, layout.data, out.received(antenna) + layout.first_element);
        for (int layer = 0; layer < out.layers(); ++layer) {
            std::array<WeightedRow, kMaxChannelTerms> terms{};
            for (int term = 0; term < view.channel.terms; ++term) {
                terms[term] = {row_of(view.channel.term[term], antenna * out.layers() + layer),
                               view.channel.weights[term]};
            }
            gather_elements(std::span(terms).first(view.channel.terms), layout.data,
                            out.channel(antenna, layer) + layout.first_element);
        }
    }
}

} // namespace

GridReader::GridReader(const ResourceMap& map, const ReaderOptions& options)
    : map_(map),
      keeps_observation_(options.keeps_observation),
      header_(map),
      built_in_(map),
      own_(options.estimator ? options.estimator() : nullptr)
{
}

bool GridReader::read_data(const ResourceGrid& grid, ReceivedFrame& frame)
{
    const int layers = frame.grant.layers;
    const PilotGrid seen{map_.format().symbols, grid.antennas(), layers, grid.rows(),
                         map_.layer_pilots(layers)};
    const float noise = built_in_.estimate(seen);
    if (!own_) {
        match(grid, built_in_, noise, frame);
        return true;
    }
    try {
        call_own_stage([&] { match(grid, *own_, own_->estimate(seen), frame); });
    } catch (const OwnStageFailure& failure) {
        frame.failure = failure.what();
    }
    return frame.failure.empty();
}

void GridReader::match(const ResourceGrid& grid, const Estimator& estimator, float noise,
                       ReceivedFrame& frame) const
{
    const int layers = frame.grant.layers;
    const AntennaSet antennas = strongest_antennas(frame.sounding, map_.format().selected_antennas);
    const float gain = 1 / std::sqrt(noise);
    const float layer_gain = gain / std::sqrt(static_cast<float>(layers));
    frame.filter.resize(layers, map_.data_elements(layers));
    if (keeps_observation_) {
        frame.observation.resize(grid.antennas(), layers, frame.filter.elements());
    }
    for (int symbol = 1; symbol < map_.format().symbols; ++symbol) {
        ObservationView view{antennas, grid.planes(symbol), estimator.channel(symbol)};
        view.channel.turn *= gain;
        for (float& weight : view.channel.weights) {
            weight *= layer_gain;
        }
        const SymbolLayout& layout = map_.layout(layers)[symbol];
        frame.filter.compute(view, layout.data, layout.first_element);
        if (keeps_observation_) {
            write_out(view, layout, frame.observation);
        }
    }
}

} // namespace gr::mimo_harq
