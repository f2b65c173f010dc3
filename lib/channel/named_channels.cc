// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/named_channels.h"

#include "support/require.h"

#include <Eigen/Eigenvalues>

#include <array>
#include <functional>
#include <map>
#include <numbers>

namespace gr::mimo_harq {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

struct Path {
    double delay_ns;
    double power_db;
    double departure_degrees = 0;
    double arrival_degrees = 0;
};

/// EPA, EVA and ETU are from TS 36.104 annex B.2; the last is SCME's suburban macro cell.
const std::map<std::string, std::vector<Path>>& profiles()
{
    static const std::map<std::string, std::vector<Path>> all = {
        {"rayleigh", {{0, 0}}},
        {"block-rayleigh", {{0, 0}}},
        {"epa", {{0, 0}, {30, -1}, {70, -2}, {90, -3}, {110, -8}, {190, -17.2}, {410, -20.8}}},
        {"eva",
         {{0, 0},
          {30, -1.5},
          {150, -1.4},
          {310, -3.6},
          {370, -0.6},
          {710, -9.1},
          {1090, -7},
          {1730, -12},
          {2510, -16.9}}},
        {"etu",
         {{0, -1},
          {50, -1},
          {120, -1},
          {200, 0},
          {230, 0},
          {500, 0},
          {1600, -3},
          {2300, -5},
          {5000, -7}}},
        {"scme-suburban",
         {{0, 0, -101.34, 156.15},
          {62.6, -6.21, -110.96, 39.34},
          {140.8, -2.67, -100.86, -137.20},
          {401.5, -10.41, -112.99, 115.16},
          {1382, -16.47, -115.51, 91.19},
          {2828, -22.19, -118.07, 4.68}}},
    };
    return all;
}

/// The correlation of two antennas, given how many places the first lies after the second.
using Correlation = std::function<std::complex<double>(int)>;

Correlation neighbours(double correlation)
{
    return [=](int apart) { return std::pow(correlation, std::abs(apart)); };
}

/// A uniform linear array under a Laplacian spread of angles about `mean_degrees` from broadside.
Correlation array_correlation(double spacing_wavelengths, double mean_degrees,
                              double spread_degrees)
{
    return [=](int apart) {
        constexpr int rays = 400;
        std::complex<double> sum;
        for (int ray = 0; ray < rays; ++ray) {
            const double share = (ray + 0.5) / rays - 0.5;
            const double offset = std::copysign(std::log(1 - 2 * std::abs(share)), share) *
                                  spread_degrees / std::numbers::sqrt2;
            sum += std::polar(1.0 / rays, kTurn * spacing_wavelengths * apart *
                                              std::sin(kTurn * (mean_degrees + offset) / 360));
        }
        return sum;
    };
}

void append_root(int antennas, const Correlation& correlation, double gain,
                 ChannelSpec::Matrices& out)
{
    Eigen::MatrixXcd matrix(antennas, antennas);
    for (int i = 0; i < antennas * antennas; ++i) {
        matrix(i / antennas, i % antennas) = correlation(i / antennas - i % antennas);
    }
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXcd> solver(matrix);
    const Eigen::MatrixXcd root = solver.eigenvectors() *
                                  solver.eigenvalues().cwiseMax(0).cwiseSqrt().asDiagonal() *
                                  solver.eigenvectors().adjoint();
    for (int i = 0; i < antennas * antennas; ++i) {
        out.emplace_back(gain * root(i / antennas, i % antennas));
    }
}

/// A corner of a DFT matrix: unit gains, and orthogonal columns if there are enough rows.
void set_awgn(ChannelSpec& spec)
{
    spec.path_delays_s = {0};
    for (int rx = 0; rx < spec.rx_antennas; ++rx) {
        for (int tx = 0; tx < spec.tx_antennas; ++tx) {
            spec.snapshots.emplace_back(
                std::polar(1.0, -kTurn * rx * tx / std::max(spec.rx_antennas, spec.tx_antennas)));
        }
    }
}

} // namespace

std::vector<std::string> channel_names()
{
    return {"awgn", "rayleigh", "block-rayleigh", "epa", "eva", "etu", "scme-suburban"};
}

void set_named_channel(ChannelSpec& spec, const std::string& name, double tx_correlation,
                       double rx_correlation)
{
    spec.path_delays_s = {};
    spec.rx_mixing = spec.tx_mixing = spec.snapshots = {};
    if (name == "awgn") {
        set_awgn(spec);
        return;
    }
    require(profiles().contains(name), "there is no channel model of that name");
    spec.block_fading = name.starts_with("block");
    const bool scme = name.starts_with("scme");
    // SCME splits each path into mid-paths: the extra delay in ns, and the share of its power.
    using MidPaths = std::vector<std::pair<double, double>>;
    const MidPaths mid_paths = scme ? MidPaths{{0, 0.5}, {7, 0.3}, {26.5, 0.2}} : MidPaths{{0, 1}};
    double total_power = 0;
    for (const Path& path : profiles().at(name)) {
        total_power += std::pow(10, path.power_db / 10);
    }
    for (const Path& path : profiles().at(name)) {
        const Correlation tx =
            scme ? array_correlation(10, path.departure_degrees, 2) : neighbours(tx_correlation);
        const Correlation rx =
            scme ? array_correlation(0.5, path.arrival_degrees, 35) : neighbours(rx_correlation);
        for (const auto& [extra_ns, share] : mid_paths) {
            spec.path_delays_s.push_back((path.delay_ns + extra_ns) * 1e-9);
            append_root(spec.tx_antennas, tx, 1, spec.tx_mixing);
            append_root(spec.rx_antennas, rx,
                        std::sqrt(share * std::pow(10, path.power_db / 10) / total_power),
                        spec.rx_mixing);
        }
    }
}

void set_delay_profile(ChannelSpec& spec, const std::vector<double>& delays_s,
                       const std::vector<double>& powers, double tx_correlation,
                       double rx_correlation)
{
    spec.path_delays_s = delays_s;
    spec.rx_mixing = spec.tx_mixing = spec.snapshots = {};
    for (const double power : powers) {
        append_root(spec.tx_antennas, neighbours(tx_correlation), 1, spec.tx_mixing);
        append_root(spec.rx_antennas, neighbours(rx_correlation), std::sqrt(power), spec.rx_mixing);
    }
}

void weigh_transmit_antennas(ChannelSpec& spec, const std::vector<float>& gains)
{
    const std::size_t antennas = spec.tx_antennas;
    require(gains.size() == antennas, "each transmit antenna needs a gain");
    for (std::size_t i = 0; i < spec.tx_mixing.size(); ++i) {
        spec.tx_mixing[i] *= gains[i / antennas % antennas];
    }
    for (ChannelSpec::Matrices* matrices : {&spec.snapshots, &spec.direct_gains}) {
        for (std::size_t i = 0; i < matrices->size(); ++i) {
            (*matrices)[i] *= gains[i % antennas];
        }
    }
}

} // namespace gr::mimo_harq
