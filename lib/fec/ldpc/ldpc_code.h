// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mimo_harq/channel_code.h>

namespace gr::mimo_harq {

/// The LDPC code of TS 38.212 on base graph 1 or 2. Its buffer leaves out the filler bits.
std::unique_ptr<ChannelCode> make_ldpc_code(int base_graph);

/// Whole code words without filler, for `phy` and gr-fec. They throw std::invalid_argument unless
/// `bits` is the message's size for a lifting size.
int ldpc_coded_bits(int base_graph, int bits);
void encode_ldpc_word(int base_graph, const uint8_t* message, int bits, uint8_t* coded);

/// From LLRs, log P(1) / P(0), to unpacked bits. With `early_stop`, blocks are left once an
/// iteration changes none of their decisions.
void decode_ldpc_words(int base_graph, const float* llr, int64_t blocks, int bits, int iterations,
                       bool early_stop, uint8_t* messages);

} // namespace gr::mimo_harq
