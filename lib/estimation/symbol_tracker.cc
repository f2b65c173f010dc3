// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/symbol_tracker.h"

#include "support/vector_math.h"

#include <cmath>
#include <numeric>

namespace gr::mimo_harq {
namespace {

/// Of a symbol's layer pilots, this many are looked at.
constexpr int kLayerProbes = 8;
/// Below this power an angle is not Gaussian, and phase noise is not what limits the link.
constexpr float kLeastPower = 8;
constexpr float kSmallestStep = 0.12F;
constexpr float kSigmas = 4;

/// The mean of values, each with its weight, and the weighted sum of squares about it.
struct Level {
    void add(float value, float weight)
    {
        weights += weight;
        sum += 1.0 * weight * value;
        squares += 1.0 * weight * value * value;
    }
    double mean() const { return sum / weights; }
    double scatter() const { return squares - sum * mean(); }

    double weights = 0;
    double sum = 0;
    double squares = 0;
};

/// The variance of values beyond that of their errors.
class Excess {
public:
    void add(float value, float error_variance)
    {
        const double weight = 1.0 / error_variance / error_variance;
        weights_ += weight;
        sum_ += weight * (value * value - error_variance);
    }
    /// Zero unless it stands out by so many standard deviations.
    float variance(float sigmas) const
    {
        return sum_ > sigmas * std::sqrt(2 * weights_) ? static_cast<float>(sum_ / weights_) : 0;
    }

private:
    double weights_ = 0;
    double sum_ = 0;
};

} // namespace

SymbolTracker::SymbolTracker(const ResourceMap& map)
    : map_(map), antennas_(map.format().rx_antennas), readings_(map.format().symbols)
{
}

Sample SymbolTracker::Reading::gain(int antennas) const
{
    return std::reduce(correlation.begin(), correlation.begin() + antennas) / all_power;
}

void SymbolTracker::read(const ResourceGrid& grid, std::span<const SymbolChannel> channels,
                         const FrameLayout& whole, float noise)
{
    const int layers = whole.layers();
    noise_ = noise;
    for (int symbol = 1; symbol < map_.format().symbols; ++symbol) {
        const SymbolChannel& channel = channels[symbol];
        const SymbolLayout& layout = whole.symbols[symbol];
        Reading& reading = readings_[symbol];
        reading.probes.resize(layout.has_layer_pilots ? kLayerProbes : layout.tracking.size());
        for (int i = 0; i < std::ssize(reading.probes); ++i) {
            const Comb comb = whole.combs[i % layers];
            const auto [column, layer] =
                layout.has_layer_pilots
                    ? TrackingPilot{comb.column((2 * i + 1) * comb.count / (2 * kLayerProbes)),
                                    i % layers}
                    : layout.tracking[i];
            const Sample strip = channel.turn * std::conj(map_.pilot_values(symbol)[column]);
            for (int antenna = 0; antenna < antennas_; ++antenna) {
                Sample h;
                for (int term = 0, row = 2 * (antenna * layers + layer); term < channel.terms;
                     ++term) {
                    h += channel.weights[term] * Sample(channel.term[term][row][column],
                                                        channel.term[term][row + 1][column]);
                }
                reading.probes[i].expected[antenna] = h;
                reading.probes[i].heard[antenna] = strip * grid.row(antenna, symbol)[column];
            }
        }
        summarise(reading);
    }
}

void SymbolTracker::summarise(Reading& reading) const
{
    float unexplained = 0;
    reading.all_power = 0;
    for (int antenna = 0; antenna < antennas_; ++antenna) {
        Sample correlation;
        float power = 1e-9F;
        for (const Probe& probe : reading.probes) {
            correlation += std::conj(probe.expected[antenna]) * probe.heard[antenna];
            power += std::norm(probe.expected[antenna]);
            unexplained += std::norm(probe.heard[antenna]);
        }
        unexplained -= std::norm(correlation) / power;
        reading.correlation[antenna] = correlation;
        reading.all_power += reading.power[antenna] = power;
    }
    const auto freedom =
        static_cast<float>(antennas_ * std::max<int64_t>(std::ssize(reading.probes) - 1, 1));
    reading.variance = std::max(noise_, unexplained / freedom);
}

bool SymbolTracker::suspects_gain_step() const
{
    return std::ranges::any_of(readings_, [&](const Reading& reading) {
        const float error =
            reading.all_power > kLeastPower ? std::abs(reading.gain(antennas_)) - 1 : 0;
        return std::abs(error) > kSmallestStep / 2 &&
               error * error * 2 * reading.all_power > kSigmas * kSigmas * reading.variance;
    });
}

std::optional<SymbolTracker::GainStep> SymbolTracker::find_gain_step() const
{
    // Split 0 puts all after it.
    std::vector<std::array<Level, 2>> splits(readings_.size());
    Level times;
    double product = 0;
    for (int symbol = 1; symbol < std::ssize(readings_); ++symbol) {
        const Reading& reading = readings_[symbol];
        if (!(reading.all_power > kLeastPower)) {
            continue;
        }
        const float level = std::abs(reading.gain(antennas_));
        // No level is trusted to better than 3%, lest one symbol outweigh the rest.
        const float weight =
            1 / (reading.variance / (2 * reading.all_power) + 1e-3F * level * level);
        for (int split = 0; split < std::ssize(splits); ++split) {
            splits[split][symbol >= split ? 1 : 0].add(level, weight);
        }
        times.add(static_cast<float>(symbol), weight);
        product += 1.0 * weight * level * symbol;
    }
    const Level& all = splits[0][1];
    double least =
        (all.scatter() - std::pow(product - all.sum * times.mean(), 2) / times.scatter() -
         kSigmas * kSigmas) /
        2;
    std::optional<GainStep> best;
    for (int split = 1; split < std::ssize(splits); ++split) {
        const auto& [before, after] = splits[split];
        if (before.weights > 0 && after.weights > 0 && before.scatter() + after.scatter() < least) {
            least = before.scatter() + after.scatter();
            best = {split, static_cast<float>(after.mean() / before.mean())};
        }
    }
    return best && std::abs(std::log(best->ratio)) > kSmallestStep && std::isnormal(best->ratio)
               ? best
               : std::nullopt;
}

void SymbolTracker::turn(Reading& reading, int antenna, Sample factor) const
{
    reading.correlation[antenna] *= factor;
    for (Probe& probe : reading.probes) {
        probe.heard[antenna] *= factor;
    }
}

float SymbolTracker::follow_rotation(std::span<SymbolChannel> channels, int anchor)
{
    Sample sum;
    float spans = 0;
    float squares = 0;
    for (int symbol = 1; symbol < std::ssize(readings_); ++symbol) {
        const Reading& reading = readings_[symbol];
        const float weight = reading.all_power / reading.variance;
        const auto span = static_cast<float>(std::abs(symbol - anchor));
        const Sample gain = reading.gain(antennas_);
        sum += weight * span * (symbol > anchor ? gain : std::conj(gain));
        spans += weight * span;
        squares += weight * span * span;
    }
    const float rotation = std::arg(sum) * spans / squares;
    if (!std::isfinite(rotation)) {
        return 0;
    }
    for (int symbol = 1; symbol < std::ssize(readings_); ++symbol) {
        const Sample factor = std::polar(1.0F, -rotation * static_cast<float>(symbol - anchor));
        channels[symbol].turn *= factor;
        for (int antenna = 0; antenna < antennas_; ++antenna) {
            turn(readings_[symbol], antenna, factor);
        }
    }
    return rotation;
}

void SymbolTracker::correct(ResourceGrid& grid, std::span<SymbolChannel> channels)
{
    follow_common_phase(channels);
    follow_chains(grid);
}

void SymbolTracker::follow_common_phase(std::span<SymbolChannel> channels)
{
    Excess excess;
    for (const Reading& reading : readings_) {
        if (reading.all_power > kLeastPower) {
            excess.add(std::arg(reading.gain(antennas_)),
                       reading.variance / (2 * reading.all_power));
        }
    }
    const float variance = excess.variance(1);
    for (std::size_t symbol = 1; variance > 0 && symbol < readings_.size(); ++symbol) {
        Reading& reading = readings_[symbol];
        if (reading.all_power > kLeastPower) {
            const float trust = variance / (variance + reading.variance / (2 * reading.all_power));
            const Sample factor = std::polar(1.0F, -trust * std::arg(reading.gain(antennas_)));
            channels[symbol].turn *= factor;
            for (int antenna = 0; antenna < antennas_; ++antenna) {
                turn(reading, antenna, factor);
            }
        }
    }
}

void SymbolTracker::follow_chains(ResourceGrid& grid)
{
    // Calls visit(symbol, antenna, the logarithm of its gain, the variance of either part of that).
    const auto for_each_gain = [&](auto visit) {
        for (int symbol = 1; symbol < std::ssize(readings_); ++symbol) {
            const Reading& reading = readings_[symbol];
            for (int antenna = 0; antenna < antennas_; ++antenna) {
                const float power = reading.power[antenna];
                const Sample gain = reading.correlation[antenna] / power;
                if (power > kLeastPower * reading.variance && std::norm(gain) > 1e-3F) {
                    // The first term of a series that is good for any gain near 1.
                    visit(symbol, antenna, 2.0F * (gain - 1.0F) / (gain + 1.0F),
                          reading.variance / (2 * power));
                }
            }
        }
    };
    Excess of_size;
    Excess of_angle;
    for_each_gain([&](int, int, Sample error, float variance) {
        of_size.add(error.real(), variance);
        of_angle.add(error.imag(), variance);
    });
    const float size = of_size.variance(kSigmas);
    const float angle = of_angle.variance(kSigmas);
    if (size + angle > 0) {
        for_each_gain([&](int symbol, int antenna, Sample error, float variance) {
            const Sample trusted{error.real() * size / (size + variance),
                                 error.imag() * angle / (angle + variance)};
            const Sample factor = (2.0F - trusted) / (2.0F + trusted);
            scale(grid.row(antenna, symbol), factor, map_.columns(), grid.row(antenna, symbol));
            turn(readings_[symbol], antenna, factor);
        });
    }
}

float SymbolTracker::residual(const Reading& reading) const
{
    float sum = 0;
    for (const Probe& probe : reading.probes) {
        for (int antenna = 0; antenna < antennas_; ++antenna) {
            sum += std::norm(probe.heard[antenna] - probe.expected[antenna]);
        }
    }
    return sum;
}

float SymbolTracker::excess_noise() const
{
    std::vector<float> levels;
    for (const Reading& reading : readings_) {
        const float level =
            residual(reading) / static_cast<float>(antennas_ * reading.probes.size());
        if (std::isfinite(level)) {
            levels.push_back(level / noise_);
        }
    }
    std::ranges::sort(levels);
    return levels.empty() ? 1 : levels[levels.size() / 2];
}

bool SymbolTracker::find_burst(int symbol, Matrices& whitener) const
{
    const std::vector<Probe>& probes = readings_[symbol].probes;
    const auto count = static_cast<float>(probes.size());
    const float residual = this->residual(readings_[symbol]);
    // Noise alone passes this about once in a thousand symbols.
    const float samples = count * static_cast<float>(antennas_);
    if (!(residual > noise_ * (samples + kSigmas * std::sqrt(samples) + 3)) ||
        !std::isfinite(residual)) {
        return false;
    }
    whitener = Matrices(1, antennas_);
    for (const Probe& probe : probes) {
        AntennaVector error;
        std::ranges::transform(probe.heard, probe.expected, error.begin(), std::minus<>());
        whitener.add_outer(0, error, 1 / std::max(count - 1, 1.0F));
    }
    whitener.make_low_rank_whitener(0, std::max(static_cast<int>(count) / 3, 1),
                                    noise_ * (1 + 1 / count));
    return true;
}

} // namespace gr::mimo_harq
