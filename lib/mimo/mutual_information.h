// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::mimo_harq {

/// The bits that a symbol's LLRs carry on AWGN: the BICM capacity of the constellation.
float mutual_information(int bits_per_symbol, float sinr);

/// Its sum over `count` symbols, from an even sample of them.
float mutual_information(int bits_per_symbol, const float* sinr, int count);

} // namespace gr::mimo_harq
