// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/path_gains.h"

#include "channel/channel_kernels.h"
#include "mimo/observation.h"
#include "support/mix.h"
#include "support/require.h"

#include <array>
#include <cmath>
#include <numbers>

namespace gr::mimo_harq {
namespace {

/// So many that each sinusoid has a new phase in each block.
constexpr double kCyclesPerBlock = 1000;

} // namespace

PathGains::PathGains(const ChannelSpec& spec) : spec_(spec)
{
    require_range("the number of transmit antennas", spec.tx_antennas, 1, kMaxAntennas);
    require_range("the number of receive antennas", spec.rx_antennas, 1, kMaxAntennas);
    require_range("the number of paths", paths(), 1, 256);
    require(spec.sample_rate > 0 && std::isfinite(spec.sample_rate),
            "the sample rate must be positive");
    require(spec.doppler_hz >= 0 && spec.doppler_hz <= spec.sample_rate / 200,
            "the Doppler frequency must be 0 to 0.5% of the sample rate");
    gains_.resize(1UL * paths() * links());
    if (!spec.snapshots.empty()) {
        require(spec.snapshots.size() % gains_.size() == 0 && spec.snapshot_samples > 0,
                "snapshots must have the shape [snapshot, path, rx, tx]");
        return;
    }
    require(std::ssize(spec.rx_mixing) == 1L * paths() * spec.rx_antennas * spec.rx_antennas &&
                std::ssize(spec.tx_mixing) == 1L * paths() * spec.tx_antennas * spec.tx_antennas,
            "each path needs a square mixing matrix for either end");
    require(spec.direct_gains.empty() || std::ssize(spec.direct_gains) == links(),
            "a line of sight needs a gain for each pair of antennas");
    for (uint64_t coefficient = 0; coefficient < gains_.size(); ++coefficient) {
        const uint64_t seed = mix(spec.seed, coefficient);
        for (int n = 0; n < kSinusoids; ++n) {
            // One arrival in each slice of the half circle, so that no two share a frequency.
            const double arrival = std::numbers::pi * (n + mix_uniform(seed, 2UL * n)) / kSinusoids;
            cycles_per_sample_.push_back(
                std::cos(arrival) *
                (spec.block_fading ? kCyclesPerBlock : spec.doppler_hz / spec.sample_rate));
            start_cycles_.push_back(mix_uniform(seed, 2UL * n + 1));
        }
    }
    independent_.resize(gains_.size());
}

const std::vector<Sample>& PathGains::at(int64_t position)
{
    if (!spec_.snapshots.empty()) {
        const std::size_t snapshot =
            position / spec_.snapshot_samples % (spec_.snapshots.size() / gains_.size());
        std::copy_n(&spec_.snapshots[snapshot * gains_.size()], gains_.size(), gains_.begin());
        return gains_;
    }
    const int64_t time = spec_.block_fading ? position / spec_.snapshot_samples : position;
    sum_sinusoids(cycles_per_sample_.data(), start_cycles_.data(), static_cast<double>(time),
                  independent_);
    for (int path = 0; path < paths(); ++path) {
        mix_path(path);
    }
    const double cycles = spec_.direct_doppler_share * spec_.doppler_hz / spec_.sample_rate *
                          static_cast<double>(position);
    const Sample turn(std::polar(1.0, 2 * std::numbers::pi * std::fmod(cycles, 1.0)));
    for (std::size_t link = 0; link < spec_.direct_gains.size(); ++link) {
        gains_[link] += turn * spec_.direct_gains[link];
    }
    return gains_;
}

void PathGains::mix_path(int path)
{
    const std::size_t rx = spec_.rx_antennas;
    const std::size_t tx = spec_.tx_antennas;
    const Sample* left = &spec_.rx_mixing[path * rx * rx];
    const Sample* right = &spec_.tx_mixing[path * tx * tx];
    const Sample* independent = &independent_[path * rx * tx];
    for (std::size_t r = 0; r < rx; ++r) {
        std::array<Sample, kMaxAntennas> row{};
        for (std::size_t k = 0; k < rx; ++k) {
            for (std::size_t t = 0; t < tx; ++t) {
                row[t] += left[r * rx + k] * independent[k * tx + t];
            }
        }
        for (std::size_t t = 0; t < tx; ++t) {
            Sample gain;
            for (std::size_t k = 0; k < tx; ++k) {
                gain += row[k] * right[t * tx + k];
            }
            gains_[(path * rx + r) * tx + t] = gain;
        }
    }
}

} // namespace gr::mimo_harq
