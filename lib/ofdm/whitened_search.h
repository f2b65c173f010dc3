// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/frame_aligner.h"
#include "ofdm/preamble_search.h"
#include "support/small_matrix.h"

namespace gr::mimo_harq {

/// Acquisition under interference. It flattens a stretch of the stream in frequency, in direction
/// and in time, which brings any emitter down to the link's own level, and searches that.
class WhitenedSearch {
public:
    explicit WhitenedSearch(const ResourceMap& map);

    /// How far before its `end` a search reads.
    int reach() const { return blocks_ * hop_ + hop_; }

    /// Frames that lie whole in that stretch, earliest first.
    std::vector<Alignment> find(const SampleBuffer& samples, int64_t end);

    /// Whether the last stretch was far from white. If not, it was not searched.
    bool met_interference() const { return met_interference_; }

private:
    void analyse(const SampleBuffer& samples, int64_t first);
    void flatten();
    void apply(const Matrices& whiteners);
    void synthesise(int64_t first);

    const ResourceMap& map_;
    int size_;
    int hop_;
    int blocks_;
    int antennas_;
    fft::fft_complex_fwd forward_;
    fft::fft_complex_rev backward_;
    SymbolRows window_;
    SymbolRows spectra_; ///< [block][antenna], in the FFT's order
    SymbolRows scratch_;
    SampleBuffer flat_;
    FrameAligner aligner_;
    bool met_interference_ = false;
};

} // namespace gr::mimo_harq
