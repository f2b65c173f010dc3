// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <span>

namespace gr::mimo_harq {

/// The turbo encoder of TS 36.212 clause 5.1.3.2.
///
/// `block` holds K / 8 bytes. `streams` receives d0, d1 and d2 as [3][K + 4] unpacked bits.
void turbo_encode(std::span<const uint8_t> block, uint8_t* streams);

/// Turns those streams into the [5][K + 4] of the rate-1/5 code.
void add_second_parities(int bits, uint8_t* streams);

} // namespace gr::mimo_harq
