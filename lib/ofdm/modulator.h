// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "grid/grid_mapper.h"

#include <gnuradio/fft/fft.h>

#include <span>

namespace gr::mimo_harq {

/// Adds the preamble and pilots to an encoded frame and turns it into samples.
///
/// A short filter keeps the spectrum within the channel. It has no delay: what it needs beyond a
/// frame's end is the next frame's preamble, which is always the same.
class Modulator {
public:
    explicit Modulator(const FrameFormat& format);

    const FrameFormat& format() const { return map_.format(); }

    /// Throws unless the frame was encoded for this format, as modulate() assumes.
    void require_format_of(const EncodedFrame& frame) const { mapper_.require_format_of(frame); }

    /// Writes frame_samples() to each antenna's stream.
    void modulate(const EncodedFrame& frame, std::span<Sample* const> streams);

private:
    void transform(Symbols row, Sample* out);
    void shape(int antenna, Sample* out);

    ResourceMap map_;
    GridMapper mapper_;
    fft::fft_complex_rev inverse_fft_;
    std::vector<float> taps_;
    SymbolRows gains_; ///< by column, which makes up for the filter
    /// By antenna: the end of the last frame, this one, and the start of the next.
    Rows<Sample> unshaped_;
};

} // namespace gr::mimo_harq
