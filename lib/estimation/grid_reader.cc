// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/grid_reader.h"

#include "grid/element_gather.h"
#include "support/own_stage.h"
#include "support/vector_math.h"
#include "support/workers.h"

#include <cmath>
#include <utility>

namespace gr::mimo_harq {
namespace {

/// A weaker burst may be the estimate's own error, and is not worth telling of.
constexpr float kNotableBurst = 30;
/// Symbols whose noise is within this share of the frame's mean may all be given that mean.
constexpr float kEvenNoise = 0.03F;

ConstSymbols row_of(RowsView<const float> planes, int row)
{
    return {planes[2 * row], planes[2 * row + 1]};
}

/// The whitener's last row is for the strongest direction.
bool is_strong(const Matrices& whitener, float noise)
{
    float inverse = 0;
    for (const Sample entry : std::span(whitener.values()).last(whitener.size())) {
        inverse += std::norm(entry);
    }
    return inverse * kNotableBurst * noise < 1;
}

void write_out(const ObservationView& view, const SymbolLayout& layout, Observation& out)
{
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
      noise_(map),
      header_(map, noise_),
      built_in_(map, noise_),
      own_(options.estimator ? options.estimator() : nullptr),
      tracker_(map),
      advisor_(map),
      channels_(map.format().symbols),
      bursts_(map.format().symbols),
      white_grid_(map, map.format().rx_antennas)
{
}

bool GridReader::read_data(ResourceGrid& grid, ReceivedFrame& frame)
{
    noise_.keep();
    layers_ = frame.grant.layers;
    frame.layout = map_.layout(frame.grant).shared_from_this();
    if (std::exchange(layout_, frame.layout.get()) != frame.layout.get() && own_) {
        pilots_ = map_.layer_pilots(*layout_);
    }
    built_in_.advance(frame, gains_);
    float noise = estimate_across_gain_step(grid);
    const PilotWindow& window = built_in_.window();
    rotation_ = window.rotation() ? window.rotation().value_or(0)
                                  : tracker_.follow_rotation(channels_, window.anchor());
    try {
        noise = own_ ? call_own_stage([&] { return estimate(grid, *own_); }) : noise;
    } catch (const OwnStageFailure& failure) {
        frame.failure = failure.what();
        return false;
    }
    tracker_.correct(white(grid), channels_);
    match(white(grid), noise, frame);
    noise_.describe(std::pow(10.0F, frame.snr_db / 10), frame.interference);
    // An own estimator may have been made for the pilots of version 1 alone.
    if (!own_) {
        frame.estimation_error = (1 - 1 / noise) / static_cast<float>(layers_);
        frame.advice = advisor_.advise(frame, header_, window, tracker_.excess_noise());
    }
    return true;
}

float GridReader::estimate(ResourceGrid& grid, Estimator& estimator)
{
    const int symbols = map_.format().symbols;
    const float noise =
        estimator.estimate({symbols, grid.antennas(), layers_, grid.rows(), pilots_});
    for (int symbol = 1; symbol < symbols; ++symbol) {
        channels_[symbol] = estimator.channel(symbol);
    }
    if (noise_.is_coloured()) {
        whiten(grid);
    }
    tracker_.read(white(grid), channels_, *layout_, noise);
    return noise;
}

/// A step of the receiver's gain scales the noise too, so it is undone on the grid.
float GridReader::estimate_across_gain_step(ResourceGrid& grid)
{
    const float noise = estimate(grid, built_in_);
    if (!tracker_.suspects_gain_step()) {
        return noise;
    }
    std::vector<SymbolChannel> still = channels_;
    for (SymbolChannel& channel : still) {
        channel.weights = channels_[channels_.size() / 2].weights;
    }
    tracker_.read(white(grid), still, *layout_, noise);
    const auto step = tracker_.find_gain_step();
    if (!step) {
        tracker_.read(white(grid), channels_, *layout_, noise);
        return noise;
    }
    for (int symbol = step->first_symbol; symbol < map_.format().symbols; ++symbol) {
        for (int antenna = 0; antenna < grid.antennas(); ++antenna) {
            scale(grid.row(antenna, symbol), 1 / step->ratio, map_.columns(),
                  grid.row(antenna, symbol));
        }
    }
    return estimate(grid, built_in_);
}

void GridReader::whiten(const ResourceGrid& grid)
{
    std::array<const float*, kMaxChannelTerms> sources{};
    std::array<RowsView<const float>, kMaxChannelTerms> whitened{};
    std::size_t used = 0;
    for (int symbol = 1; symbol < map_.format().symbols; ++symbol) {
        noise_.whiten(grid.planes(symbol), 1, white_grid_.rows(), symbol * grid.antennas());
        SymbolChannel& channel = channels_[symbol];
        for (int term = 0; term < channel.terms; ++term) {
            // Symbols may share their terms.
            if (std::exchange(sources[term], channel.term[term].first) !=
                channel.term[term].first) {
                white_terms_.resize(std::max(white_terms_.size(), ++used));
                SymbolRows& rows = white_terms_[used - 1];
                rows.resize(grid.antennas() * layers_, map_.columns());
                noise_.whiten(channel.term[term], layers_, rows);
                whitened[term] = rows.planes();
            }
            channel.term[term] = whitened[term];
        }
    }
}

/// Applies the whitener to one symbol.
void GridReader::reject_burst(const Matrices& whitener, ObservationView& view,
                              Scratch& scratch) const
{
    const int antennas = whitener.size();
    const int columns = map_.columns();
    scratch.channel.resize(antennas * layers_, columns);
    scratch.channel.clear();
    for (int link = 0; link < scratch.channel.rows(); ++link) {
        for (int term = 0; term < view.channel.terms; ++term) {
            add_scaled(row_of(view.channel.term[term], link), view.channel.weights[term], columns,
                       scratch.channel[link]);
        }
    }
    scratch.mixed.resize(antennas * (1 + layers_), columns);
    scratch.mixed.clear();
    for (int entry = 0; entry < antennas * antennas; ++entry) {
        const auto [to, from] = std::div(entry, antennas);
        const Sample factor = whitener[0][entry];
        add_scaled(row_of(view.received, from), factor, columns, scratch.mixed[to]);
        for (int layer = 0; layer < layers_; ++layer) {
            add_scaled(scratch.channel[from * layers_ + layer], factor, columns,
                       scratch.mixed[antennas + to * layers_ + layer]);
        }
    }
    view = {(AntennaSet{1} << antennas) - 1,
            scratch.mixed.planes(),
            {1, {scratch.mixed.planes(antennas)}, {1}, view.channel.turn}};
}

/// Whether every symbol has the same channel and noise, but for its phase.
bool GridReader::is_still(float noise) const
{
    const SymbolChannel& first = channels_[1];
    for (int symbol = 1; symbol < map_.format().symbols; ++symbol) {
        const SymbolChannel& own = channels_[symbol];
        if (own.terms > 1 || own.term[0].first != first.term[0].first ||
            own.weights[0] != first.weights[0] || bursts_[symbol] ||
            !(own_ || std::abs(built_in_.noise(symbol) - noise) < kEvenNoise * noise)) {
            return false;
        }
    }
    return true;
}

/// Returns how many are strong.
int GridReader::find_bursts(float noise)
{
    // Whitening would mix the antennas that a selection has left out into the others.
    const bool rejecting = map_.format().selected_antennas == 0 && map_.format().rejecting;
    int strong = 0;
    for (int symbol = 1; symbol < map_.format().symbols; ++symbol) {
        bursts_[symbol].reset();
        if (Matrices whitener; rejecting && tracker_.find_burst(symbol, whitener)) {
            strong += is_strong(whitener, noise) ? 1 : 0;
            bursts_[symbol] = std::move(whitener);
        }
    }
    return strong;
}

void GridReader::match(const ResourceGrid& grid, float noise, ReceivedFrame& frame)
{
    const AntennaSet antennas = strongest_antennas(frame.sounding, map_.format().selected_antennas);
    frame.interference.hit_symbols = find_bursts(noise);
    // Under the diagonal interleaver, a layer's channel changes with each element.
    const bool still = !frame.grant.diagonal && is_still(noise);
    scratch_.resize(task_slots());
    const auto view_of = [&](int symbol, int slot) {
        ObservationView view{antennas, grid.planes(symbol), channels_[symbol]};
        float gain = 1 / std::sqrt(own_ || still ? noise : built_in_.noise(symbol));
        if (const auto& whitener = bursts_[symbol]) {
            reject_burst(*whitener, view, scratch_[slot]);
            gain = 1;
        }
        view.channel.turn *= gain;
        for (float& weight : view.channel.weights) {
            weight *= gain / std::sqrt(static_cast<float>(layers_));
        }
        return view;
    };
    if (still) {
        frame.filter.share_gram(view_of(1, 0), layers_, {frame.layout, &layout_->runs});
    } else {
        frame.filter.resize(layers_, layout_->data_elements);
    }
    in_parallel(map_.format().symbols - 1, [&](int index, int slot) {
        const SymbolLayout& layout = layout_->symbols[1 + index];
        frame.filter.compute(view_of(1 + index, slot), layout.data, layout.first_element);
    });
    if (keeps_observation_) {
        frame.observation.resize(grid.antennas(), layers_, frame.filter.elements());
        // It is written with overruns, and so in turn.
        for (int symbol = 1; symbol < map_.format().symbols; ++symbol) {
            write_out(view_of(symbol, 0), layout_->symbols[symbol], frame.observation);
        }
    }
}

} // namespace gr::mimo_harq
