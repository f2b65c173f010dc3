// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/turbo/turbo_decoder.h"
#include "fec/turbo/turbo_encoder.h"

// The turbo code on unpacked bits and floats, for callers outside the link.
namespace gr::mimo_harq {

/// From `size` bits to [3][size + 4].
void encode_plain_block(const uint8_t* bits, int size, uint8_t* streams);

/// From LLRs [blocks][3][size + 4] of any scale to bits [blocks][size].
void decode_plain_blocks(const float* llr, std::ptrdiff_t blocks, int size, const DecodeRule& rule,
                         uint8_t* bits);

} // namespace gr::mimo_harq
