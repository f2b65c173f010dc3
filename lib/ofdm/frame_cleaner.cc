// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/frame_cleaner.h"

#include "support/vector_math.h"
#include "support/workers.h"

namespace gr::mimo_harq {
namespace {

/// A Gaussian sample has this many times its symbol's mean power once in 10^7.
constexpr float kImpulsePeak = 16;
/// Within a symbol that has an impulse, what is this far above the rest is blanked.
constexpr float kBlankedPower = 6;
constexpr int kBalanceMemoryFrames = 256;
/// The pilots alone look like an image of nearly this power.
constexpr float kLeastImage = 5e-5F;
/// The channel ends at this multiple of the occupied band: 2.75 MHz for LTE's 5 MHz.
constexpr double kChannelEdge = 1.2;
/// This filter is 35 dB down there, and its taps are within the prefix but for the weakest.
constexpr int kFilterReach = 16;
constexpr double kFilterBeta = 2.8;
constexpr float kNeighbourRatio = 0.3F;
constexpr int kSearchFrames = 16;

} // namespace

FrameCleaner::FrameCleaner(const FrameFormat& format)
    : format_(format),
      length_(format.symbols * format.symbol_samples()),
      tones_(format),
      taps_(low_pass_taps(kFilterReach,
                          (1 + kChannelEdge) / 4 * format.subcarriers() / format.fft_size,
                          kFilterBeta)),
      cleaned_(format.rx_antennas, 0, 0),
      filtered_(cleaned_)
{
}

int FrameCleaner::outer_subcarrier() const
{
    return static_cast<int>(kChannelEdge * format_.subcarriers() / 2);
}

const SampleBuffer* FrameCleaner::clean(const SampleBuffer& samples, Alignment& alignment)
{
    measure(samples, alignment);
    const bool unbalanced =
        std::ranges::any_of(balance_, [](const Balance& own) { return own.image != Sample{}; });
    if (!unbalanced && spiked_.empty() && !searching_ && !is_busy()) {
        return nullptr;
    }
    copy(samples, alignment);
    alignment.dc = {};
    for (const int symbol : spiked_) {
        blank(alignment.start + int64_t{symbol} * format_.symbol_samples() + format_.cyclic_prefix);
    }
    tones_.cancel(cleaned_, alignment.start, length_, searching_);
    if (!filtering_) {
        return &cleaned_;
    }
    filter(alignment.start);
    return &filtered_;
}

/// Over the FFT's windows.
void FrameCleaner::measure(const SampleBuffer& samples, Alignment& alignment)
{
    const auto size = static_cast<float>(format_.fft_size);
    const float count = size * static_cast<float>(format_.symbols);
    std::array<std::vector<int>, kMaxAntennas> spiked;
    in_parallel(samples.antennas(), [&](int antenna, int /*slot*/) {
        Moments all;
        for (int symbol = 0; symbol < format_.symbols; ++symbol) {
            const Moments own = moments_of(
                samples.at(antenna, alignment.start + int64_t{symbol} * format_.symbol_samples() +
                                        format_.cyclic_prefix),
                format_.fft_size);
            all = {all.sum + own.sum, all.squares + own.squares, all.energy + own.energy};
            if (format_.rejecting && own.peak * size > kImpulsePeak * own.energy) {
                spiked.at(antenna).push_back(symbol);
            }
        }
        const Sample dc = alignment.dc.at(antenna) = all.sum / count;
        fresh_.at(antenna) = {all.squares - all.sum * dc, all.energy - count * std::norm(dc), {}};
    });
    spiked_.clear();
    for (const std::vector<int>& own : spiked) {
        std::ranges::copy_if(own, std::back_inserter(spiked_),
                             [&](int symbol) { return std::ranges::count(spiked_, symbol) == 0; });
    }
}

/// Without DC and the image. A frame is ready with its last sample, so zeros follow that.
void FrameCleaner::copy(const SampleBuffer& samples, const Alignment& alignment)
{
    cleaned_.restart(alignment.start - kFilterReach, length_ + 2 * kFilterReach);
    for (int antenna = 0; antenna < samples.antennas(); ++antenna) {
        const ConstSymbols in = samples.at(antenna, alignment.start);
        const Symbols out = cleaned_.at(antenna, alignment.start);
        const Sample dc = alignment.dc.at(antenna);
        const Sample image = balance_.at(antenna).image;
        // x - image conj(x)
        const auto mix = [&](float* __restrict to, float of_real, float of_imaginary) {
            for (int i = 0; i < length_; ++i) {
                to[i] = of_real * (in.re[i] - dc.real()) + of_imaginary * (in.im[i] - dc.imag());
            }
            std::fill_n(to - kFilterReach, kFilterReach, 0.0F);
            std::fill_n(to + length_, kFilterReach, 0.0F);
        };
        mix(out.re, 1 - image.real(), -image.imag());
        mix(out.im, -image.imag(), 1 + image.real());
    }
}

void FrameCleaner::blank(int64_t first)
{
    powers_.assign(format_.fft_size + 2, 0);
    const std::span powers = std::span(powers_).subspan(1, format_.fft_size);
    for (int antenna = 0; antenna < cleaned_.antennas(); ++antenna) {
        const ConstSymbols own = cleaned_.at(antenna, first);
        for (int i = 0; i < format_.fft_size; ++i) {
            powers[i] += std::norm(own[i]);
        }
    }
    // The mean of what lies under the limit settles on the level without the impulse.
    float limit = std::numeric_limits<float>::max();
    for (int round = 0; round < 4; ++round) {
        float sum = 0;
        int count = 0;
        for (const float power : powers) {
            sum += power < limit ? power : 0;
            count += power < limit ? 1 : 0;
        }
        limit = kBlankedPower * sum / static_cast<float>(std::max(count, 1));
    }
    for (int i = 0; i < format_.fft_size; ++i) {
        const bool inside = std::min(powers_[i], powers_[i + 2]) > limit;
        for (int antenna = 0; (inside || powers[i] > limit) && antenna < cleaned_.antennas();
             ++antenna) {
            cleaned_.at(antenna, first).set(i, {});
        }
    }
}

void FrameCleaner::filter(int64_t first)
{
    filtered_.restart(first, length_);
    for (int antenna = 0; antenna < cleaned_.antennas(); ++antenna) {
        const ConstSymbols in = cleaned_.at(antenna, first);
        filter_symmetrically(in.re, taps_, 1, length_, filtered_.at(antenna, first).re);
        filter_symmetrically(in.im, taps_, 1, length_, filtered_.at(antenna, first).im);
    }
}

void FrameCleaner::learn(bool coloured, float outer_ratio)
{
    frames_ = std::min(frames_ + 1, kBalanceMemoryFrames);
    const float chance = 4 / static_cast<float>(frames_ * format_.symbols * format_.subcarriers());
    for (int antenna = 0; antenna < format_.rx_antennas; ++antenna) {
        // Each frame counts alike, so that a loud one cannot swamp the others.
        const Sample ratio = fresh_[antenna].squares / fresh_[antenna].energy;
        Balance& own = balance_[antenna];
        own.squares +=
            std::norm(ratio) < 1 ? (ratio - own.squares) / static_cast<float>(frames_) : 0;
        const Sample image = own.squares / (1 + std::sqrt(1 - std::norm(own.squares)));
        own.image = std::norm(image) > kLeastImage + chance ? image : 0;
    }
    outer_ratio_ +=
        (outer_ratio - outer_ratio_) / static_cast<float>(std::min(frames_, kSearchFrames));
    filtering_ = filtering_ ? outer_ratio_ > kNeighbourRatio / 2
                            : coloured && outer_ratio_ > kNeighbourRatio;
    searching_ = --until_search_ <= 0 && coloured;
    until_search_ = searching_ ? kSearchFrames : std::max(until_search_, 0);
}

} // namespace gr::mimo_harq
