// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/wiener_design.h"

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

/// A prior's covariance as a table, because each distance recurs many times.
class Covariances {
public:
    Covariances(ChannelPrior prior, int farthest, int step) : step_(step)
    {
        for (int distance = 0; distance <= farthest; distance += step) {
            table_.push_back(prior.covariance(distance));
        }
    }

    std::complex<double> operator()(int distance) const
    {
        return distance >= 0 ? table_.at(distance / step_)
                             : std::conj(table_.at(-distance / step_));
    }

    /// That of noisy pilots at these columns, factorised.
    Eigen::LDLT<Eigen::MatrixXcd> of_pilots(const std::vector<int>& columns) const
    {
        const auto count = std::ssize(columns);
        Eigen::MatrixXcd matrix = Eigen::MatrixXcd::Identity(count, count);
        for (int i = 0; i < count; ++i) {
            for (int j = 0; j < count; ++j) {
                matrix(i, j) += (*this)(columns[i] - columns[j]);
            }
        }
        return matrix.ldlt();
    }

private:
    int step_;
    std::vector<std::complex<double>> table_;
};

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

int snr_step(float snr)
{
    const float bounded = snr > 0.0625F ? std::min(snr, 65536.0F) : 0.0625F;
    return static_cast<int>(std::lround(std::log2(bounded)));
}

CombInterpolator::CombInterpolator(Comb comb, int columns, ChannelPrior prior)
    : taps(std::min(kMaxTaps, comb.count))
{
    std::vector<int> offsets(taps);
    for (int tap = 0; tap < taps; ++tap) {
        offsets[tap] = tap * comb.spacing;
    }
    const Covariances covariance(prior, (taps + 1) * comb.spacing + 2 * kChunkColumns, 1);
    const Eigen::MatrixXcd inverse =
        covariance.of_pilots(offsets).solve(Eigen::MatrixXcd::Identity(taps, taps));

    // A pattern is fixed by how far its first pilot lies from its first column.
    std::vector<int> leads;
    for (int column = 0; column < columns; column += kChunkColumns) {
        const int nearest = (column + kChunkColumns / 2 - comb.first) / comb.spacing;
        const int first_pilot = std::clamp(nearest + 1 - taps / 2, 0, comb.count - taps);
        const int lead = comb.column(first_pilot) - column;
        chunks.push_back(
            {first_pilot, static_cast<int>(std::ranges::find(leads, lead) - leads.begin())});
        if (chunks.back().pattern == std::ssize(leads)) {
            leads.push_back(lead);
        }
    }

    weights.resize(static_cast<int>(leads.size()), taps * kChunkColumns);
    std::vector<double> errors;
    Eigen::VectorXcd cross(taps);
    for (int pattern = 0; pattern < weights.rows(); ++pattern) {
        for (int column = 0; column < kChunkColumns; ++column) {
            for (int tap = 0; tap < taps; ++tap) {
                cross(tap) = covariance(leads[pattern] + offsets[tap] - column);
            }
            const Eigen::VectorXcd solution = inverse * cross;
            errors.push_back(std::real(covariance(0) - solution.dot(cross)));
            for (int tap = 0; tap < taps; ++tap) {
                weights[pattern].set(tap * kChunkColumns + column,
                                     Sample(std::conj(solution(tap))));
            }
        }
    }
    double error = 0;
    for (int column = 0; column < columns; ++column) {
        error +=
            errors[chunks[column / kChunkColumns].pattern * kChunkColumns + column % kChunkColumns];
    }
    mean_squared_error = static_cast<float>(error / columns);
}

NeighbourPredictors::NeighbourPredictors(int spacing, int reach, int snr_step)
{
    std::vector<int> offsets;
    for (const int side : {1, -1}) {
        for (int distance = 1; distance <= reach; ++distance) {
            offsets.push_back(side * distance * spacing);
        }
    }
    Eigen::VectorXcd cross(offsets.size());
    for (int spread = 0; spread < kSpreadClasses; ++spread) {
        const Covariances covariance({spread, snr_step}, 2 * reach * spacing, spacing);
        std::ranges::transform(offsets, cross.data(), std::cref(covariance));
        const Eigen::VectorXcd solution = covariance.of_pilots(offsets).solve(cross);
        for (int i = 0; i < reach; ++i) {
            weights[spread][i] = Sample(std::conj(solution(i)));
        }
    }
}

std::shared_ptr<const CombInterpolator> comb_interpolator(Comb comb, int columns,
                                                          ChannelPrior prior)
{
    static TableCache<std::tuple<Comb, int, ChannelPrior>, CombInterpolator, 2048> cache;
    return cache.get({comb, columns, prior}, comb, columns, prior);
}

std::shared_ptr<const NeighbourPredictors> neighbour_predictors(int spacing, int reach,
                                                                int snr_step)
{
    static TableCache<std::tuple<int, int, int>, NeighbourPredictors> cache;
    return cache.get({spacing, reach, snr_step}, spacing, reach, snr_step);
}

} // namespace gr::mimo_harq
