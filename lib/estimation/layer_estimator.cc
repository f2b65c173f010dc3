// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/layer_estimator.h"

#include "support/vector_math.h"
#include "support/workers.h"

#include <cmath>
#include <numeric>

namespace gr::mimo_harq {
namespace {

/// A term that adds less than this to the channel, against the noise, is left out with those above
/// it. That spares a still channel most of the smoothing.
constexpr float kStillPower = 1.0F / 64;

} // namespace

LayerEstimator::LayerEstimator(const ResourceMap& map, const NoiseField& noise)
    : map_(map),
      noise_(noise),
      repair_(noise),
      window_(map, noise, repair_),
      basis_(map.format().symbols),
      noise_by_symbol_(map.format().symbols)
{
}

void LayerEstimator::advance(const ReceivedFrame& frame,
                             const std::array<float, kMaxAntennas>& gains)
{
    layout_ = frame.layout.get();
    window_.advance(frame, gains);
}

float LayerEstimator::estimate(const PilotGrid& grid)
{
    window_.take(grid);
    std::vector<PilotTime> times(window_.rows().size());
    std::ranges::transform(window_.rows(), times.begin(), &PilotRow::time);
    const TimeFit fit(times);
    const auto reach = fit.mean_squares(grid.symbols);
    const bool repaired = noise_.spoils_pilots();
    const int spacing = layout_->combs[0].spacing;
    int spread = 0;
    float level = 0;
    TimeFit::Values errors{};
    for (terms_ = 0; terms_ < fit.terms(); ++terms_) {
        const auto powers = project(fit, terms_);
        const float power =
            std::reduce(powers.begin(), powers.end()) / static_cast<float>(layers());
        if (terms_ == 0) {
            level = std::max(power, 0.0F) / fit.energy(0);
            spread = choose_spread(repaired ? repaired_ : projected_,
                                   (map_.columns() - 1) / spacing, spacing, power);
        } else if (power * std::min(reach.at(terms_) / fit.energy(terms_), 0.5F) <
                   kStillPower * (repaired ? 8 : 1)) {
            break;
        }
        errors.at(terms_) = smooth(terms_, spread, powers) / fit.energy(terms_);
    }
    // The first term that the pilots are too few to show.
    errors.at(fit.terms()) = level * coefficient_power(fit.terms(), window_.doppler());
    float sum = 0;
    for (int symbol = 1; symbol < grid.symbols; ++symbol) {
        const auto values = fit.at(static_cast<float>(symbol));
        float error = 0;
        for (int term = 0; term <= fit.terms(); ++term) {
            error += errors.at(term) * values.at(term) * values.at(term);
        }
        for (int term = 0; term < terms_; ++term) {
            basis_[symbol].at(term) = values.at(term) / std::sqrt(fit.energy(term));
        }
        sum += noise_by_symbol_[symbol] = 1 + std::fmin(error, 2 * level + 1);
    }
    return sum / static_cast<float>(grid.symbols - 1);
}

std::array<float, kMaxLayers> LayerEstimator::project(const TimeFit& fit, int term)
{
    projected_.resize(links(), window_.rows().back().values.length());
    std::vector<float> factors;
    for (const PilotRow& row : window_.rows()) {
        factors.push_back(row.time.weight * fit.at(row.time.symbol).at(term) /
                          std::sqrt(fit.energy(term)));
    }
    std::array<float, kMaxLayers> power{};
    in_parallel(layers(), [&](int layer, int /*slot*/) {
        const int count = layout_->combs[layer].count;
        for (int link = layer; link < links(); link += layers()) {
            const Symbols sum = projected_[link];
            std::fill_n(sum.re, projected_.length() + kSlack, 0.0F);
            std::fill_n(sum.im, projected_.length() + kSlack, 0.0F);
            for (auto factor = factors.begin(); const PilotRow& row : window_.rows()) {
                add_scaled(row.values[link], *factor++, count, sum);
            }
            const float own =
                energy(sum, count) / static_cast<float>(count) / noise_.mean_level() - 1;
            power.at(layer) += own / static_cast<float>(map_.format().rx_antennas);
        }
    });
    repaired_.resize(links(), projected_.length());
    for (int layer = 0; noise_.spoils_pilots() && layer < layers(); ++layer) {
        power[layer] =
            repair_.start(projected_, {layer, layers()}, layout_->combs[layer], repaired_);
    }
    return power;
}

float LayerEstimator::smooth(int term, int spread, const std::array<float, kMaxLayers>& powers)
{
    SymbolRows& out = coefficients_.at(term);
    out.resize(links(), map_.columns());
    std::array<float, kMaxLayers> errors{};
    // The repair has one set of scratch rows.
    for (int layer = 0; noise_.spoils_pilots() && layer < layers(); ++layer) {
        errors.at(layer) = repair_.smooth(projected_, {layer, layers()}, layout_->combs[layer],
                                          spread, powers.at(layer), repaired_, out);
    }
    in_parallel(noise_.spoils_pilots() ? 0 : layers(), [&](int layer, int /*slot*/) {
        errors.at(layer) = smooth_combs(projected_, {layer, layers()}, layout_->combs[layer],
                                        spread, powers.at(layer), out);
    });
    return std::accumulate(errors.begin(), errors.end(), 0.0F) / static_cast<float>(layers());
}

SymbolChannel LayerEstimator::channel(int symbol) const
{
    SymbolChannel channel{
        terms_,
        {},
        basis_[symbol],
        std::polar(1.0F, -window_.rotation().value_or(0) * static_cast<float>(symbol))};
    for (int term = 0; term < terms_; ++term) {
        channel.term[term] = coefficients_[term].planes();
    }
    return channel;
}

} // namespace gr::mimo_harq
