// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/wiener_design.h"

#include "support/table_cache.h"

#include <Eigen/Cholesky>

#include <array>
#include <numbers>
#include <tuple>

namespace gr::mimo_harq {
namespace {

/// A delay profile that falls exponentially on both sides of its peak, and ends at `reach` after
/// it. Delays are shares of the FFT: 0.015 is 1 us at 15 kHz.
struct Profile {
    double peak; ///< against the mean delay
    double lead;
    double trail;
    double reach;
};

/// From flat fading to echoes beyond the prefix. Most have the long tail of real echoes.
constexpr std::array<Profile, kSpreadClasses> kProfiles = {{
    {0, 0.0002, 0.0002, 1},
    {0, 0.0006, 0.0006, 1},
    {0, 0.0015, 0.0015, 1},
    {-0.0022, 0.0005, 0.003, 0.02},
    {0, 0.004, 0.004, 1},
    {-0.0035, 0.0008, 0.008, 0.04},
    {-0.007, 0.0008, 0.01, 0.044},
    {-0.01, 0.002, 0.03, 0.08},
    {0, 0.012, 0.012, 1},
    {-0.022, 0.008, 0.03, 1},
}};
constexpr int kMaxTaps = 24;

/// The covariance of noisy pilots at these columns, factorised.
Eigen::LDLT<Eigen::MatrixXcd> pilot_covariance(const std::vector<int>& columns, ChannelPrior prior)
{
    const auto count = std::ssize(columns);
    Eigen::MatrixXcd matrix = Eigen::MatrixXcd::Identity(count, count);
    for (int i = 0; i < count; ++i) {
        for (int j = 0; j < count; ++j) {
            matrix(i, j) += prior.covariance(columns[i] - columns[j]);
        }
    }
    return matrix.ldlt();
}

} // namespace

std::complex<double> ChannelPrior::covariance(int distance) const
{
    const auto transform = [this](std::complex<double> turn) {
        const auto [peak, lead, trail, reach] = kProfiles.at(spread);
        const auto trailing =
            trail * (1.0 - std::exp(-reach * (1 / trail + turn))) / (1.0 + turn * trail);
        return std::exp(-turn * peak) * (lead / (1.0 - turn * lead) + trailing);
    };
    return std::ldexp(1.0, snr_step) * transform({0, 2 * std::numbers::pi * distance}) /
           transform(0);
}

ChannelPrior channel_prior(int spread, float snr)
{
    const float bounded = snr > 0.0625F ? std::min(snr, 65536.0F) : 0.0625F;
    return {spread, static_cast<int>(std::lround(std::log2(bounded)))};
}

CombInterpolator::CombInterpolator(Comb comb, int columns, ChannelPrior prior)
    : taps(std::min(kMaxTaps, comb.count))
{
    std::vector<int> offsets(taps);
    for (int tap = 0; tap < taps; ++tap) {
        offsets[tap] = tap * comb.spacing;
    }
    const Eigen::MatrixXcd inverse =
        pilot_covariance(offsets, prior).solve(Eigen::MatrixXcd::Identity(taps, taps));
    // Each distance recurs many times.
    const int farthest = taps * comb.spacing + kChunkColumns + comb.spacing;
    std::vector<std::complex<double>> by_distance;
    for (int distance = -farthest; distance <= farthest; ++distance) {
        by_distance.push_back(prior.covariance(distance));
    }
    Eigen::VectorXcd cross(taps);
    const int chunks = (columns + kChunkColumns - 1) / kChunkColumns;
    weights.resize(1, chunks * taps * kChunkColumns);
    double error = 0;
    for (int column = 0; column < columns; ++column) {
        const int chunk = column / kChunkColumns;
        if (column % kChunkColumns == 0) {
            const int nearest = (column + kChunkColumns / 2 - comb.first) / comb.spacing;
            first_pilot.push_back(std::clamp(nearest + 1 - taps / 2, 0, comb.count - taps));
        }
        for (int tap = 0; tap < taps; ++tap) {
            cross(tap) = by_distance.at(farthest + comb.column(first_pilot.back() + tap) - column);
        }
        const Eigen::VectorXcd solution = inverse * cross;
        error += std::real(by_distance[farthest] - solution.dot(cross));
        for (int tap = 0; tap < taps; ++tap) {
            weights[0].set((chunk * taps + tap) * kChunkColumns + column % kChunkColumns,
                           Sample(std::conj(solution(tap))));
        }
    }
    mean_squared_error = static_cast<float>(error / columns);
}

NeighbourPredictor::NeighbourPredictor(int spacing, int reach, ChannelPrior prior)
{
    std::vector<int> offsets;
    for (const int side : {1, -1}) {
        for (int distance = 1; distance <= reach; ++distance) {
            offsets.push_back(side * distance * spacing);
        }
    }
    Eigen::VectorXcd cross(offsets.size());
    std::ranges::transform(offsets, cross.data(),
                           [&](int offset) { return prior.covariance(offset); });
    const Eigen::VectorXcd solution = pilot_covariance(offsets, prior).solve(cross);
    for (int i = 0; i < reach; ++i) {
        weights.emplace_back(std::conj(solution(i)));
    }
}

std::shared_ptr<const CombInterpolator> comb_interpolator(Comb comb, int columns,
                                                          ChannelPrior prior)
{
    static TableCache<std::tuple<Comb, int, ChannelPrior>, CombInterpolator> cache;
    return cache.get({comb, columns, prior}, comb, columns, prior);
}

std::shared_ptr<const NeighbourPredictor> neighbour_predictor(int spacing, int reach,
                                                              ChannelPrior prior)
{
    static TableCache<std::tuple<int, int, ChannelPrior>, NeighbourPredictor> cache;
    return cache.get({spacing, reach, prior}, spacing, reach, prior);
}

} // namespace gr::mimo_harq
