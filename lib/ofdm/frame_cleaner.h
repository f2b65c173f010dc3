// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/symbol_transform.h"
#include "ofdm/tone_canceller.h"
#include "support/filtering.h"

namespace gr::mimo_harq {

/// Undoes in the time domain what the FFT would spread: IQ imbalance, impulses, carriers and a
/// neighbouring channel. Each step runs only while it is needed, and in clean air none does.
class FrameCleaner {
public:
    explicit FrameCleaner(const FrameFormat& format);

    /// A cleaned copy of the frame's samples, or null if they need none. Sets the alignment's DC to
    /// what is left.
    const SampleBuffer* clean(const SampleBuffer& samples, Alignment& alignment);

    /// The frame was a real one. `coloured` says whether steady interference was left in it, and
    /// `outer_ratio` is the power outside the channel against the signal's, on a subcarrier.
    void learn(bool coloured, float outer_ratio);

    /// A strong carrier would keep the frame from being read, and so from being learned from.
    void expect_tone() { searching_ = format_.rejecting; }

    bool is_busy() const { return filtering_ || tones_.has_tones(); }
    /// In the last frame.
    int blanked_symbols() const { return static_cast<int>(spiked_.size()); }

    /// What clean() has just given, as it was before the channel filter; null if that is off.
    const SampleBuffer* unfiltered() const { return filtering_ ? &cleaned_ : nullptr; }

    /// The first subcarrier that is outside the channel.
    int outer_subcarrier() const;

private:
    /// Of each antenna, over many frames and about its mean.
    struct Balance {
        Sample squares;
        float energy = 0;
        /// The image's share, or zero while that is too small to tell.
        Sample image;
    };

    void measure(const SampleBuffer& samples, Alignment& alignment);
    void copy(const SampleBuffer& samples, const Alignment& alignment);
    void blank(int64_t first);
    void filter(int64_t first);

    FrameFormat format_;
    int length_;
    std::vector<int> spiked_; ///< the symbols that have an impulse
    std::array<Balance, kMaxAntennas> fresh_{};
    std::array<Balance, kMaxAntennas> balance_{};
    int frames_ = 0;
    float outer_ratio_ = 0;
    bool filtering_ = false;
    bool searching_ = false;
    int until_search_ = 0;
    ToneCanceller tones_;
    std::vector<float> taps_;
    SampleBuffer cleaned_;
    SampleBuffer filtered_;
    std::vector<float> powers_;
};

} // namespace gr::mimo_harq
