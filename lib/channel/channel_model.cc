// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/channel_model.h"

#include "channel/fractional_delay.h"
#include "mimo/observation.h"
#include "support/require.h"
#include "support/vector_math.h"

namespace gr::mimo_harq {
namespace {

constexpr int kPhases = 512;
constexpr int kBufferSamples = 4096;

ChannelSpec checked(ChannelSpec spec)
{
    require_range("the delay in samples", spec.delay_samples, 0, 1 << 20);
    require(std::abs(spec.cfo_hz) <= spec.sample_rate / 2,
            "the frequency offset must be within half the sample rate");
    require(std::abs(spec.sfo_ppm) <= 200, "the sample-clock offset must be within 200 ppm");
    require(spec.noise_variance >= 0 && std::isfinite(spec.noise_variance),
            "the noise variance must not be negative");
    return spec;
}

} // namespace

ChannelModel::ChannelModel(const ChannelSpec& spec)
    : spec_(checked(spec)),
      multipath_(spec),
      input_(spec.tx_antennas, multipath_.tap_count(), kBufferSamples),
      faded_(spec.rx_antennas, spec.delay_samples + kInterpolationReach, kBufferSamples),
      outputs_(spec.rx_antennas),
      noise_(spec.seed),
      impairments_(spec),
      ramp_(1, kChannelBlock),
      block_(spec.rx_antennas, kChannelBlock)
{
    resampling_taps_.resize(spec.sfo_ppm != 0 ? kPhases : 0, 2 * kInterpolationReach);
    for (int phase = 0; phase < resampling_taps_.rows(); ++phase) {
        for (int tap = 0; tap < resampling_taps_.length(); ++tap) {
            resampling_taps_[phase][tap] =
                interpolation_weight(tap - (kInterpolationReach - 1) - (phase + 0.5) / kPhases);
        }
    }
    phase_ramp(0, 2 * std::numbers::pi * spec.cfo_hz / spec.sample_rate, kChannelBlock, ramp_[0]);
}

int ChannelModel::push(std::span<const Sample* const> streams, int count)
{
    input_.release_before(faded_.end() - multipath_.tap_count());
    return input_.push(streams, count);
}

int ChannelModel::pull(std::span<Sample* const> streams, int count)
{
    int done = 0;
    while (done < count && (unread_ > 0 || make_block())) {
        const int length = std::min(unread_, count - done);
        for (int antenna = 0; antenna < rx_antennas(); ++antenna) {
            interleave(block_[antenna] + (kChannelBlock - unread_), length,
                       streams[antenna] + done);
        }
        unread_ -= length;
        done += length;
    }
    return done;
}

void ChannelModel::retune(float noise_variance, double doppler_hz)
{
    ChannelSpec spec = spec_;
    spec.noise_variance = noise_variance;
    spec.doppler_hz = doppler_hz;
    multipath_ = Multipath(checked(spec));
    spec_ = std::move(spec);
}

int ChannelModel::most_output_for(int count) const
{
    const auto input = static_cast<double>(input_.end() + count + spec_.delay_samples);
    return static_cast<int>(input * (1 + spec_.sfo_ppm * 1e-6) - static_cast<double>(made_)) +
           2 * kChannelBlock;
}

bool ChannelModel::fade_until(int64_t end)
{
    while (faded_.end() < end) {
        const int64_t time = faded_.end();
        if (input_.end() < time + kChannelBlock) {
            return false;
        }
        // Only a few blocks are ever kept, so there is room for a whole one.
        faded_.extend(kChannelBlock);
        for (int antenna = 0; antenna < rx_antennas(); ++antenna) {
            outputs_[antenna] = faded_.at(antenna, time);
        }
        multipath_.filter(input_, time, time + skipped_, outputs_);
    }
    return true;
}

Sample ChannelModel::carrier_at(int64_t time) const
{
    const double cycles =
        std::fmod(spec_.cfo_hz / spec_.sample_rate * static_cast<double>(time), 1.0);
    return std::polar(1.0F, static_cast<float>(2 * std::numbers::pi * cycles));
}

bool ChannelModel::make_block()
{
    const bool resampling = spec_.sfo_ppm != 0;
    const double ratio = spec_.sfo_ppm * 1e-6;
    const double slip = -(static_cast<double>(made_) + kChannelBlock / 2.0) * ratio / (1 + ratio);
    const int64_t source = made_ - spec_.delay_samples + static_cast<int64_t>(std::floor(slip));
    faded_.release_before(source - kInterpolationReach);
    if (!fade_until(source + kChannelBlock + (resampling ? kInterpolationReach : 0))) {
        return false;
    }
    const int phase = std::min(static_cast<int>((slip - std::floor(slip)) * kPhases), kPhases - 1);
    const Sample turn = spec_.cfo_hz != 0 ? carrier_at(made_ + skipped_) : 1;
    for (int antenna = 0; antenna < rx_antennas(); ++antenna) {
        const Symbols out = block_[antenna];
        ConstSymbols in = faded_.at(antenna, source);
        if (resampling) {
            filter_block(in + (1 - kInterpolationReach),
                         {resampling_taps_[phase], 2UL * kInterpolationReach}, out);
            in = out;
        }
        if (spec_.cfo_hz != 0) {
            scale(in, turn, kChannelBlock, out);
            multiply(out, ramp_[0], 1, kChannelBlock, out);
        } else if (!resampling) {
            std::copy_n(in.re, kChannelBlock, out.re);
            std::copy_n(in.im, kChannelBlock, out.im);
        }
        noise_.add(spec_.noise_variance, kChannelBlock, out);
    }
    if (spec_.is_impaired()) {
        impairments_.apply(made_ + skipped_, block_);
    }
    made_ += kChannelBlock;
    unread_ = kChannelBlock;
    return true;
}

} // namespace gr::mimo_harq
