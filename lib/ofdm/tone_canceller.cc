// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/tone_canceller.h"

#include "support/small_matrix.h"
#include "support/vector_math.h"

#include <numbers>

namespace gr::mimo_harq {
namespace {

constexpr std::size_t kMostTones = 4;
/// A line must stand this far above the bins around it, whose own power is exponential.
constexpr float kProminence = 24;
constexpr int kNearBins = 3;
constexpr int kFarBins = 12;
/// Against a sample's power, the fit of a frequency that holds no tone takes about 1.
constexpr float kLeastFit = 12;

} // namespace

ToneCanceller::ToneCanceller(const FrameFormat& format) : length_(4 * format.fft_size) {}

void ToneCanceller::cancel(SampleBuffer& samples, int64_t first, int count, bool search)
{
    ramp_.resize(1, count);
    for (auto tone = frequencies_.begin(); tone != frequencies_.end();) {
        tone = subtract(samples, first, count, *tone, 1) ? tone + 1 : frequencies_.erase(tone);
    }
    auto found = search && frequencies_.size() < kMostTones ? find(samples, first) : std::nullopt;
    // A short stretch first, since a bin's width would wrap the phase over a long frame.
    if (found && subtract(samples, first, count, *found, 4)) {
        frequencies_.push_back(*found);
    }
}

/// Each round corrects the frequency by the turn between two halves of the samples.
bool ToneCanceller::subtract(SampleBuffer& samples, int64_t first, int count, double& frequency,
                             int rounds)
{
    for (int round = 0; round < rounds; ++round) {
        const int half = round + 1 < rounds ? std::min(count, length_ << 2 * round) / 2 : count / 2;
        phase_ramp(0, frequency, 2 * half, ramp_[0]);
        Sample turn;
        for (int antenna = 0; antenna < samples.antennas(); ++antenna) {
            const ConstSymbols own = samples.at(antenna, first);
            turn += std::conj(correlate(ramp_[0], own, half)) *
                    correlate(ramp_[0] + half, own + half, half);
        }
        frequency += std::arg(turn) / static_cast<float>(half);
    }
    if (!std::isfinite(frequency)) {
        return false;
    }
    phase_ramp(0, frequency, count, ramp_[0]);
    AntennaVector amplitudes;
    float fit = 0;
    float power = 0;
    for (int antenna = 0; antenna < samples.antennas(); ++antenna) {
        amplitudes[antenna] =
            correlate(ramp_[0], samples.at(antenna, first), count) / static_cast<float>(count);
        fit += std::norm(amplitudes[antenna]) * static_cast<float>(count);
        power += energy(samples.at(antenna, first), length_) / static_cast<float>(length_);
    }
    if (!(fit > kLeastFit * power)) {
        return false;
    }
    for (int antenna = 0; antenna < samples.antennas(); ++antenna) {
        add_scaled(ramp_[0], -amplitudes[antenna], count, samples.at(antenna, first));
    }
    return true;
}

std::optional<double> ToneCanceller::find(const SampleBuffer& samples, int64_t first)
{
    if (!fft_) {
        fft_ = std::make_unique<fft::fft_complex_fwd>(length_);
    }
    spectrum_.assign(length_, 0);
    for (int antenna = 0; antenna < samples.antennas(); ++antenna) {
        interleave(samples.at(antenna, first), length_, fft_->get_inbuf());
        fft_->execute();
        const Sample* bins = fft_->get_outbuf();
        for (int below = length_ - 2, bin = length_ - 1, above = 0; above < length_;
             below = bin, bin = above++) {
            // Hann's window.
            spectrum_[bin] += std::norm(2.0F * bins[bin] - bins[below] - bins[above]);
        }
    }
    const auto peak = static_cast<int>(std::ranges::max_element(spectrum_) - spectrum_.begin());
    float around = 0;
    for (int distance = kNearBins; distance < kFarBins; ++distance) {
        around += spectrum_[(peak + distance) % length_] +
                  spectrum_[(peak + length_ - distance) % length_];
    }
    if (!(spectrum_[peak] > kProminence * around / (2 * (kFarBins - kNearBins)))) {
        return std::nullopt;
    }
    return std::remainder(1.0 * peak / length_, 1.0) * 2 * std::numbers::pi;
}

} // namespace gr::mimo_harq
