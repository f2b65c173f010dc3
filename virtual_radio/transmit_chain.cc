// SPDX-License-Identifier: GPL-3.0-or-later
#include "transmit_chain.h"

#include "front_end.h"
#include "support/mix.h"

#include <algorithm>
#include <cstring>
#include <numbers>

namespace gr::mimo_harq::virtual_radio {
namespace {

/// The delay of the two 47-tap half-band filters and their pipelines (hb47_int.v).
constexpr int kInterpolatorSamples = 23;
/// After this many time constants, settling is over.
constexpr double kSettled = 12;
/// Assumed: a full-scale sample reaches saturation this far below the highest gain.
constexpr double kSaturationBackOffDb = 10;
/// Below this drive, the amplifier's error is under -100 dB.
constexpr float kLinearDrive = 0.07F;

/// The first is zero, and each equals the next.
bool is_zero(std::span<const Sample> samples)
{
    return samples.empty() ||
           (samples[0] == Sample{} &&
            std::memcmp(static_cast<const void*>(samples.data()), samples.data() + 1,
                        samples.size_bytes() - sizeof(Sample)) == 0);
}

float ratio_of(double decibels) { return static_cast<float>(std::pow(10, decibels / 20)); }

} // namespace

TransmitChain::TransmitChain(Radio& radio, int channel)
    : radio_(radio),
      channel_(channel),
      phase_(std::polar(1.0, 2 * std::numbers::pi *
                                 mix_uniform(static_cast<uint64_t>(radio.settings.seed), channel)))
{
}

void TransmitChain::restart()
{
    const bool interpolates = !radio_.model().ideal() && radio_.tx.rate < radio_.master_clock_hz();
    held_.assign(interpolates ? kInterpolatorSamples : 0, {});
    running_samples_ = 0;
}

void TransmitChain::radiate(int64_t position, const Sample* samples, int count)
{
    const bool silent = is_zero({samples, samples + count}) && is_zero(held_);
    if (!silent && channel_ != radio_.settings.dead_tx && radio_.passes(radio_.tx)) {
        samples_.resize(held_.size() + count);
        std::ranges::copy(held_, samples_.begin());
        convert(samples, count, radio_.settings.converter_bits, &samples_[held_.size()]);
        std::copy(samples_.begin() + count, samples_.end(), held_.begin());
        settle(count);
        amplify(count);
        radio_.air.write(channel_, position, samples_.data(), count);
    }
    running_samples_ += count;
}

void TransmitChain::settle(int count)
{
    const double constant = radio_.settings.settling_s * radio_.tx.rate;
    for (int i = 0; i < count && static_cast<double>(running_samples_ + i) < kSettled * constant;
         ++i) {
        samples_[i] *=
            static_cast<float>(1 - std::exp(-static_cast<double>(running_samples_ + i) / constant));
    }
}

/// Rapp's model, with a smoothness of 2.
void TransmitChain::amplify(int count)
{
    const Model& model = radio_.model();
    const double gain_db = model.ideal() ? 0 : radio_.tx.gains_db.at(channel_).load();
    const float drive = ratio_of(gain_db + kSaturationBackOffDb - model.tx_gains_db.stop());
    const std::span samples(samples_.data(), count);
    if (drive > kLinearDrive) {
        for (Sample& sample : samples) {
            const float power = drive * drive * std::norm(sample);
            sample /= std::sqrt(std::sqrt(1 + power * power));
        }
    }
    const Sample gain = phase_ * ratio_of(gain_db);
    for (Sample& sample : samples) {
        sample *= gain;
    }
}

} // namespace gr::mimo_harq::virtual_radio
