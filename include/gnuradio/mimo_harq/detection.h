// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mimo_harq/grant.h>

#include <string>

namespace gr::mimo_harq {

constexpr int kSubcarriersPerBand = 12;

/// Each antenna pair's channel at the middle of each sub-band, against unit noise. It has a common
/// phase and delay of its own in every frame.
struct Sounding {
    int bands = 0;
    int rx_antennas = 0;
    int tx_antennas = 0;
    std::vector<std::complex<float>> gains; ///< [band][rx][tx]

    std::complex<float> at(int band, int rx, int tx) const
    {
        return gains[(band * rx_antennas + rx) * tx_antennas + tx];
    }
};

/// What other signals do to a frame.
struct Interference {
    /// For each sub-band, the steady noise and interference against the noise alone. It is empty
    /// if the noise is white.
    std::vector<float> level_db;
    /// How many of the antennas' dimensions an emitter as strong as the link fills, over most of
    /// the band.
    int jammed_dimensions = 0;
    /// Symbols of the frame that a burst or an impulse has hit.
    int hit_symbols = 0;
};

/// What a receiver needs of the frames to come. To give it is to say that it can read version 2.
struct FrameAdvice {
    /// The SNR that nearly all recent headers have had, with the antennas combined.
    float header_snr_db;
    Pilots pilots;
};

/// What became of one allocation.
struct Outcome {
    int process;
    int sequence;
    LayerSet layers;
    /// It has decoded, and so has the rest of its bundle.
    bool ack;
    /// Empty but for the first ACK.
    std::vector<uint8_t> payload;
    /// With keep_guesses, the likeliest payload of a block that failed.
    std::vector<uint8_t> guess;
    /// Of a block's first transmission; zero for a repeat.
    float bits_per_element = 0;
    /// On request, its symbols after detection. Symbol s is on its (s mod n)-th of n layers.
    std::vector<std::complex<float>> symbols;
    /// On request, the LLRs of those symbols' bits, symbol by symbol.
    std::vector<float> soft_bits;
    float combined_sinr = 0;
    /// Under deferred reception, of a block that failed: the mutual information for each payload
    /// bit that it will have once the blocks before it are cancelled.
    float information = 0;
    int bits_per_symbol = 0;
};

/// A block of an earlier frame that has now decoded, without being sent again.
struct LateBlock {
    int process;
    std::vector<uint8_t> payload;
};

/// What the detector made of one frame.
struct Detection {
    bool heard = false;
    /// How many frames' worth of samples without a header came before it, and were not passed on.
    int passed_over = 0;
    /// In real time, the frames' worth of samples that wait behind it.
    int backlog = 0;
    /// Why a detector or an estimator of one's own has failed, if it has.
    std::string failure;
    /// Of its first sample, in samples: by the radio's time once the demodulator has been told the
    /// rate, and otherwise from the start of the stream.
    int64_t start = 0;
    uint16_t frame = 0;
    uint16_t epoch = 0;
    unsigned requests = 0;
    float snr_db = 0;
    float cfo_subcarriers = 0;
    float sfo_ppm = 0;
    std::vector<float> post_sinr_db;
    std::vector<float> linear_sinr_db; ///< on request
    std::vector<float> alone_sinr_db;  ///< on request
    std::vector<int> layer_order;      ///< on request
    std::vector<Outcome> outcomes;
    std::vector<LateBlock> late_blocks;
    Sounding sounding;
    Interference interference;
    /// I and Q have been swapped on the way, and the receiver has undone that.
    bool mirrored = false;
    std::optional<FrameAdvice> advice;
    int data_elements = 0; ///< on each layer
};

} // namespace gr::mimo_harq
