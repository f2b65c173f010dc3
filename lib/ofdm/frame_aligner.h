// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/symbol_transform.h"

#include <optional>

namespace gr::mimo_harq {

/// Whole subcarriers of frequency offset that acquisition searches on either side.
constexpr int kMaxCfoSubcarriers = 8;

/// Turns a rough position into an Alignment: the cyclic prefixes give the timing and the fraction
/// of the frequency offset, the preamble's pilots the whole subcarriers and the mean delay.
class FrameAligner {
public:
    explicit FrameAligner(const ResourceMap& map);

    /// How far past a position the methods below read. It is less than a frame.
    int reach() const;

    /// Moves a frame by `late` samples, which need not be whole.
    void delay(Alignment& alignment, double late) const;

    /// For a position from the search. Nothing if the preamble's pilots are not there.
    std::optional<Alignment> acquire(const SampleBuffer& samples, int64_t position);

    /// For the frame expected at `expected.start`, with much the same frequency offset.
    std::optional<Alignment> track(const SampleBuffer& samples, Alignment expected);

private:
    void correlate_prefixes(const SampleBuffer& samples, int64_t position, Alignment& alignment);
    int strongest_prefix() const;
    std::optional<Alignment> match_preamble(const SampleBuffer& samples, Alignment alignment,
                                            int max_shift, float sigmas);

    const ResourceMap& map_;
    int margin_;
    int wanted_delay_;
    SymbolTransform transform_;
    SymbolRows products_;
    /// The prefix correlation for starts from position - margin_ to position + margin_.
    std::vector<Sample> prefix_profile_;
    SymbolRows spectrum_;
    /// conj(pilot[c]) pilot[c + spacing] in the preamble's columns, and zero elsewhere. The second
    /// row is for a mirrored spectrum.
    SymbolRows pilot_steps_;
    SymbolRows steps_;
};

} // namespace gr::mimo_harq
