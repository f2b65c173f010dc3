// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "grid/resource_grid.h"
#include "support/small_matrix.h"

#include <optional>
#include <span>

namespace gr::mimo_harq {

/// Holds each symbol's few pilots against the channel's estimate. That shows what changes within a
/// frame: the phase and the gain of each receive chain, and bursts of interference.
class SymbolTracker {
public:
    explicit SymbolTracker(const ResourceMap& map);

    /// `channels` is by symbol, and the noise is white and of that variance.
    void read(const ResourceGrid& grid, std::span<const SymbolChannel> channels,
              const FrameLayout& whole, float noise);

    /// Takes out of `channels` a steady turn that is zero at the symbol `anchor`, and returns its
    /// angle for each symbol.
    float follow_rotation(std::span<SymbolChannel> channels, int anchor);

    struct GainStep {
        int first_symbol;
        float ratio;
    };
    /// Whether any symbol's level is far from the estimate's.
    bool suspects_gain_step() const;
    /// From a reading against a channel that holds still. Nothing if a slope explains it as well.
    std::optional<GainStep> find_gain_step() const;

    /// Takes the phase that the chains share out of `channels`, and each one's own gain out of the
    /// grid, as far as the pilots scatter more than their noise explains.
    void correct(ResourceGrid& grid, std::span<SymbolChannel> channels);

    /// After that: whether a symbol has far more noise than was thought. If so, `whitener` gets a
    /// matrix that brings it to unit variance.
    bool find_burst(int symbol, Matrices& whitener) const;

    /// After correct(): the noise that the tracking pilots show, against what was thought. The
    /// median over the symbols passes over bursts.
    float excess_noise() const;

private:
    struct Probe {
        AntennaVector heard;
        AntennaVector expected;
    };
    struct Reading {
        std::vector<Probe> probes;
        AntennaVector correlation;
        std::array<float, kMaxAntennas> power;
        float all_power;
        /// Of the noise: what was thought or, if that is more, what no gain explains.
        float variance;

        Sample gain(int antennas) const;
    };

    float residual(const Reading& reading) const;
    void summarise(Reading& reading) const;
    void follow_common_phase(std::span<SymbolChannel> channels);
    void follow_chains(ResourceGrid& grid);
    void turn(Reading& reading, int antenna, Sample factor) const;

    const ResourceMap& map_;
    int antennas_;
    float noise_ = 1;
    std::vector<Reading> readings_; ///< by symbol; one with no pilots has no power
};

} // namespace gr::mimo_harq
