// SPDX-License-Identifier: GPL-3.0-or-later
#include "front_end.h"

#include <numbers>

namespace gr::mimo_harq::virtual_radio {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;
/// The oscillator's phase is held for this many samples.
constexpr int kPhaseStep = 32;

} // namespace

void convert(const Sample* in, int count, int bits, Sample* out)
{
    const auto full_scale = static_cast<float>((1 << (bits - 1)) - 1);
    const auto* from = reinterpret_cast<const float*>(in);
    auto* to = reinterpret_cast<float*>(out);
    for (int i = 0; i < 2 * count; ++i) {
        // Made positive, so that truncation rounds. This order of comparisons also clips NaN.
        const float level =
            std::min(std::max(0.0F, from[i] * full_scale + (full_scale + 0.5F)), 2 * full_scale);
        to[i] = (static_cast<float>(static_cast<int>(level)) - full_scale) * (1 / full_scale);
    }
}

FrontEnd::FrontEnd(const Radio& radio, int channels)
    : radio_(radio),
      random_(static_cast<uint64_t>(radio.settings.seed)),
      variance_per_sample_(kTurn * radio.settings.linewidth_hz / radio.rx.rate)
{
    const Settings& settings = radio.settings;
    std::uniform_real_distribution<double> angle(0, kTurn);
    const auto any_phase = [&](double magnitude) {
        return Sample(std::polar(magnitude, angle(random_)));
    };
    for (int channel = 0; channel < channels; ++channel) {
        chains_.push_back({any_phase(std::pow(10, settings.level_db / 20)),
                           any_phase(settings.iq_imbalance), any_phase(settings.dc)});
    }
}

FrontEnd::Chain FrontEnd::as_tuned(std::size_t channel) const
{
    Chain chain = chains_[channel];
    if (!radio_.model().ideal()) {
        chain.gain *= static_cast<float>(std::pow(10, radio_.rx.gains_db.at(channel) / 20));
        // DC and the image lie about the oscillator, and the decimating filters remove them.
        if (std::abs(radio_.rx.shift_hz) >= radio_.rx.rate / 2) {
            chain.image = chain.dc = 0;
        }
    }
    return chain;
}

void FrontEnd::distort(std::span<Sample* const> streams, int count)
{
    oscillator_.clear();
    for (int first = 0; first < count; first += kPhaseStep) {
        phase_ += normal_(random_) *
                  std::sqrt(variance_per_sample_ * std::min(kPhaseStep, count - first));
        oscillator_.push_back(std::polar(1.0F, static_cast<float>(phase_)));
    }
    phase_ = std::remainder(phase_, kTurn);
    for (std::size_t channel = 0; channel < chains_.size(); ++channel) {
        const Chain chain = as_tuned(channel);
        for (int first = 0; first < count; first += kPhaseStep) {
            const Sample direct = chain.gain * oscillator_[first / kPhaseStep];
            const Sample mirrored = chain.image * std::conj(direct);
            // direct x + mirrored conj(x), by the parts of x.
            const Sample of_real = direct + mirrored;
            const Sample of_imaginary = Sample(0, 1) * (direct - mirrored);
            for (Sample& sample :
                 std::span(streams[channel] + first, std::min(kPhaseStep, count - first))) {
                sample = of_real * sample.real() + of_imaginary * sample.imag() + chain.dc;
            }
        }
        convert(streams[channel], count, radio_.settings.converter_bits, streams[channel]);
    }
}

} // namespace gr::mimo_harq::virtual_radio
