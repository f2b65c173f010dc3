// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstdint>
#include <vector>

namespace gr::mimo_harq {

/// A MIMO channel as a set of paths, each with a delay and a matrix of gains.
struct ChannelSpec {
    using Matrices = std::vector<std::complex<float>>;

    int tx_antennas = 2;
    int rx_antennas = 2;
    double sample_rate = 7.68e6;
    std::vector<double> path_delays_s = {0.0};

    /// Rayleigh fading: path p's gains are rx_mixing[p] W tx_mixing[p]^T, where the entries of W
    /// are independent, of unit power, and have the Jakes spectrum. The matrices are square.
    Matrices rx_mixing;
    Matrices tx_mixing;
    double doppler_hz = 0;
    /// In place of Doppler: the gains hold for snapshot_samples, and are then drawn anew.
    bool block_fading = false;

    /// If not empty, these gains [snapshot][path][rx][tx] are played in a loop instead.
    Matrices snapshots;
    int snapshot_samples = 7680;

    int delay_samples = 0;
    double cfo_hz = 0;
    double sfo_ppm = 0;       ///< positive: the receiver's clock is fast
    float noise_variance = 0; ///< of a complex sample
    uint64_t seed = 0;
};

} // namespace gr::mimo_harq
