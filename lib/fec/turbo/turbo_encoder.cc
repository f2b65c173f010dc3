// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/turbo/turbo_encoder.h"

#include "fec/turbo/trellis.h"

#include <array>
#include <cstring>
#include <utility>

namespace gr::mimo_harq {
namespace {

// The feedback 1 + D^2 + D^3 divides 1 + D^7. So each output is a short filter on the input over
// 1 + D^7, which takes a few shifts for 64 bits. Bit k of these is the coefficient of D^k.
constexpr unsigned kRegisterTaps = 0b11101;        // (1 + D^7) / (1 + D^2 + D^3)
constexpr unsigned kParityTaps = 0b11001111;       // that times 1 + D + D^3
constexpr unsigned kSecondParityTaps = 0b10111011; // that times 1 + D + D^2 + D^3
constexpr uint64_t kEverySeventh = 0x0204081020408102;

/// The newest bit is the lowest.
template <unsigned Taps>
uint64_t filter(uint64_t earlier, uint64_t word)
{
    uint64_t sum = word;
#pragma GCC unroll 8
    for (int delay = 1; delay < 8; ++delay) {
        sum ^= (Taps >> delay & 1U) != 0 ? word >> delay | earlier << (64 - delay) : 0;
    }
    return sum;
}

uint64_t load_word(const uint8_t* bytes)
{
    uint64_t word = 0;
    std::memcpy(&word, bytes, sizeof word);
    return word;
}

void store_word(uint64_t word, uint8_t* bytes) { std::memcpy(bytes, &word, sizeof word); }

/// The 64 bits from any bit on, the first on top.
uint64_t load_bits(const uint8_t* bytes, int first)
{
    bytes += first / 8;
    return __builtin_bswap64(load_word(bytes)) << first % 8 | bytes[8] >> (8 - first % 8);
}

/// In each byte's place, bit i of word j changes with bit j of word i.
void transpose_bits(std::array<uint64_t, 8>& words)
{
    constexpr std::array<uint64_t, 3> masks = {0x5555555555555555, 0x3333333333333333,
                                               0x0F0F0F0F0F0F0F0F};
#pragma GCC unroll 24
    for (int step = 0; step < 24; ++step) {
        const int word = step % 8;
        const int distance = 1 << step / 8;
        if ((word & distance) == 0) {
            const uint64_t change =
                (words[word] >> distance ^ words[word + distance]) & masks[step / 8];
            words[word + distance] ^= change;
            words[word] ^= change << distance;
        }
    }
}

} // namespace

const Rows<uint8_t>& TurboEncoder::encode(std::span<const uint8_t> block, int streams)
{
    const int bytes = static_cast<int>(block.size());
    if (bits_ != 8 * bytes) {
        interleaver_ = qpp_interleaver(8 * bytes);
        bits_ = 8 * bytes;
    }
    streams_.resize(streams, bytes + 1);
    scratch_.resize(3, bytes + 64);
    std::ranges::copy(block, streams_[0]);
    interleave(streams_[0], scratch_[2]);

    const std::array states = {run_constituent(streams_[0], 0), run_constituent(scratch_[2], 1)};
    for (int stream = 0; stream < streams; ++stream) {
        streams_[stream][bytes] = 0;
    }
    terminate(states[0], 0);
    terminate(states[1], 1);
    return streams_;
}

/// Through the eighths of the block side by side, so that a byte moves in each step.
void TurboEncoder::interleave(const uint8_t* block, uint8_t* out)
{
    const int rows = bits_ / 8;
    uint8_t* stacked = scratch_[0];
    uint8_t* moved = scratch_[1];
    std::array<uint64_t, 8> words{};
    for (int row = 0; row < rows; row += 64) {
        for (int eighth = 0; eighth < 8; ++eighth) {
            words[eighth] = load_bits(block, eighth * rows + row);
        }
        transpose_bits(words);
        std::memcpy(stacked + row, words.data(), sizeof words);
    }
    const uint8_t* shuffles = interleaver_->shuffles.data();
    uint8_t* next = moved;
#pragma GCC unroll 8
    for (const QppInterleaver::Move move : interleaver_->moves) {
        *next++ = shuffles[move.shuffle + stacked[move.row]];
    }
    std::fill_n(out, rows + 9, 0);
    for (int row = 0; row < rows; row += 64) {
        std::memcpy(words.data(), moved + row, sizeof words);
        transpose_bits(words);
        const uint64_t wanted = ~uint64_t{0} << std::max(row + 64 - rows, 0);
        for (int eighth = 0; eighth < 8; ++eighth) {
            const int byte = (eighth * rows + row) / 8;
            const int shift = eighth * rows % 8;
            const uint64_t bits = words[eighth] & wanted;
            store_word(load_word(out + byte) | __builtin_bswap64(bits >> shift), out + byte);
            if (shift != 0) {
                out[byte + 8] |= static_cast<uint8_t>(bits << (8 - shift));
            }
        }
    }
}

/// Returns the state in which it ends.
int TurboEncoder::run_constituent(const uint8_t* input, int encoder)
{
    uint8_t* parity = streams_[1 + encoder];
    uint8_t* second_parity = streams_.rows() > 3 ? streams_[3 + encoder] : nullptr;
    const int bytes = bits_ / 8;
    uint64_t earlier = 0;
    uint64_t word = 0;
    for (int byte = 0; byte < bytes; byte += 8) {
        earlier = std::exchange(word, __builtin_bswap64(load_word(input + byte)));
        for (const int delay : {7, 14, 28, 56}) {
            word ^= word >> delay;
        }
        word ^= (earlier & 0x7F) * kEverySeventh | (earlier >> 6 & 1);
        store_word(__builtin_bswap64(filter<kParityTaps>(earlier, word)), parity + byte);
        if (second_parity != nullptr) {
            store_word(__builtin_bswap64(filter<kSecondParityTaps>(earlier, word)),
                       second_parity + byte);
        }
    }
    const uint64_t last = filter<kRegisterTaps>(earlier, word) >> (-bits_ & 63);
    return static_cast<int>((last & 1) << 2 | (last & 2) | (last >> 2 & 1));
}

void TurboEncoder::terminate(int state, int encoder)
{
    const auto put = [&](trellis::TailPlace place, int bit) {
        streams_[place.stream][bits_ / 8] |= bit << (7 - place.offset);
    };
    for (int step = 0; step < trellis::kTailSteps; ++step) {
        const int input = trellis::tail_input(state);
        put(trellis::tail_place(encoder, step, 0), input);
        put(trellis::tail_place(encoder, step, 1), trellis::parity(state, input));
        if (streams_.rows() > 3) {
            put(trellis::tail_place(encoder, step, 2), trellis::second_parity(state, input));
        }
        state = trellis::next_state(state, input);
    }
}

} // namespace gr::mimo_harq
