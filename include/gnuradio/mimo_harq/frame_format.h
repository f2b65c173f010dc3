// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mimo_harq/api.h>

namespace gr::mimo_harq {

/// The waveform, which both ends must share. The defaults make 1 ms frames at 7.68 MS/s.
struct MIMO_HARQ_API FrameFormat {
    int tx_antennas = 2;
    int rx_antennas = 2;
    int fft_size = 512;
    int cyclic_prefix = 36; ///< samples
    int symbols = 14;       ///< in a frame, the preamble included
    int pilot_spacing = 6;  ///< subcarriers between a layer's pilots
    int pilot_symbols = 2;
    int header_elements = 480;
    /// The RMS level of an occupied subcarrier, all antennas together, under a unitary FFT.
    float amplitude = 0.25F;
    int guard_samples = 0; ///< of silence after each frame, at least
    /// The receiver uses this many of its strongest antennas for data; 0 is all.
    int selected_antennas = 0;
    int link_id = 0; ///< scrambles the header, so that other links' frames do not decode
    /// Whether the transmitter filters its spectrum. A receiver need not know.
    bool shaped = true;
    /// Whether the receiver looks for interference. If not, it takes all noise to be white.
    bool rejecting = true;

    /// Throws std::invalid_argument, naming the field, unless a frame can be built.
    void validate() const;

    /// Occupied subcarriers: LTE's count for this FFT size. DC is not among them.
    int subcarriers() const;
    int symbol_samples() const { return fft_size + cyclic_prefix; }
    /// The symbols and the guard, and silence up to the next multiple of half an FFT.
    int frame_samples() const;
};

} // namespace gr::mimo_harq
