// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/multipath.h"

#include "channel/channel_kernels.h"
#include "channel/fractional_delay.h"
#include "mimo/observation.h"
#include "support/require.h"

#include <limits>

namespace gr::mimo_harq {
namespace {

constexpr int kMaxDelaySamples = 1024;
/// Straight lines between this many knots per Doppler cycle err by -58 dB.
constexpr double kKnotsPerCycle = 64;

bool is_whole(double samples) { return std::abs(samples - std::round(samples)) < 1e-6; }

} // namespace

int interpolation_latency(const ChannelSpec& spec)
{
    const auto on_a_sample = [&](double delay_s) { return is_whole(delay_s * spec.sample_rate); };
    return std::ranges::all_of(spec.path_delays_s, on_a_sample) ? 0 : kInterpolationReach - 1;
}

Multipath::Multipath(const ChannelSpec& spec)
    : gains_(spec),

      knot_samples_(spec.snapshots.empty() && !spec.block_fading
                        ? std::numeric_limits<int64_t>::max()
                        : spec.snapshot_samples),
      interpolating_(spec.snapshots.empty() && !spec.block_fading && spec.doppler_hz > 0)
{
    if (interpolating_) {
        const double wanted = spec.sample_rate / (kKnotsPerCycle * spec.doppler_hz);
        knot_samples_ =
            static_cast<int64_t>(std::clamp(wanted / kChannelBlock, 1.0, 1e6)) * kChannelBlock;
    }
    const int latency = interpolation_latency(spec);
    const bool all_whole = latency == 0;
    for (const double delay_s : spec.path_delays_s) {
        const double delay = delay_s * spec.sample_rate;
        require(delay >= 0 && delay <= kMaxDelaySamples,
                "a path's delay must be 0 to 1024 samples");
        PathShape shape{static_cast<int>(all_whole ? std::round(delay) : std::floor(delay)), {}};
        for (int tap = 0; tap < (all_whole ? 1 : 2 * kInterpolationReach); ++tap) {
            const double distance = shape.first_tap + tap - latency - delay;
            shape.weights.push_back(all_whole ? 1 : interpolation_weight(distance));
        }
        tap_count_ = std::max(tap_count_, shape.first_tap + static_cast<int>(shape.weights.size()));
        shapes_.push_back(std::move(shape));
    }
    taps_.resize(1UL * gains_.links() * tap_count_);
}

void Multipath::filter(const SampleBuffer& in, int64_t position, int64_t time,
                       std::span<const Symbols> out)
{
    update_taps(time + kChannelBlock / 2);
    inputs_.resize(in.antennas());
    for (int antenna = 0; antenna < in.antennas(); ++antenna) {
        inputs_[antenna] = in.at(antenna, position);
    }
    convolve_block(inputs_, taps_.data(), tap_count_, out);
}

void Multipath::taps_at(int64_t time, std::vector<Sample>& taps)
{
    taps.assign(taps_.size(), {});
    const Sample* gain = gains_.at(time).data();
    for (const PathShape& shape : shapes_) {
        for (int link = 0; link < gains_.links(); ++link, ++gain) {
            Sample* tap = &taps[link * tap_count_ + shape.first_tap];
            for (const float weight : shape.weights) {
                *tap++ += weight * *gain;
            }
        }
    }
}

void Multipath::update_taps(int64_t time)
{
    const int64_t knot = time / knot_samples_;
    if (knot != knot_ && !interpolating_) {
        taps_at(knot * knot_samples_, taps_);
    } else if (knot != knot_) {
        if (knot != knot_ + 1) {
            taps_at(knot * knot_samples_, later_);
        }
        std::swap(earlier_, later_);
        taps_at((knot + 1) * knot_samples_, later_);
    }
    knot_ = knot;
    if (interpolating_) {
        const float share =
            static_cast<float>(time % knot_samples_) / static_cast<float>(knot_samples_);
        for (std::size_t i = 0; i < taps_.size(); ++i) {
            taps_[i] = earlier_[i] + share * (later_[i] - earlier_[i]);
        }
    }
}

} // namespace gr::mimo_harq
