// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/layer_estimator.h"

#include "estimation/comb_smoother.h"
#include "support/vector_math.h"

#include <cmath>
#include <numbers>

namespace gr::mimo_harq {
namespace {

/// A term of less power against the noise is left out, with those above it. That adds at most
/// 1/64 to the noise, and spares a still channel half of the smoothing.
constexpr float kStillPower = 1.0F / 32;

} // namespace

LayerEstimator::LayerEstimator(const ResourceMap& map)
    : map_(map),
      most_terms_(std::min(map.format().pilot_symbols, kMaxChannelTerms)),
      basis_(map.format().symbols),
      pilots_(map.format().pilot_symbols),
      phase_(map.format().symbols)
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
    measure_rotation();
    const float error = fit_channel();
    follow_phase_noise(grid);
    return 1 + error;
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
    }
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
            lower += correlate(pilots_[i - 1][link], pilots_[i][link], half);
            upper += correlate(pilots_[i - 1][link] + half, pilots_[i][link] + half, half);
        }
    }
    const float gap =
        static_cast<float>(map_.pilot_symbols().back() - map_.pilot_symbols().front()) /
        static_cast<float>(pilots_.size() - 1);
    for (std::size_t symbol = 0; symbol < phase_.size(); ++symbol) {
        phase_[symbol] = std::arg(lower + upper) / gap * static_cast<float>(symbol);
    }
    const double angle = std::remainder(std::arg(upper) - std::arg(lower), 2 * std::numbers::pi);
    const double snr = std::abs(lower + upper) / (2 * products);
    // The constant allows for fading, which also turns the halves apart.
    const double angle_variance = (2 * snr + 1) / (products * snr * snr) + 1e-3;
    const double per_radian =
        map_.format().fft_size / (2 * std::numbers::pi * map_.dc_column() * gap);
    delay_drift_ = {-angle * per_radian, angle_variance * per_radian * per_radian};
}

/// Returns the mean squared error of a link's estimate.
float LayerEstimator::fit_channel()
{
    const int spacing = map_.format().pilot_spacing;
    const int shortest = (map_.columns() - 1) / spacing;
    int spread = 0;
    float error = 0;
    projected_.resize(links(), pilots_[0].length());
    for (terms_ = 0; terms_ < most_terms_; ++terms_) {
        const int term = terms_;
        projected_.clear();
        std::array<float, kMaxLayers> layer_power{};
        float power = 0;
        for (int link = 0; link < links(); ++link) {
            const int count = map_.layer_comb(link % layers_).count;
            for (std::size_t i = 0; i < pilots_.size(); ++i) {
                const int symbol = map_.pilot_symbols()[i];
                add_scaled(pilots_[i][link],
                           basis_[symbol][term] * std::polar(1.0F, -phase_[symbol]), count,
                           projected_[link]);
            }
            const float own = energy(projected_[link], count) / static_cast<float>(count) - 1;
            layer_power[link % layers_] += own / static_cast<float>(map_.format().rx_antennas);
            power += own / static_cast<float>(links());
        }
        if (term == 0) {
            spread = choose_spread(projected_, shortest, spacing, power);
        } else if (power < kStillPower) {
            break;
        }
        coefficients_[term].resize(links(), map_.columns());
        for (int layer = 0; layer < layers_; ++layer) {
            error += smooth_combs(projected_, {layer, layers_}, map_.layer_comb(layer), spread,
                                  layer_power[layer], coefficients_[term]);
        }
    }
    return error / static_cast<float>(layers_ * map_.format().pilot_symbols);
}

/// Corrects each symbol's phase by its tracking pilots, as far as they scatter more than their
/// own noise explains.
void LayerEstimator::follow_phase_noise(const PilotGrid& grid)
{
    struct Reading {
        int symbol;
        float angle;
        float variance;
    };
    std::vector<Reading> readings;
    float excess = 0;
    for (int symbol = 1; symbol < map_.format().symbols; ++symbol) {
        Sample sum;
        float power = 0;
        for (const TrackingPilot pilot : map_.layout(layers_)[symbol].tracking) {
            for (int antenna = 0; antenna < grid.antennas; ++antenna) {
                Sample h;
                for (int term = 0; term < terms_; ++term) {
                    h += basis_[symbol][term] *
                         coefficients_[term][antenna * layers_ + pilot.layer][pilot.column];
                }
                sum += std::conj(h * map_.pilot_values(symbol)[pilot.column]) *
                       grid.row(antenna, symbol)[pilot.column];
                power += std::norm(h);
            }
        }
        // Below this the angle is not Gaussian, and phase noise is not what limits the link.
        if (power > 8) {
            const float angle = std::arg(sum * std::polar(1.0F, -phase_[symbol]));
            readings.push_back({symbol, angle, 1 / (2 * power)});
            excess += angle * angle - 1.5F * readings.back().variance;
        }
    }
    if (excess > 0) {
        const float variance = excess / static_cast<float>(readings.size());
        for (const Reading reading : readings) {
            phase_[reading.symbol] += reading.angle * variance / (variance + reading.variance);
        }
    }
}

SymbolChannel LayerEstimator::channel(int symbol) const
{
    SymbolChannel channel{terms_, {}, basis_[symbol], std::polar(1.0F, -phase_[symbol])};
    for (int term = 0; term < terms_; ++term) {
        channel.term[term] = coefficients_[term].planes();
    }
    return channel;
}

} // namespace gr::mimo_harq
