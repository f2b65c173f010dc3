// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/detector_errors.h"

#include "control/grant_rules.h"
#include "mimo/linear_equaliser.h"
#include "transport/transport_encoder.h"

namespace gr::mimo_harq {

BitErrors count_detector_errors(const Grant& sent, int user, const Detection& detection)
{
    BitErrors count;
    TransportEncoder encoder;
    EqualisedRow symbols;
    Rows<float> truth;
    for (const Allocation& allocation : sent.allocations) {
        const auto outcome =
            std::ranges::find(detection.outcomes, allocation.process, &Outcome::process);
        if (allocation.user != user || outcome == detection.outcomes.end()) {
            continue;
        }
        const Transmission transmission = transmission_of(sent, allocation);
        const int width = allocation.bits_per_symbol;
        count.bits += int64_t{width} * transmission.symbols;
        if (std::ssize(outcome->soft_bits) != int64_t{width} * transmission.symbols) {
            continue;
        }
        symbols.resize(transmission.symbols);
        truth.resize(width, transmission.symbols);
        encoder.encode(allocation.payload, transmission, symbols.value());
        std::fill_n(symbols.sinr(), transmission.symbols, 1.0F);
        demap_symbols(symbols.view(), width, transmission.symbols, truth.view());
        for (int i = 0; i < std::ssize(outcome->soft_bits); ++i) {
            count.errors +=
                (outcome->soft_bits[i] > 0) != (truth[i % width][i / width] > 0) ? 1 : 0;
        }
    }
    return count;
}

} // namespace gr::mimo_harq
