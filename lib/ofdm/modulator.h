// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/frames.h"
#include "ofdm/resource_map.h"

#include <gnuradio/fft/fft.h>

#include <span>

namespace gr::mimo_harq {

/// Adds the preamble and pilots to an encoded frame and turns it into samples.
class Modulator {
public:
    explicit Modulator(const FrameFormat& format);

    const FrameFormat& format() const { return map_.format(); }

    /// Throws unless the frame was encoded for this format, as modulate() assumes.
    void require_format_of(const EncodedFrame& frame) const;

    /// Writes frame_samples() to each antenna's stream.
    void modulate(const EncodedFrame& frame, std::span<Sample* const> streams);

private:
    void fill_preamble();
    void fill_layers(const EncodedFrame& frame, int symbol);
    void fill_antennas(const Grant& grant);
    void transform(int antenna, Sample* out);

    ResourceMap map_;
    std::vector<std::vector<int>> header_of_symbol_;
    SymbolRows layers_;
    SymbolRows antennas_;
    fft::fft_complex_rev inverse_fft_;
};

} // namespace gr::mimo_harq
