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
constexpr int kIterations = 8;
/// Above it, the header would not outlast any data.
constexpr double kHighestRate = 0.85;

double code_rate(int bytes, int elements)
{
    return 8.0 * (bytes + kCrcBytes) / (2 * (elements - kHeaderSizeElements));
}

Sample size_symbol(unsigned size_index, unsigned element)
{
    const auto axis = [&](unsigned chip) {
        const bool negative =
            ((std::popcount(size_index & element) + scrambling_bits()[chip]) & 1) != 0;
        return (negative ? -1.0F : 1.0F) / std::numbers::sqrt2_v<float>;
    };
    return {axis(2 * element), axis(2 * element + 1)};
}

} // namespace

std::map<int, double> header_code_rates(int elements)
{
    std::map<int, double> rates;
    for (const int size : kHeaderBytes) {
        if (code_rate(size, elements) <= kHighestRate) {
            rates[size] = code_rate(size, elements);
        }
    }
    return rates;
}

void require_header_room(std::size_t bytes, int elements)
{
    const auto* size = std::ranges::lower_bound(kHeaderBytes, static_cast<int>(bytes));
    require(size != kHeaderBytes.end() && code_rate(*size, elements) <= kHighestRate,
            "the frame's blocks do not fit its header: use fewer layers or blocks, or more "
            "header_elements, which may need more symbols");
}

HeaderCodec::HeaderCodec(const FrameFormat& format)
    : elements_(format.header_elements), link_id_(format.link_id)
{
}

Transmission HeaderCodec::body() const { return {2, elements_ - kHeaderSizeElements, 0, link_id_}; }

void HeaderCodec::encode(std::vector<uint8_t> bytes, Symbols out)
{
    require_header_room(bytes.size(), elements_);
    const auto* size = std::ranges::lower_bound(kHeaderBytes, std::ssize(bytes));
    for (int element = 0; element < kHeaderSizeElements; ++element) {
        out.set(element, size_symbol(size - kHeaderBytes.begin(), element));
    }
    bytes.resize(*size);
    encoder_.encode(bytes, body(), out + kHeaderSizeElements);
}

std::optional<std::vector<uint8_t>> HeaderCodec::decode(Equalised symbols)
{
    std::array<float, kHeaderBytes.size()> match{};
    for (unsigned index = 0; index < match.size(); ++index) {
        for (int element = 0; element < kHeaderSizeElements; ++element) {
            match[index] +=
                std::real(std::conj(size_symbol(index, element)) * symbols.value[element]);
        }
    }
    soft_.reset(kHeaderBytes[std::ranges::max_element(match) - match.begin()]);
    decoder_.combine(symbols + kHeaderSizeElements, body(), soft_);
    std::vector<uint8_t> bytes;
    if (!decoder_.decode(soft_, kIterations, bytes)) {
        return std::nullopt;
    }
    return bytes;
}

} // namespace gr::mimo_harq
