// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/frame_aligner.h"

#include "support/vector_math.h"
#include "support/workers.h"

#include <cmath>
#include <numbers>

namespace gr::mimo_harq {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;
constexpr double kTimingCaution = 100;
constexpr int kCfoMemoryFrames = 24;

} // namespace

FrameAligner::FrameAligner(const ResourceMap& map)
    : map_(map),
      margin_(map.format().fft_size / 4),
      // Echoes trail the mean delay further than they lead it.
      wanted_delay_(map.format().cyclic_prefix * 3 / 10),
      transform_(map.format()),
      products_(map.format().rx_antennas, 2 * margin_ + map.format().cyclic_prefix + 1),
      spectrum_(1, map.columns() + 2 * kMaxCfoSubcarriers + 2 * kMaxAntennas),
      pilot_steps_(2, map.columns()),
      steps_(1, spectrum_.length())
{
    const ConstSymbols pilots = map.pilot_values(0);
    const int spacing = map.preamble_comb(0).spacing;
    for (int column = 1; column + spacing < map.columns(); column += 2) {
        pilot_steps_[0].set(column, std::conj(pilots[column]) * pilots[column + spacing]);
        pilot_steps_[1].set(map.columns() - 1 - column - spacing, pilot_steps_[0][column]);
    }
}

int FrameAligner::reach() const
{
    const FrameFormat& format = map_.format();
    return (format.symbols - 1) * format.symbol_samples() + margin_ + wanted_delay_ + 1;
}

std::optional<Alignment> FrameAligner::acquire(const SampleBuffer& samples, int64_t position)
{
    Alignment alignment;
    correlate_prefixes(samples, position, alignment);
    const int peak = strongest_prefix();
    alignment.start = position - margin_ + peak - wanted_delay_;
    alignment.mean_delay = wanted_delay_;
    alignment.cfo_subcarriers = std::arg(prefix_profile_[peak]) / kTurn;
    return match_preamble(samples, alignment, kMaxCfoSubcarriers, 3);
}

std::optional<Alignment> FrameAligner::track(const SampleBuffer& samples, Alignment expected)
{
    correlate_prefixes(samples, expected.start + wanted_delay_, expected);
    const Sample here = prefix_profile_[margin_];
    // The pilots alone would not notice a jump by a whole period of their comb.
    if (!(2 * std::abs(here) > std::abs(prefix_profile_[strongest_prefix()]))) {
        return std::nullopt;
    }
    const double error = std::remainder(std::arg(here) / kTurn - expected.cfo_subcarriers, 1.0);
    expected.cfo_frames = std::min(expected.cfo_frames + 1, kCfoMemoryFrames);
    expected.cfo_subcarriers += error / expected.cfo_frames;
    return match_preamble(samples, expected, 0, 1);
}

void FrameAligner::delay(Alignment& alignment, double late) const
{
    const double beyond = alignment.mean_delay + late - wanted_delay_;
    alignment.start += std::lround(beyond);
    alignment.mean_delay = wanted_delay_ + beyond - std::round(beyond);
}

/// Fills prefix_profile_ and the alignment's DC. The last symbol is left out, so that a lone
/// frame needs no samples after its end.
void FrameAligner::correlate_prefixes(const SampleBuffer& samples, int64_t position,
                                      Alignment& alignment)
{
    const FrameFormat& format = map_.format();
    const int span = (format.symbols - 1) * format.symbol_samples();
    products_.clear();
    in_parallel(samples.antennas(), [&](int antenna, int /*slot*/) {
        const Sample dc = total(samples.at(antenna, position), span) / static_cast<float>(span);
        alignment.dc.at(antenna) = dc;
        for (int offset = 0; offset < span; offset += format.symbol_samples()) {
            add_lag_products(samples.at(antenna, position - margin_ + offset), format.fft_size, dc,
                             products_.length() - 1, products_[antenna]);
        }
    });
    for (int antenna = 1; antenna < samples.antennas(); ++antenna) {
        add_scaled(products_[antenna], 1, products_.length(), products_[0]);
    }
    prefix_profile_.resize(2 * margin_ + 1);
    const ConstSymbols leaving = products_[0];
    const ConstSymbols entering = leaving + format.cyclic_prefix;
    Sample sum = total(leaving, format.cyclic_prefix);
    for (int start = 0; Sample & place : prefix_profile_) {
        place = sum;
        sum += entering[start] - leaving[start];
        ++start;
    }
}

int FrameAligner::strongest_prefix() const
{
    int strongest = 0;
    float peak = 0;
    for (int start = 0; start < std::ssize(prefix_profile_); ++start) {
        if (const float power = std::norm(prefix_profile_[start]); power > peak) {
            peak = power;
            strongest = start;
        }
    }
    return strongest;
}

/// The step from one pilot of an antenna to its next is known but for the channel's delay, so the
/// steps add up only at the right shift, and their angle gives the delay.
std::optional<Alignment> FrameAligner::match_preamble(const SampleBuffer& samples,
                                                      Alignment alignment, int max_shift,
                                                      float sigmas)
{
    if (!std::isfinite(alignment.cfo_subcarriers)) {
        return std::nullopt;
    }
    const int spacing = map_.preamble_comb(0).spacing;
    const int width = map_.columns() + 2 * max_shift;
    transform_.align(alignment);
    steps_.clear();
    float power = 0;
    for (int antenna = 0; antenna < samples.antennas(); ++antenna) {
        transform_.transform(samples, antenna, 0, width / 2, spectrum_[0]);
        add_lag_products(spectrum_[0], spacing, {}, width - spacing, steps_[0]);
        power += energy(spectrum_[0], width) / static_cast<float>(width);
    }
    Sample best;
    int best_shift = 0;
    const bool was_mirrored = alignment.mirrored;
    for (const bool mirrored : {was_mirrored, !was_mirrored}) {
        for (int shift = -max_shift;
             shift <= max_shift && (max_shift > 0 || mirrored == was_mirrored); ++shift) {
            const Sample sum = correlate(pilot_steps_[mirrored ? 1 : 0],
                                         steps_[0] + (max_shift + shift), map_.columns() - spacing);
            if (std::norm(sum) > std::norm(best)) {
                best = sum;
                best_shift = shift;
                alignment.mirrored = mirrored;
            }
        }
    }
    const float steps = static_cast<float>(map_.columns() - 1 - spacing) / 2;
    const float sigma = power * std::sqrt(steps / static_cast<float>(samples.antennas()));
    if (!(std::abs(best) > sigmas * sigma) || !std::isfinite(std::norm(best))) {
        return std::nullopt;
    }
    const double period = static_cast<double>(map_.format().fft_size) / spacing;
    // Once tracking, a weak preamble may move the timing only a little.
    const double trust =
        max_shift > 0 ? 1 : 1 / (1 + kTimingCaution * sigma * sigma / std::norm(best));
    const double expected = alignment.mean_delay;
    const double error = std::remainder(-std::arg(best) / kTurn * period - expected, period);
    delay(alignment, trust * error);
    alignment.cfo_subcarriers += best_shift;
    return alignment;
}

} // namespace gr::mimo_harq
