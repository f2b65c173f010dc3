// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/turbo/qpp.h"

#include "support/table_cache.h"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <string>

namespace gr::mimo_harq {
namespace {

constexpr int kSizeCount = 188;

constexpr std::array<int, kSizeCount> kSizes = [] {
    std::array<int, kSizeCount> sizes{};
    int bits = 40;
    for (int& size : sizes) {
        size = bits;
        // The step doubles at 512, 1024 and 2048.
        bits += 8 << ((bits >= 512 ? 1 : 0) + (bits >= 1024 ? 1 : 0) + (bits >= 2048 ? 1 : 0));
    }
    return sizes;
}();

// Table 5.1.3-3.
constexpr std::array<uint16_t, kSizeCount> kF1 = {
    3,   7,   19,  7,  7,   11,  5,   11,  7,   41,  103, 15,  9,   17,  9,   21,  101, 21,  57,
    23,  13,  27,  11, 27,  85,  29,  33,  15,  17,  33,  103, 19,  19,  37,  19,  21,  21,  115,
    193, 21,  133, 81, 45,  23,  243, 151, 155, 25,  51,  47,  91,  29,  29,  247, 29,  89,  91,
    157, 55,  31,  17, 35,  227, 65,  19,  37,  41,  39,  185, 43,  21,  155, 79,  139, 23,  217,
    25,  17,  127, 25, 239, 17,  137, 215, 29,  15,  147, 29,  59,  65,  55,  31,  17,  171, 67,
    35,  19,  39,  19, 199, 21,  211, 21,  43,  149, 45,  49,  71,  13,  17,  25,  183, 55,  127,
    27,  29,  29,  57, 45,  31,  59,  185, 113, 31,  17,  171, 209, 253, 367, 265, 181, 39,  27,
    127, 143, 43,  29, 45,  157, 47,  13,  111, 443, 51,  51,  451, 257, 57,  313, 271, 179, 331,
    363, 375, 127, 31, 33,  43,  33,  477, 35,  233, 357, 337, 37,  71,  71,  37,  39,  127, 39,
    39,  31,  113, 41, 251, 43,  21,  43,  45,  45,  161, 89,  323, 47,  23,  47,  263};
constexpr std::array<uint16_t, kSizeCount> kF2 = {
    10,  12,  42,  16,  18,  20,  22,  24,  26,  84,  90,  32,  34,  108, 38,  120, 84,  44,  46,
    48,  50,  52,  36,  56,  58,  60,  62,  32,  198, 68,  210, 36,  74,  76,  78,  120, 82,  84,
    86,  44,  90,  46,  94,  48,  98,  40,  102, 52,  106, 72,  110, 168, 114, 58,  118, 180, 122,
    62,  84,  64,  66,  68,  420, 96,  74,  76,  234, 80,  82,  252, 86,  44,  120, 92,  94,  48,
    98,  80,  102, 52,  106, 48,  110, 112, 114, 58,  118, 60,  122, 124, 84,  64,  66,  204, 140,
    72,  74,  76,  78,  240, 82,  252, 86,  88,  60,  92,  846, 48,  28,  80,  102, 104, 954, 96,
    110, 112, 114, 116, 354, 120, 610, 124, 420, 64,  66,  136, 420, 216, 444, 456, 468, 80,  164,
    504, 172, 88,  300, 92,  188, 96,  28,  240, 204, 104, 212, 192, 220, 336, 228, 232, 236, 120,
    244, 248, 168, 64,  130, 264, 134, 408, 138, 280, 142, 480, 146, 444, 120, 152, 462, 234, 158,
    80,  96,  902, 166, 336, 170, 86,  174, 176, 178, 120, 182, 184, 186, 94,  190, 480};

std::size_t size_index(int bits)
{
    const auto* found = std::ranges::lower_bound(kSizes, bits);
    if (found == kSizes.end() || *found != bits) {
        throw std::invalid_argument(std::to_string(bits) +
                                    " bits is not a turbo block size of TS 36.212 (40 to 6144)");
    }
    return found - kSizes.begin();
}

} // namespace

std::span<const int> turbo_block_sizes() { return kSizes; }

void require_turbo_block_size(int bits) { size_index(bits); }

QppInterleaver::QppInterleaver(int bits)
{
    // The long block's pair has the largest spread, 128, that a search over f1 < 700 found.
    const int64_t f1 = bits == kLongBlockBits ? 481 : kF1[size_index(bits)];
    const int64_t f2 = bits == kLongBlockBits ? 320 : kF2[size_index(bits)];
    for (int64_t i = 0; i < bits; ++i) {
        source.push_back(static_cast<uint16_t>((f1 + f2 * i) * i % bits));
    }
    const int rows = bits / 8;
    const auto place_of = [](int row) {
        return row / 64 * 64 + (7 - row % 8) * 8 + 7 - row / 8 % 8;
    };
    moves.resize((rows + 63UL) / 64 * 64);
    std::vector<std::array<int, 8>> known;
    for (int row = 0; row < rows; ++row) {
        std::array<int, 8> eighths{};
        for (int eighth = 0; eighth < 8; ++eighth) {
            eighths[eighth] = source[eighth * rows + row] / rows;
        }
        const auto index = std::ranges::find(known, eighths) - known.begin();
        if (index == std::ssize(known)) {
            known.push_back(eighths);
        }
        moves[place_of(row)] = {static_cast<uint16_t>(place_of(source[row] % rows)),
                                static_cast<uint16_t>(256 * index)};
    }
    shuffles.resize(256 * known.size());
    for (std::size_t entry = 0; entry < shuffles.size(); ++entry) {
        for (int eighth = 0; eighth < 8; ++eighth) {
            shuffles[entry] |= (entry >> known[entry / 256][eighth] & 1U) << eighth;
        }
    }
}

std::shared_ptr<const QppInterleaver> qpp_interleaver(int bits)
{
    static TableCache<int, QppInterleaver> cache;
    return cache.get(bits, bits);
}

} // namespace gr::mimo_harq
