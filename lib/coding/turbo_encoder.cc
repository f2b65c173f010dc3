// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/turbo_encoder.h"

#include "coding/bits.h"
#include "coding/qpp.h"
#include "coding/trellis.h"

#include <array>

namespace gr::mimo_harq {
namespace {

struct ByteStep {
    uint8_t parity;
    uint8_t state;
};

/// Eight trellis steps at a time: [state][input byte].
constexpr auto kByteSteps = [] {
    std::array<std::array<ByteStep, 256>, trellis::kStates> steps{};
    for (int from = 0; from < trellis::kStates; ++from) {
        for (int byte = 0; byte < 256; ++byte) {
            int state = from;
            int parity = 0;
            for (int place = 7; place >= 0; --place) {
                const int input = (byte >> place) & 1;
                parity |= trellis::parity(state, input) << place;
                state = trellis::next_state(state, input);
            }
            steps[from][byte] = {static_cast<uint8_t>(parity), static_cast<uint8_t>(state)};
        }
    }
    return steps;
}();

void terminate(int state, int bits, int encoder, uint8_t* streams)
{
    for (int step = 0; step < trellis::kTailSteps; ++step) {
        const int input = trellis::tail_input(state);
        streams[trellis::tail_position(bits, encoder, 2 * step)] = input;
        streams[trellis::tail_position(bits, encoder, 2 * step + 1)] =
            trellis::parity(state, input);
        state = trellis::next_state(state, input);
    }
}

} // namespace

void turbo_encode(std::span<const uint8_t> block, uint8_t* streams)
{
    const int bits = 8 * static_cast<int>(block.size());
    const auto interleaver = qpp_interleaver(bits);
    const uint16_t* source = interleaver->source.data();
    uint8_t* parity1 = streams + bits + 4;
    uint8_t* parity2 = parity1 + bits + 4;
    for (int i = 0; i < bits; i += 8) {
        unpack_byte(block[i / 8], streams + i);
    }
    ByteStep upper{0, 0};
    ByteStep lower{0, 0};
    for (int i = 0; i < bits; i += 8) {
        unsigned interleaved = 0;
        for (int place = 0; place < 8; ++place) {
            interleaved = 2 * interleaved + streams[source[i + place]];
        }
        upper = kByteSteps[upper.state][block[i / 8]];
        lower = kByteSteps[lower.state][interleaved];
        unpack_byte(upper.parity, parity1 + i);
        unpack_byte(lower.parity, parity2 + i);
    }
    terminate(upper.state, bits, 0, streams);
    terminate(lower.state, bits, 1, streams);
}

void add_second_parities(int bits, uint8_t* streams)
{
    const auto interleaver = qpp_interleaver(bits);
    for (int encoder = 0; encoder < 2; ++encoder) {
        uint8_t* out = streams + trellis::second_parity_start(bits, encoder);
        for (int i = 0, state = 0; i < bits + trellis::kTailSteps; ++i) {
            const int input = i >= bits ? trellis::tail_input(state)
                                        : streams[encoder == 0 ? i : interleaver->source[i]];
            out[i] = trellis::second_parity(state, input);
            state = trellis::next_state(state, input);
        }
    }
}

} // namespace gr::mimo_harq
