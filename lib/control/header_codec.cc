// SPDX-License-Identifier: GPL-3.0-or-later
#include "control/header_codec.h"

#include "coding/scrambler.h"
#include "support/require.h"

#include <bit>
#include <numbers>

namespace gr::mimo_harq {
namespace {

/// With the CRC, each is a turbo block size.
constexpr std::array kHeaderBytes = {14, 17, 21, 27, 35, 49, 69, 101};
/// Those of version 2 are apart by about what a retransmission on part of a layer adds.
constexpr std::array kLeanHeaderBytes = {17, 27, 37, 47, 57, 67, 81, 101};
constexpr int kIterations = 8;
/// Above it, the header would not outlast any data.
constexpr double kHighestRate = 0.85;

/// In version 2, a header takes the next modulation above this rate.
constexpr double kHighestUsualRate = 0.65;
constexpr int kMostBitsPerSymbol = 8;
constexpr int kSizes = kHeaderBytes.size();

const std::array<int, kSizes>& sizes_of(bool lean)
{
    return lean ? kLeanHeaderBytes : kHeaderBytes;
}

HeaderMode mode_of(int size_index, int elements, bool lean)
{
    const int bytes = sizes_of(lean).at(size_index);
    const double per_element = 8.0 * (bytes + kCrcBytes) / (elements - kHeaderWordElements);
    int bits = 2;
    while (lean && bits < kMostBitsPerSymbol && per_element > kHighestUsualRate * bits) {
        bits += 2;
    }
    return {bytes, bits, per_element / bits};
}

bool fits(int size_index, int elements, bool lean)
{
    return size_index < kSizes && elements > kHeaderWordElements &&
           mode_of(size_index, elements, lean).code_rate <= kHighestRate;
}

/// Of Walsh word 0. Each version has chips of its own.
Sample word_chip(bool lean, int element)
{
    const uint8_t* bits = scrambling_bits() + 2L * (element + (lean ? kHeaderWordElements : 0));
    return Sample(bits[0] != 0 ? -1 : 1, bits[1] != 0 ? -1 : 1) / std::numbers::sqrt2_v<float>;
}

} // namespace

std::vector<HeaderMode> header_modes(int elements, bool lean)
{
    std::vector<HeaderMode> modes;
    for (int index = 0; fits(index, elements, lean); ++index) {
        modes.push_back(mode_of(index, elements, lean));
    }
    return modes;
}

int header_size_index(std::size_t bytes, int elements, bool lean)
{
    const auto index = static_cast<int>(
        std::ranges::lower_bound(sizes_of(lean), static_cast<int>(bytes)) - sizes_of(lean).begin());
    require(fits(index, elements, lean),
            "the frame's blocks do not fit its header: use fewer layers or blocks, or more "
            "header_elements, which may need more symbols");
    return index;
}

HeaderWord read_header_word(Equalised symbols, bool lean)
{
    std::array<float, kHeaderWordElements> match{};
    float power = 1e-9F;
    for (int element = 0; element < kHeaderWordElements; ++element) {
        match[element] = std::real(std::conj(word_chip(lean, element)) * symbols.value[element]);
        power += symbols.sinr[element];
    }
    // The Walsh-Hadamard transform.
    for (int step = 1; step < kHeaderWordElements; step *= 2) {
        for (int i = 0; i < kHeaderWordElements; ++i) {
            if ((i & step) == 0) {
                const float other = match[i + step];
                match[i + step] = match[i] - other;
                match[i] += other;
            }
        }
    }
    if (!lean) {
        const auto* best = std::max_element(match.begin(), match.begin() + kSizes);
        return {static_cast<int>(best - match.begin()), 0, *best / power};
    }
    const auto* best =
        std::ranges::max_element(match, {}, [](float value) { return std::abs(value); });
    const int number =
        static_cast<int>(best - match.begin()) + (*best < 0 ? kHeaderWordElements : 0);
    return {number % kSizes, 1 + number / kSizes, std::abs(*best) / power};
}

Transmission HeaderCodec::body(HeaderWord word, int elements) const
{
    return {mode_of(word.size_index, elements, word.header_class != 0).bits_per_symbol,
            elements - kHeaderWordElements, 0, link_id_};
}

void HeaderCodec::encode(std::vector<uint8_t> bytes, int header_class, int elements, Symbols out)
{
    const bool lean = header_class != 0;
    const HeaderWord word{header_size_index(bytes.size(), elements, lean), header_class};
    const unsigned number = word.size_index + (lean ? kSizes * (header_class - 1) : 0);
    for (int element = 0; element < kHeaderWordElements; ++element) {
        const bool negative = std::popcount(number & (kHeaderWordElements + element)) % 2 != 0;
        out.set(element, (negative ? -1.0F : 1.0F) * word_chip(lean, element));
    }
    bytes.resize(sizes_of(lean).at(word.size_index));
    encoder_.encode(bytes, body(word, elements), out + kHeaderWordElements);
}

std::optional<std::vector<uint8_t>> HeaderCodec::decode(Equalised symbols, HeaderWord word,
                                                        int elements)
{
    if (!fits(word.size_index, elements, word.header_class != 0)) {
        return std::nullopt;
    }
    soft_.reset(sizes_of(word.header_class != 0).at(word.size_index));
    decoder_.combine(symbols + kHeaderWordElements, body(word, elements), soft_);
    std::vector<uint8_t> bytes;
    if (!decoder_.decode(soft_, kIterations, bytes)) {
        return std::nullopt;
    }
    return bytes;
}

} // namespace gr::mimo_harq
