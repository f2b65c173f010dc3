// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/layer_estimator.h"

#include "support/vector_math.h"

#include <cmath>
#include <numbers>
#include <numeric>

namespace gr::mimo_harq {
namespace {

/// A term of less power against the noise is left out, with those above it. That adds at most
/// 1/64 to the noise, and spares a still channel half of the smoothing.
constexpr float kStillPower = 1.0F / 32;
/// From here on, a pilot symbol does more harm than good.
constexpr float kHitRoughness = 3.5F;

} // namespace

LayerEstimator::LayerEstimator(const ResourceMap& map, const NoiseField& noise)
    : map_(map),
      noise_(noise),
      repair_(noise),
      most_terms_(std::min(map.format().pilot_symbols, kMaxChannelTerms)),
      basis_(map.format().symbols),
      pilots_(map.format().pilot_symbols),
      weighted_(pilots_.size())
{
    const auto inner = [&](int a, int b) {
        float sum = 0;
        for (const int symbol : map.pilot_symbols()) {
            sum += basis_[symbol][a] * basis_[symbol][b];
        }
        return sum;
    };
    // Gram-Schmidt on the powers of time.
    for (int term = 0; term < most_terms_; ++term) {
        for (int symbol = 0; symbol < std::ssize(basis_); ++symbol) {
            basis_[symbol][term] =
                static_cast<float>(std::pow(symbol - map.format().symbols / 2, term));
        }
        for (int lower = 0; lower < term; ++lower) {
            const float overlap = inner(term, lower);
            for (auto& values : basis_) {
                values[term] -= overlap * values[lower];
            }
        }
        const float length = std::sqrt(inner(term, term));
        for (auto& values : basis_) {
            values[term] /= length;
        }
    }
}

float LayerEstimator::estimate(const PilotGrid& grid)
{
    layers_ = grid.layers;
    take_pilots(grid);
    const bool replaced = replace_hit_pilots();
    measure_rotation();
    if (replaced) {
        delay_drift_.variance = std::numeric_limits<double>::infinity();
    }
    return 1 + fit_channel();
}

void LayerEstimator::take_pilots(const PilotGrid& grid)
{
    for (std::size_t i = 0; i < pilots_.size(); ++i) {
        const int symbol = map_.pilot_symbols()[i];
        pilots_[i].resize(links(), map_.columns() / map_.format().pilot_spacing + 1);
        for (int link = 0; link < links(); ++link) {
            strip_pilots(grid.row(link / layers_, symbol), map_.pilot_values(symbol),
                         map_.layer_comb(link % layers_), pilots_[i][link]);
        }
        for (int layer = 0; noise_.is_coloured() && layer < layers_; ++layer) {
            weighted_[i].resize(links(), pilots_[i].length());
            repair_.weigh(pilots_[i], {layer, layers_}, map_.layer_comb(layer), weighted_[i]);
        }
    }
}

/// A burst makes a symbol's pilots rough, where the channel is smooth in all. The nearest symbol
/// that was spared stands in for it.
bool LayerEstimator::replace_hit_pilots()
{
    const int count = (map_.columns() - 1) / map_.format().pilot_spacing - 2;
    std::vector<float> roughness;
    repaired_.resize(1, count);
    for (const SymbolRows& pilots : weighted()) {
        float& sum = roughness.emplace_back();
        for (int link = 0; link < links(); ++link) {
            scale(pilots[link] + 1, -2, count, repaired_[0]);
            add_scaled(pilots[link], 1, count, repaired_[0]);
            add_scaled(pilots[link] + 2, 1, count, repaired_[0]);
            sum += energy(repaired_[0], count);
        }
    }
    // Chance sets few pilots further apart.
    const float chance = std::exp(8 / std::sqrt(static_cast<float>(count * links())));
    const float limit = std::ranges::min(roughness) * std::max(kHitRoughness, chance);
    const auto symbols = static_cast<int>(pilots_.size());
    for (int i = 0; i < symbols; ++i) {
        for (int step = 1; roughness[i] > limit && step < 2 * symbols; ++step) {
            const int other = i + (step % 2 == 1 ? -1 : 1) * ((step + 1) / 2);
            if (other >= 0 && other < symbols && roughness[other] <= limit) {
                pilots_[i].assign(pilots_[other]);
                weighted_[i].assign(weighted_[other]);
                break;
            }
        }
    }
    return std::ranges::max(roughness) > limit;
}

/// Between pilot symbols, a frequency error turns both halves of the band alike and a clock
/// error turns them apart.
void LayerEstimator::measure_rotation()
{
    Sample lower;
    Sample upper;
    double products = 0;
    for (std::size_t i = 1; i < pilots_.size(); ++i) {
        for (int link = 0; link < links(); ++link) {
            const int half = map_.layer_comb(link % layers_).count / 2;
            products += half;
            lower += correlate(weighted()[i - 1][link], weighted()[i][link], half);
            upper += correlate(weighted()[i - 1][link] + half, weighted()[i][link] + half, half);
        }
    }
    const float gap =
        static_cast<float>(map_.pilot_symbols().back() - map_.pilot_symbols().front()) /
        static_cast<float>(pilots_.size() - 1);
    rotation_ = std::arg(lower + upper) / gap;
    const double angle = std::remainder(std::arg(upper) - std::arg(lower), 2 * std::numbers::pi);
    const double snr = std::abs(lower + upper) / (2 * products);
    // The constant allows for fading, which also turns the halves apart.
    const double angle_variance = (2 * snr + 1) / (products * snr * snr) + 1e-3;
    const double per_radian =
        map_.format().fft_size / (2 * std::numbers::pi * map_.dc_column() * gap);
    delay_drift_ = {-angle * per_radian, angle_variance * per_radian * per_radian};
}

std::array<float, kMaxLayers> LayerEstimator::project(int term)
{
    projected_.resize(links(), pilots_[0].length());
    projected_.clear();
    std::array<float, kMaxLayers> power{};
    for (int link = 0; link < links(); ++link) {
        const int count = map_.layer_comb(link % layers_).count;
        for (std::size_t i = 0; i < pilots_.size(); ++i) {
            const int symbol = map_.pilot_symbols()[i];
            add_scaled(pilots_[i][link],
                       basis_[symbol][term] *
                           std::polar(1.0F, -rotation_ * static_cast<float>(symbol)),
                       count, projected_[link]);
        }
        const float own = energy(projected_[link], count) / static_cast<float>(count) - 1;
        power[link % layers_] += own / static_cast<float>(map_.format().rx_antennas);
    }
    repaired_.resize(links(), projected_.length());
    for (int layer = 0; noise_.is_coloured() && layer < layers_; ++layer) {
        power[layer] =
            repair_.start(projected_, {layer, layers_}, map_.layer_comb(layer), repaired_);
    }
    return power;
}

/// Returns the mean squared error of a link's estimate.
float LayerEstimator::fit_channel()
{
    const int spacing = map_.format().pilot_spacing;
    const int shortest = (map_.columns() - 1) / spacing;
    const bool coloured = noise_.is_coloured();
    int spread = 0;
    float error = 0;
    for (terms_ = 0; terms_ < most_terms_; ++terms_) {
        const int term = terms_;
        const auto layer_power = project(term);
        const float power =
            std::reduce(layer_power.begin(), layer_power.end()) / static_cast<float>(layers_);
        if (term == 0) {
            spread = choose_spread(coloured ? repaired_ : projected_, shortest, spacing, power);
        } else if (power < kStillPower * (coloured ? 8 : 1)) {
            break;
        }
        SymbolRows& out = coefficients_[term];
        out.resize(links(), map_.columns());
        for (int layer = 0; layer < layers_; ++layer) {
            const Comb comb = map_.layer_comb(layer);
            error += coloured ? repair_.smooth(projected_, {layer, layers_}, comb, spread,
                                               layer_power[layer], repaired_, out)
                              : smooth_combs(projected_, {layer, layers_}, comb, spread,
                                             layer_power[layer], out);
        }
    }
    return error / static_cast<float>(layers_ * map_.format().pilot_symbols);
}

SymbolChannel LayerEstimator::channel(int symbol) const
{
    SymbolChannel channel{
        terms_, {}, basis_[symbol], std::polar(1.0F, -rotation_ * static_cast<float>(symbol))};
    for (int term = 0; term < terms_; ++term) {
        channel.term[term] = coefficients_[term].planes();
    }
    return channel;
}

} // namespace gr::mimo_harq
