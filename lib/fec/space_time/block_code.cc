// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/space_time/block_code.h"

#include "support/require.h"

#include <algorithm>
#include <set>

namespace gr::mimo_harq {
namespace {

constexpr int kCyclicLength = 15;

/// Coefficients in GF(16), the highest power first.
using Polynomial = std::vector<unsigned>;

unsigned multiply(unsigned a, unsigned b)
{
    unsigned product = 0;
    for (; b != 0; b >>= 1, a = (a << 1) ^ ((a & 8U) != 0 ? 0x13 : 0)) {
        product ^= (b & 1U) != 0 ? a : 0;
    }
    return product;
}

Polynomial multiply(const Polynomial& a, const Polynomial& b)
{
    Polynomial product(a.size() + b.size() - 1);
    for (std::size_t i = 0; i < a.size() * b.size(); ++i) {
        product[i / b.size() + i % b.size()] ^= multiply(a[i / b.size()], b[i % b.size()]);
    }
    return product;
}

/// The roots alpha, alpha^2, ... with their conjugates over the symbols' field.
Polynomial generator(int symbol_bits, int degree)
{
    std::set<int> exponents;
    for (int next = 1; std::ssize(exponents) < degree; ++next) {
        for (int exponent = next; exponents.insert(exponent).second;) {
            exponent = (exponent << symbol_bits) % kCyclicLength;
        }
    }
    require(std::ssize(exponents) == degree, "there is no BCH code of that dimension");
    Polynomial product = {1};
    for (const int exponent : exponents) {
        unsigned root = 1;
        for (int i = 0; i < exponent; ++i) {
            root = multiply(root, 2);
        }
        product = multiply(product, {1, root});
    }
    return product;
}

Polynomial with_remainder(const Polynomial& message, const Polynomial& divisor)
{
    Polynomial word = message;
    word.resize(kCyclicLength);
    for (std::size_t i = 0; i < message.size(); ++i) {
        const unsigned quotient = word[i];
        for (std::size_t j = 0; j < divisor.size(); ++j) {
            word[i + j] ^= multiply(quotient, divisor[j]);
        }
    }
    std::ranges::copy(message, word.begin());
    return word;
}

} // namespace

ExtendedBchCode::ExtendedBchCode(int symbol_bits, int message_symbols) : symbol_bits_(symbol_bits)
{
    // GF(4) inside GF(16) is 0, 1, alpha^5 = 6 and alpha^10 = 7.
    const auto element_of = [&](unsigned label) {
        return symbol_bits == 2 && label >= 2 ? label + 4 : label;
    };
    const auto extend = [&](const Polynomial& word) {
        Codeword packed = 0;
        for (int position = 0; position < kCyclicLength; ++position) {
            const Codeword label = symbol_bits == 2 ? word[position] & 3U : word[position];
            packed ^= label << (4 * position) | label << (4 * kCyclicLength);
        }
        return packed;
    };
    const Polynomial divisor = generator(symbol_bits, kCyclicLength - message_symbols);
    rows_[0].resize(message_symbols);
    rows_[1].resize(message_symbols);
    for (int position = 0; position < message_symbols; ++position) {
        for (unsigned label = 0; label < 1U << symbol_bits; ++label) {
            Polynomial message(message_symbols);
            message[position] = element_of(label);
            rows_[0][position][label] = extend(multiply(message, divisor));
            rows_[1][position][label] = extend(with_remainder(message, divisor));
        }
    }
}

Codeword ExtendedBchCode::encode(uint64_t message, bool systematic) const
{
    Codeword word = 0;
    for (const auto& row : rows_[systematic ? 1 : 0]) {
        word ^= row[message & ((1U << symbol_bits_) - 1)];
        message >>= symbol_bits_;
    }
    return word;
}

} // namespace gr::mimo_harq
