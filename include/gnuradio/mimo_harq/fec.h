// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>
#include <gnuradio/mimo_harq/api.h>

// Coder objects for the blocks of gr-fec.
namespace gr::mimo_harq {

/// The turbo code of TS 36.212: `bits` unpacked bits, one of its 188 sizes, to d0, d1 and d2 in
/// turn, which are bits + 4 each.
MIMO_HARQ_API fec::generic_encoder::sptr make_turbo_encoder(int bits);

/// From LLRs of those, log P(1) / P(0) at any scale, to unpacked bits.
MIMO_HARQ_API fec::generic_decoder::sptr make_turbo_decoder(int bits, int iterations);

/// The LDPC code of TS 38.212: 22 Z unpacked bits to 66 Z on base graph 1, or 10 Z to 50 Z on base
/// graph 2, where Z is one of its 51 lifting sizes.
MIMO_HARQ_API fec::generic_encoder::sptr make_ldpc_encoder(int bits, int base_graph);

/// From LLRs of those, log P(1) / P(0) at their true scale, to unpacked bits.
MIMO_HARQ_API fec::generic_decoder::sptr make_ldpc_decoder(int bits, int base_graph,
                                                           int iterations);

} // namespace gr::mimo_harq
