// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstdint>
#include <memory>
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

    /// A line of sight, [rx][tx], which is added to the first path's fading. It is shifted by this
    /// share of the Doppler frequency.
    Matrices direct_gains{};
    double direct_doppler_share = 0;

    /// Other emitters as each antenna hears them, [rx][sample], played in a loop.
    std::shared_ptr<const Matrices> interference{};

    // The faults of the receiver's front end, in the order in which they act.
    double linewidth_hz = 0;       ///< of a separate oscillator in each chain
    float gain_step = 1;           ///< on the amplitude, in every second stretch
    int gain_step_samples = 1;     ///< of a stretch
    std::complex<float> image = 0; ///< times the conjugate of a sample is added to it
    bool mirrored = false;

    /// Whether anything but noise comes out while nothing goes in, or that noise is not plain.
    bool is_impaired() const
    {
        return interference || linewidth_hz > 0 || gain_step != 1 || image != 0.0F || mirrored;
    }
};

} // namespace gr::mimo_harq
