// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "control/header_codec.h"
#include "grid/frames.h"
#include "grid/resource_grid.h"
#include "mimo/linear_equaliser.h"

namespace gr::mimo_harq {

/// Estimates each antenna's channel from the preamble and decodes the header with it.
class HeaderReader {
public:
    explicit HeaderReader(const ResourceMap& map);

    /// `grid` has unit noise and no mean delay, and is filled up to the header's last symbol.
    /// Fills the frame's grant, sounding and SNR. False if the CRC fails or the grant asks for the
    /// impossible.
    bool read(const ResourceGrid& grid, ReceivedFrame& frame);

private:
    /// Returns the SNR.
    float sound(const ResourceGrid& grid);

    const ResourceMap& map_;
    HeaderCodec codec_;
    SymbolRows pilots_;
    SymbolRows channel_; ///< [receive antenna][transmit antenna], times sqrt(2)
    EqualisedRow combined_;
};

} // namespace gr::mimo_harq
