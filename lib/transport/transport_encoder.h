// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "coding/transmission.h"
#include "fec/code_table.h"

namespace gr::mimo_harq {

class TransportEncoder {
public:
    /// Writes transmission.symbols symbols, overrunning them.
    void encode(std::span<const uint8_t> payload, const Transmission& transmission, Symbols out);

    /// The same up to rate matching: the unpacked bits of each code block in turn, unscrambled.
    void match_rate(std::span<const uint8_t> payload, const Transmission& transmission,
                    uint8_t* out);

private:
    /// For one task.
    struct Scratch {
        Coders coders;
        std::vector<uint8_t> message;
        Rows<uint8_t> buffer;
        Rows<uint8_t> scrambled;
    };

    template <class Consumer>
    void for_each_block(std::span<const uint8_t> payload, const Transmission& transmission,
                        Consumer consume);

    std::vector<Scratch> scratch_;
    std::vector<uint8_t> content_;
    SymbolRows in_order_;
};

} // namespace gr::mimo_harq
