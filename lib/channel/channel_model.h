// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/channel_kernels.h"
#include "channel/impairments.h"
#include "channel/multipath.h"

namespace gr::mimo_harq {

/// Multipath fading, delay, sample-clock offset, frequency offset, noise and impairments, in that
/// order.
///
/// Time advances with the samples, in fixed blocks, so a seed fixes the output however the stream
/// is cut. Up to two blocks of input wait for those that follow.
class ChannelModel {
public:
    explicit ChannelModel(const ChannelSpec& spec);

    int tx_antennas() const { return input_.antennas(); }
    int rx_antennas() const { return faded_.antennas(); }

    /// Takes up to `count` samples from each transmit antenna and returns how many.
    int push(std::span<const Sample* const> streams, int count);

    /// Writes up to `count` samples to each receive antenna and returns how many.
    int pull(std::span<Sample* const> streams, int count);

    /// A new Doppler frequency makes the fading jump.
    void retune(float noise_variance, double doppler_hz);

    /// Lets time pass without samples, for the fading and the frequency offset.
    void skip(int count) { skipped_ += count; }

    bool is_impaired() const { return spec_.is_impaired(); }

    /// After this many zeros, none of the earlier input is left to come out.
    int memory() const { return spec_.delay_samples + multipath_.tap_count() + 4 * kChannelBlock; }

    /// An upper bound on what pull() can give once `count` more samples are pushed.
    int most_output_for(int count) const;

private:
    bool fade_until(int64_t end);
    Sample carrier_at(int64_t time) const;
    bool make_block();

    ChannelSpec spec_;
    Multipath multipath_;
    SampleBuffer input_;
    SampleBuffer faded_;
    std::vector<Symbols> outputs_;
    Rows<float> resampling_taps_; ///< [phase]
    NoiseSource noise_;
    Impairments impairments_;
    SymbolRows ramp_;
    SymbolRows block_;
    int64_t made_ = 0;
    int64_t skipped_ = 0;
    int unread_ = 0;
};

} // namespace gr::mimo_harq
