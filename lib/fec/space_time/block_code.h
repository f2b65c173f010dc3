// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace gr::mimo_harq {

/// Sixteen labels of four bits each, the first in the low bits.
using Codeword = uint64_t;

constexpr int kCodeLength = 16;

constexpr unsigned label_at(Codeword word, int position) { return word >> (4 * position) & 15U; }

/// A BCH code of length 15 over GF(2), GF(4) or GF(16), where it is a Reed-Solomon code, extended
/// by an overall parity symbol. GF(16) is built on x^4 + x + 1, and the roots start at alpha.
/// A label is a symbol's binary vector; in GF(4), 2 stands for alpha^5.
class ExtendedBchCode {
public:
    ExtendedBchCode(int symbol_bits, int message_symbols);

    int symbol_bits() const { return symbol_bits_; }
    int message_symbols() const { return static_cast<int>(rows_[0].size()); }

    /// The message's first symbol is in its low bits. A systematic word starts with the message;
    /// the other is the message times the generator polynomial.
    Codeword encode(uint64_t message, bool systematic) const;

private:
    int symbol_bits_;
    /// [systematic][message position][label]: the code is linear over GF(2).
    std::array<std::vector<std::array<Codeword, 16>>, 2> rows_;
};

} // namespace gr::mimo_harq
