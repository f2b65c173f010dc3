// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The constituent code of TS 36.212 clause 5.1.3.2.1: feedback 1 + D^2 + D^3, parity 1 + D + D^3.
// A state holds the three delay elements, the newest in bit 2.
namespace gr::mimo_harq::trellis {

constexpr int kStates = 8;
constexpr int kTailSteps = 3;

/// The input that shifts a zero into the register.
constexpr int tail_input(int state) { return (state ^ (state >> 1)) & 1; }

constexpr int next_state(int state, int input)
{
    return ((input ^ tail_input(state)) << 2) | (state >> 1);
}

constexpr int parity(int state, int input)
{
    return (input ^ tail_input(state) ^ (state >> 2) ^ state) & 1;
}

/// The rate-1/5 code's other parity, 1 + D + D^2 + D^3.
constexpr int second_parity(int state, int input)
{
    return parity(state, input) ^ ((state >> 1) & 1);
}

/// A stream of the encoder's output, and how far past bit K - 1 of it.
struct TailPlace {
    int stream;
    int offset;
};

/// Where a tail step's input (0), parity (1) or second parity (2) goes: clause 5.1.3.2.2.
constexpr TailPlace tail_place(int encoder, int step, int output)
{
    const int index = 2 * step + output;
    return output == 2 ? TailPlace{3 + encoder, step}
                       : TailPlace{index % 3, 2 * encoder + index / 3};
}

} // namespace gr::mimo_harq::trellis
