// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "control/grant.h"
#include "control/header_codec.h"
#include "ofdm/resource_grid.h"

#include <optional>

namespace gr::mimo_harq {

/// Estimates each antenna's channel from the preamble and decodes the header with it.
class HeaderReader {
public:
    explicit HeaderReader(const ResourceMap& map);

    /// `grid` has unit noise and no mean delay, and is filled up to the header's last symbol.
    /// Nothing if the CRC fails or the grant asks for the impossible.
    std::optional<Grant> read(const ResourceGrid& grid);

    /// The mean over the receive antennas, from the last preamble.
    float snr() const { return snr_; }

private:
    void sound(const ResourceGrid& grid);

    const ResourceMap& map_;
    HeaderCodec codec_;
    SymbolRows pilots_;
    SymbolRows channel_; ///< [receive antenna][transmit antenna], times sqrt(2)
    EqualisedRow combined_;
    float snr_ = 0;
};

} // namespace gr::mimo_harq
