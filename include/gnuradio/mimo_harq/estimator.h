// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mimo_harq/api.h>
#include <gnuradio/mimo_harq/rows.h>

#include <array>
#include <functional>
#include <memory>

namespace gr::mimo_harq {

/// A frame after the FFT, free of the frequency offset and the mean delay. A row has a column for
/// each subcarrier from the lowest up, and one for DC in the middle.
struct PilotGrid {
    int symbols;
    int antennas;
    int layers;
    const SymbolRows& received; ///< [symbol][antenna], scaled to about unit noise
    const SymbolRows& pilots;   ///< [symbol][layer], zero where a layer has no pilot

    ConstSymbols row(int antenna, int symbol) const
    {
        return received[symbol * antennas + antenna];
    }
};

constexpr int kMaxChannelTerms = 3;

/// The channel that the pilots see in one symbol: turn^-1 times a weighted sum of terms, so that
/// one that changes over a frame need not be written out for each symbol.
struct SymbolChannel {
    int terms = 1;
    std::array<RowsView<const float>, kMaxChannelTerms> term{}; ///< [antenna][layer][re, im]
    std::array<float, kMaxChannelTerms> weights{1};
    Sample turn = 1; ///< of unit size
};

/// A channel estimator. An exception stops the link.
class MIMO_HARQ_API Estimator {
public:
    virtual ~Estimator() = default;

    /// Returns the variance of the noise on an element, with the estimate's own error in it.
    virtual float estimate(const PilotGrid& grid) = 0;

    /// From the last estimate, for any symbol but the preamble.
    virtual SymbolChannel channel(int symbol) const = 0;
};

/// An empty one stands for the built-in estimator.
using EstimatorFactory = std::function<std::unique_ptr<Estimator>()>;

} // namespace gr::mimo_harq
