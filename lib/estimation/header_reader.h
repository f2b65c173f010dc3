// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "control/header_codec.h"
#include "estimation/pilot_repair.h"
#include "grid/frames.h"
#include "mimo/linear_equaliser.h"

namespace gr::mimo_harq {

/// Estimates each antenna's channel from the preamble and decodes the header with it.
class HeaderReader {
public:
    HeaderReader(const ResourceMap& map, const NoiseField& noise);

    /// `grid` is scaled as the noise field says, has no mean delay, and is filled up to the
    /// header's last symbol. Fills the frame's grant, sounding and SNR. False if the CRC fails or
    /// the grant asks for the impossible.
    bool read(const ResourceGrid& grid, ReceivedFrame& frame);

    /// How many samples later than the grid supposed the last preamble's paths came, on average.
    double delay() const;

    /// The SNR of the header just read, from how far its symbols lay from those that were sent.
    float header_snr() const { return header_snr_; }
    /// The class of delay spread that its preamble had.
    int spread() const { return spread_; }

private:
    /// The header's symbols and their channel, as the decoder is to take them.
    struct View {
        const SymbolRows& heard;
        const SymbolRows& channel;
        bool against_bursts;
    };

    /// Returns the SNR.
    float sound(const ResourceGrid& grid);
    /// Finds the symbols that a burst has hit, and a whitener for each. False if there are none.
    bool find_bursts(const SymbolRows& heard);
    /// Combines the antennas, from the cell `first` on.
    void combine(const View& view, std::span<const HeaderCell> cells, int first,
                 EqualisedRow& out) const;
    void combine_piece(const View& view, std::span<const HeaderCell> cells, int first,
                       EqualisedRow& out) const;
    std::optional<Grant> decode(const View& view);
    std::optional<Grant> decode(const View& view, HeaderWord word, EqualisedRow& symbols);
    void measure_snr(Equalised symbols);

    const ResourceMap& map_;
    const NoiseField& noise_;
    int antennas_;
    mutable PilotRepair repair_; ///< it caches tables
    HeaderCodec codec_;
    SymbolRows pilots_;
    SymbolRows repaired_;
    SymbolRows channel_; ///< [receive antenna][transmit antenna], times sqrt(2)
    SymbolRows white_channel_;
    SymbolRows white_grid_;
    Matrices burst_whiteners_;             ///< by symbol
    std::array<EqualisedRow, 2> combined_; ///< at the places of each version
    SymbolRows replica_;
    float header_snr_ = 0;
    int spread_ = 0;
};

} // namespace gr::mimo_harq
