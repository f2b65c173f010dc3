// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/wiener_design.h"

#include "support/table_cache.h"

#include <Eigen/Cholesky>

#include <array>
#include <numbers>
#include <tuple>

namespace gr::mimo_harq {
namespace {

/// The delays over which a profile falls by e before and after its peak, as shares of the FFT.
struct Profile {
    double lead;
    double trail;
};

/// From flat fading to 2 us of spread at 15 kHz. Most have the long tail of real echoes.
constexpr std::array<Profile, kSpreadClasses> kProfiles = {{
    {0.0002, 0.0002},
    {0.0006, 0.0006},
    {0.0015, 0.0015},
    {0.0008, 0.003},
    {0.004, 0.004},
    {0.0015, 0.006},
    {0.003, 0.014},
    {0.012, 0.012},
    {0.008, 0.03},
}};
constexpr int kMaxTaps = 16;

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

Eigen::VectorXcd cross_covariance(const std::vector<int>& columns, int target, ChannelPrior prior)
{
    Eigen::VectorXcd vector(columns.size());
    for (int i = 0; i < vector.size(); ++i) {
        vector(i) = prior.covariance(columns[i] - target);
    }
    return vector;
}

} // namespace

std::complex<double> ChannelPrior::covariance(int distance) const
{
    const auto [lead, trail] = kProfiles.at(spread);
    const std::complex<double> turn(0, 2 * std::numbers::pi * distance);
    // The exponential moves the profile's mean to zero.
    return std::ldexp(1.0, snr_step) * std::exp(turn * (trail - lead)) /
           ((1.0 - turn * lead) * (1.0 + turn * trail));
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
    const auto covariance = pilot_covariance(offsets, prior);
    const int chunks = (columns + kChunkColumns - 1) / kChunkColumns;
    weights.resize(1, chunks * taps * kChunkColumns);
    double error = 0;
    for (int column = 0; column < columns; ++column) {
        const int chunk = column / kChunkColumns;
        if (column % kChunkColumns == 0) {
            const int nearest = (column + kChunkColumns / 2 - comb.first) / comb.spacing;
            first_pilot.push_back(std::clamp(nearest + 1 - taps / 2, 0, comb.count - taps));
        }
        const Eigen::VectorXcd cross =
            cross_covariance(offsets, column - comb.column(first_pilot.back()), prior);
        const Eigen::VectorXcd solution = covariance.solve(cross);
        error += std::real(prior.covariance(0) - solution.dot(cross));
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
    const Eigen::VectorXcd solution =
        pilot_covariance(offsets, prior).solve(cross_covariance(offsets, 0, prior));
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
