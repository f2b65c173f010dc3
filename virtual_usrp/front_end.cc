// SPDX-License-Identifier: GPL-3.0-or-later
#include "front_end.h"

#include <numbers>

namespace gr::mimo_harq::virtual_usrp {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;
constexpr float kFullScale = 2047;
/// The oscillator's phase is held for this many samples.
constexpr int kPhaseStep = 32;

} // namespace

void convert(const Sample* in, int count, Sample* out)
{
    const auto* from = reinterpret_cast<const float*>(in);
    auto* to = reinterpret_cast<float*>(out);
    for (int i = 0; i < 2 * count; ++i) {
        // Made positive, so that truncation rounds. This order of comparisons also clips NaN.
        const float level =
            std::min(std::max(0.0F, from[i] * kFullScale + kFullScale + 0.5F), 2 * kFullScale);
        to[i] = (static_cast<float>(static_cast<int>(level)) - kFullScale) * (1 / kFullScale);
    }
}

FrontEnd::FrontEnd(const Settings& settings, int channels, double sample_rate)
    : random_(static_cast<uint64_t>(settings.seed)),
      variance_per_sample_(kTurn * settings.linewidth_hz / sample_rate)
{
    std::uniform_real_distribution<double> angle(0, kTurn);
    const auto any_phase = [&](double magnitude) {
        return Sample(std::polar(magnitude, angle(random_)));
    };
    for (int channel = 0; channel < channels; ++channel) {
        chains_.push_back({any_phase(std::pow(10, settings.level_db / 20)),
                           any_phase(settings.iq_imbalance), any_phase(settings.dc)});
    }
}

void FrontEnd::distort(std::span<Sample* const> streams, int count)
{
    for (int first = 0; first < count; first += kPhaseStep) {
        const int length = std::min(kPhaseStep, count - first);
        phase_ += normal_(random_) * std::sqrt(variance_per_sample_ * length);
        const Sample oscillator = std::polar(1.0F, static_cast<float>(phase_));
        for (std::size_t channel = 0; channel < chains_.size(); ++channel) {
            const Chain chain = chains_[channel];
            const Sample direct = chain.gain * oscillator;
            const Sample mirrored = chain.image * std::conj(direct);
            for (Sample& sample : std::span(streams[channel] + first, length)) {
                sample = direct * sample + mirrored * std::conj(sample) + chain.dc;
            }
        }
    }
    phase_ = std::remainder(phase_, kTurn);
    for (Sample* stream : streams) {
        convert(stream, count, stream);
    }
}

} // namespace gr::mimo_harq::virtual_usrp
