// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/frame_advisor.h"

#include "estimation/wiener_design.h"

#include <cmath>

namespace gr::mimo_harq {
namespace {

constexpr int kFramesPerChoice = 8;
constexpr int kMemoryFrames = 32;
/// The header's SNR follows a fall at once, and a rise by so much in each frame.
constexpr float kRiseDb = 0.05F;
/// Another pattern must promise so much more, since a change of comb loses the earlier pilots.
constexpr float kHysteresis = 1.004F;
/// Of a layer's SNR, what is left after detection and the code's gap to capacity.
constexpr float kUsefulShare = 0.4F;
/// Noise beyond the model's counts against a comb from the first on, and up to the second.
constexpr float kUsualExcess = 1.2F;
constexpr float kMostExcess = 30;
constexpr float kRetryFrames = 1000;
/// With bursts in more of the frames, a lone row of pilots is too easily lost.
constexpr float kBurstyShare = 0.05F;

void average(float& mean, float value, int64_t count, int memory)
{
    mean += std::isfinite(value)
                ? (value - mean) / static_cast<float>(std::min<int64_t>(count, memory))
                : 0;
}

} // namespace

FrameAdvice FrameAdvisor::advise(const ReceivedFrame& frame, const HeaderReader& header,
                                 const PilotWindow& window, float excess_noise)
{
    const int comb = frame.grant.shape.pilots == Pilots::OfLayers ? 1 : 0;
    average(excess_.at(comb), std::min(excess_noise, kMostExcess), ++frames_with_.at(comb),
            kMemoryFrames / 2);
    // What was seen on the other comb fades, so that it gets another try.
    float& other = excess_.at(1 - comb);
    other -= std::max(other - excess_.at(comb), 0.0F) / kRetryFrames;

    const float snr_db = 10 * std::log10(std::fmin(std::fmax(header.header_snr(), 0.01F), 1e6F));
    if (frames_ == 0) {
        header_snrs_db_.fill(advice_.header_snr_db = snr_db);
    }
    header_snrs_db_.at(frames_++ % std::ssize(header_snrs_db_)) = snr_db;
    // The median of three passes over a lone burst.
    auto ranked = header_snrs_db_;
    std::ranges::sort(ranked);
    const float rise = std::max(kRiseDb, (ranked[1] - advice_.header_snr_db) / kMemoryFrames);
    advice_.header_snr_db = std::min(ranked[1], advice_.header_snr_db + rise);

    average(power_, std::pow(10.0F, frame.snr_db / 10), frames_, kMemoryFrames);
    average(hit_share_, frame.interference.hit_symbols > 0 ? 1 : 0, 4L * kMemoryFrames,
            4 * kMemoryFrames);
    if (frames_ % kFramesPerChoice == 0) {
        choose_pilots(frame.grant.layers, header.spread(), window);
    }
    return advice_;
}

void FrameAdvisor::choose_pilots(int layers, int spread, const PilotWindow& window)
{
    const FrameFormat& format = map_.format();
    for (const int i : {0, 1}) {
        const auto filter = comb_interpolator(i == 0 ? map_.preamble_comb(0) : map_.layer_comb(0),
                                              map_.columns(), {spread, snr_step(2 * power_)});
        const float prior = std::ldexp(1.0F, snr_step(2 * power_));
        average(smoothing_.at(i), 1 / (1 / filter->mean_squared_error - 1 / prior),
                frames_ / kFramesPerChoice, kMemoryFrames / kFramesPerChoice);
    }
    const float snr =
        kUsefulShare * power_ * static_cast<float>(format.rx_antennas) / static_cast<float>(layers);
    const float age = useful_age(window.doppler(), power_, format.symbols);
    const Pilots present = advice_.pilots;
    float best = 0;
    for (const Pilots pilots :
         {Pilots::OfLayers, Pilots::PreambleAndTwo, Pilots::PreambleAndOne, Pilots::Preamble}) {
        const FrameShape shape{kHeaderClasses, pilots};
        const float smoothing = smoothing_.at(pilots == Pilots::OfLayers ? 1 : 0);
        // Smoothing that adds to the noise means that the comb is too sparse for the echoes.
        const bool too_sparse =
            pilots != Pilots::OfLayers && smoothing > std::max(1.0F, 2 * smoothing_[1]);
        if (!map_.fits(shape) || too_sparse ||
            (pilots == Pilots::Preamble && hit_share_ > kBurstyShare)) {
            continue;
        }
        const FrameLayout& layout = map_.layout(layers, shape);
        const float error = std::lerp(estimation_error(layout, smoothing, window.doppler(), 0),
                                      estimation_error(layout, smoothing, window.doppler(), age),
                                      window.continuity());
        const float excess =
            std::max(excess_.at(pilots == Pilots::OfLayers ? 1 : 0), kUsualExcess) / kUsualExcess;
        const float rate = static_cast<float>(layout.data_elements) *
                           std::log1p(snr / excess / (1 + error * (1 + 1 / power_))) *
                           (pilots == present ? kHysteresis : 1);
        if (rate > best) {
            best = rate;
            advice_.pilots = pilots;
        }
    }
}

float FrameAdvisor::estimation_error(const FrameLayout& layout, float smoothing, float doppler,
                                     float age) const
{
    const int symbols = map_.format().symbols;
    const std::size_t most = layout.pilot_symbols.size() + kMostEarlierRows;
    std::vector<PilotTime> times;
    for (int frame = 0; frame <= kMostEarlierRows; ++frame) {
        for (std::size_t i = layout.pilot_symbols.size(); i-- > 0;) {
            const int symbol = layout.pilot_symbols[i];
            const auto time = static_cast<float>(symbol - frame * symbols);
            if (frame == 0 || (-time <= age && times.size() < most)) {
                times.push_back({time, symbol == 0 ? 2.0F : 1});
            }
        }
    }
    const TimeFit fit(times);
    const auto reach = fit.mean_squares(symbols);
    float error = 0;
    for (int term = 0; term <= fit.terms(); ++term) {
        const float power = power_ * coefficient_power(term, doppler);
        error += reach.at(term) * power * smoothing / (power * fit.energy(term) + smoothing);
    }
    if (layout.pilot_symbols.size() == 1 && times.size() > 1) {
        // Aligning the frames takes one of the channel's dimensions out of the trend.
        const int dimensions = 4 * layout.layers() * map_.format().rx_antennas;
        error += power_ * coefficient_power(1, doppler) * static_cast<float>(symbols * symbols) /
                 static_cast<float>(3 * dimensions);
    }
    return error;
}

} // namespace gr::mimo_harq
