// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/preamble_search.h"

#include "mimo/observation.h"
#include "support/vector_math.h"

#include <array>
#include <cmath>

namespace gr::mimo_harq {
namespace {

/// Noise alone exceeds this many standard deviations once in about 500 independent windows. A
/// false alarm costs only time: the pilots and the header's CRC have the last word.
constexpr float kThresholdSigmas = 2.5F;
constexpr float kBackgroundGain = 0.125F;

} // namespace

PreambleSearch::PreambleSearch(const FrameFormat& format)
    : fft_size_(format.fft_size), cyclic_prefix_(format.cyclic_prefix), products_(1, reach())
{
}

std::optional<int64_t> PreambleSearch::scan(const SampleBuffer& samples, int64_t from)
{
    const int lag = fft_size_ / 2;
    const int span = reach() - lag;
    std::array<Sample, kMaxAntennas> dc{};
    products_.clear();
    for (int antenna = 0; antenna < samples.antennas(); ++antenna) {
        dc.at(antenna) = total(samples.at(antenna, from), reach()) / static_cast<float>(reach());
        add_lag_products(samples.at(antenna, from), lag, dc[antenna], span, products_[0]);
    }

    const int bin = fft_size_ / 32;
    running_sum_.assign(1, {});
    for (int first = 0; first < span; first += bin) {
        running_sum_.push_back(running_sum_.back() + total(products_[0] + first, bin));
    }
    const int window_bins = (lag + cyclic_prefix_) / bin;
    const int window = window_bins * bin;
    // Starts beyond the stretch compete too: the slope of a later peak must not win.
    int best = 0;
    float best_norm = 0;
    for (int start = 0; start + window_bins < std::ssize(running_sum_); ++start) {
        const Sample sum = running_sum_[start + window_bins] - running_sum_[start];
        const float norm = std::norm(sum - background_ * static_cast<float>(window));
        if (norm > best_norm) {
            best = start * bin;
            best_norm = norm;
        }
    }

    const Sample mean = running_sum_.back() / static_cast<float>(span);
    float power = 0;
    for (int antenna = 0; antenna < samples.antennas(); ++antenna) {
        const int count = window + lag;
        power += energy(samples.at(antenna, from + best), count) / static_cast<float>(count) -
                 std::norm(dc[antenna]);
    }
    // After a loud burst the background must not outlive the signal that it came from.
    background_ += kBackgroundGain * (mean - background_);
    if (!(std::abs(background_) <= power)) {
        background_ = {};
    }

    const float sigma =
        power * std::sqrt(static_cast<float>(window) / static_cast<float>(samples.antennas()));
    if (best < stretch() && power > 0 && std::sqrt(best_norm) > kThresholdSigmas * sigma) {
        return from + best;
    }
    return std::nullopt;
}

} // namespace gr::mimo_harq
