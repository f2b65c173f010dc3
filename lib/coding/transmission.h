// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/scrambler.h"
#include "support/mix.h"

#include <gnuradio/mimo_harq/channel_code.h>

#include <algorithm>

// How a transport block lies on constellation symbols.
//
// The CRCs and the reading of a circular buffer follow TS 36.212 clauses 5.1.1 to 5.1.4. Each
// code block fills its own run of n symbols, bit i going to bit i / n of symbol i mod n, so
// that systematic bits take the best-protected places (as in TS 38.212 clause 5.4.2.2).
namespace gr::mimo_harq {

/// One transmission of a transport block.
struct Transmission {
    int bits_per_symbol;
    int symbols;
    int buffer_start; ///< in every code block's circular buffer
    uint64_t scrambling_seed;
    Code code{};
    bool interleaved = false; ///< as time_interleaver.h says
};

struct SymbolRun {
    int first;
    int count;
};

/// Clause 5.1.4.1.2: the last blocks take the symbols left over.
inline SymbolRun symbols_of(int block, int blocks, int symbols)
{
    const int shorter = blocks - symbols % blocks;
    return {block * (symbols / blocks) + std::max(0, block - shorter),
            symbols / blocks + (block >= shorter ? 1 : 0)};
}

/// The scrambling bits of a code block from its bit `index` on, good for kScramblerPeriod.
inline const uint8_t* scrambling_from(const Transmission& transmission, int block, int index)
{
    return scrambling_bits() +
           (mix(transmission.scrambling_seed, block) + index) % kScramblerPeriod;
}

/// Cuts `count` bits of a circular buffer from `start` on into runs that do not wrap, and calls
/// visit(bits done, position, length) for each.
template <class Visitor>
void for_each_run(int size, int start, int count, Visitor visit)
{
    int position = start % size;
    for (int done = 0; done < count;) {
        const int length = std::min({count - done, size - position, kScramblerPeriod});
        visit(done, position, length);
        done += length;
        position = (position + length) % size;
    }
}

} // namespace gr::mimo_harq
