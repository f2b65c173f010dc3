// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/true_channel.h"

#include "grid/resource_grid.h"
#include "support/vector_math.h"

#include <cmath>
#include <numbers>

namespace gr::mimo_harq {
namespace {

/// A parabola follows this much of a Doppler cycle to within -45 dB.
constexpr double kCyclesPerParabola = 0.15;

} // namespace

TrueChannel::TrueChannel(const ResourceMap& map, const ChannelSpec& spec)
    : map_(map), gains_(spec), path_ramps_(gains_.paths(), map.columns()), ramp_(1, map.columns())
{
    const FrameFormat& format = map.format();
    const float noise = spec.noise_variance / (format.amplitude * format.amplitude);
    gain_ = 1 / std::sqrt(std::max(noise, kNoiseFloor));
    noise_variance_ = noise * gain_ * gain_;
    for (int path = 0; path < gains_.paths(); ++path) {
        const double step =
            -2 * std::numbers::pi * spec.path_delays_s[path] * spec.sample_rate / format.fft_size;
        phase_ramp(-step * map.dc_column(), step, map.columns(), path_ramps_[path]);
    }
    const double cycles =
        spec.block_fading ? 0 : spec.doppler_hz * format.frame_samples() / spec.sample_rate;
    const int parabolas =
        std::min(static_cast<int>(std::ceil(cycles / kCyclesPerParabola)), format.symbols);
    knots_.assign(2 * parabolas + 1, SymbolRows(gains_.links(), map.columns()));
    layer_knots_.resize(knots_.size());
}

void TrueChannel::enter_frame(int64_t index)
{
    const FrameFormat& format = map_.format();
    const int64_t first =
        index * format.frame_samples() + format.cyclic_prefix + format.fft_size / 2;
    const int64_t span = int64_t{format.symbols - 1} * format.symbol_samples();
    for (int64_t knot = 0; knot < std::ssize(knots_); ++knot) {
        const Sample* gain =
            gains_.at(first + knot * span / std::max<int64_t>(std::ssize(knots_) - 1, 1)).data();
        knots_[knot].clear();
        for (int path = 0; path < gains_.paths(); ++path) {
            for (int link = 0; link < gains_.links(); ++link) {
                add_scaled(path_ramps_[path], gain_ * *gain++, map_.columns(), knots_[knot][link]);
            }
        }
    }
}

void TrueChannel::remove_mean_delay()
{
    Sample step;
    for (int link = 0; link < gains_.links(); ++link) {
        step += correlate(knots_[0][link], knots_[0][link] + 1, map_.columns() - 1);
    }
    phase_ramp(std::arg(step) * map_.dc_column(), -std::arg(step), map_.columns(), ramp_[0]);
    for (SymbolRows& knot : knots_) {
        for (int link = 0; link < gains_.links(); ++link) {
            multiply(knot[link], ramp_[0], 1, map_.columns(), knot[link]);
        }
    }
}

/// Lagrange's weights on the three knots around a symbol.
std::array<WeightedRow, 3> TrueChannel::terms(const std::vector<SymbolRows>& knots, int row,
                                              int symbol) const
{
    const auto last = static_cast<int>(knots.size()) - 1;
    if (last == 0) {
        return {{{knots[0][row], 1}, {knots[0][row], 0}, {knots[0][row], 0}}};
    }
    const float place =
        static_cast<float>(symbol * last) / static_cast<float>(map_.format().symbols - 1);
    const int middle = std::min(static_cast<int>(place) | 1, last - 1);
    const float x = place - static_cast<float>(middle);
    return {{{knots[middle - 1][row], x * (x - 1) / 2},
             {knots[middle][row], 1 - x * x},
             {knots[middle + 1][row], x * (x + 1) / 2}}};
}

void TrueChannel::response(int rx, int tx, int symbol, Symbols out) const
{
    const ElementRange all{0, map_.columns()};
    gather_elements(terms(knots_, rx * map_.format().tx_antennas + tx, symbol), {&all, 1}, out);
}

Observation& TrueChannel::observe(const Grant& grant)
{
    const FrameFormat& format = map_.format();
    const int layers = grant.layers;
    for (std::size_t knot = 0; knot < knots_.size(); ++knot) {
        SymbolRows& rows = layer_knots_[knot];
        rows.resize(format.rx_antennas * layers, map_.columns());
        rows.clear();
        for_each_weight(grant, format.tx_antennas, map_.columns(),
                        [&](int tx, int layer, ElementRange band, Sample weight) {
                            for (int rx = 0; rx < format.rx_antennas; ++rx) {
                                add_scaled(knots_[knot][rx * format.tx_antennas + tx] + band.first,
                                           weight, band.count,
                                           rows[rx * layers + layer] + band.first);
                            }
                        });
    }
    const FrameLayout& whole = map_.layout(grant);
    observation_.resize(format.rx_antennas, layers, whole.data_elements);
    for (int link = 0; link < format.rx_antennas * layers; ++link) {
        const Symbols out = observation_.channel(link / layers, link % layers);
        for (int symbol = 1; symbol < format.symbols; ++symbol) {
            const SymbolLayout& layout = whole.symbols[symbol];
            gather_elements(terms(layer_knots_, link, symbol), layout.data,
                            out + layout.first_element);
        }
    }
    return observation_;
}

void TrueChannel::reveal(ReceivedFrame& frame) const
{
    take_sounding(map_, knots_.front(), 1, frame.sounding);
    frame.filter.compute(observation_, 1 / std::sqrt(static_cast<float>(observation_.layers())),
                         strongest_antennas(frame.sounding, map_.format().selected_antennas));
    frame.heard = true;
    frame.snr_db = 20 * std::log10(gain_);
    // No pilots are needed, but the header is given the room that it would need.
    frame.advice = {frame.snr_db + 10 * std::log10(static_cast<float>(map_.format().rx_antennas)),
                    Pilots::Preamble};
}

} // namespace gr::mimo_harq
