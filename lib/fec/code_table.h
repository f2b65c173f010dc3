// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/space_time/space_time_code.h"

#include <gnuradio/mimo_harq/channel_code.h>

namespace gr::mimo_harq {

/// A code is either one of bits, or a space-time code, which goes straight to symbols.
struct CodeEntry {
    Code number;
    std::string name;
    std::function<std::unique_ptr<ChannelCode>()> make{};
    std::optional<SpaceTimeShape> space_time{};
};

/// By number.
std::vector<CodeEntry> code_table();

/// These throw std::invalid_argument for a number that no code has.
bool is_space_time(Code code);
const SpaceTimeCode& space_time_code(Code code);

/// Throws std::invalid_argument if the code cannot carry that size.
std::vector<CodeBlock> segment(Code code, int payload_bytes);

/// The largest payload that, with its CRCs, makes at most `bits` and needs no filler, or zero.
int fitting_payload_bytes(Code code, int bits);

/// One thread's instances of the codes of bits, each made when it is first needed.
class Coders {
public:
    ChannelCode& operator[](Code code);

private:
    std::array<std::unique_ptr<ChannelCode>, kCodeNumbers> coders_;
};

} // namespace gr::mimo_harq
