// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mimo/constellation.h"
#include "mimo/matched_filter.h"

namespace gr::mimo_harq {

enum class Nulling : uint8_t { ZeroForcing, Mmse };

/// Storage for an Equalised stream.
class EqualisedRow {
public:
    void resize(int count) { planes_.resize(3, count); }
    Symbols value() { return {planes_[0], planes_[1]}; }
    float* sinr() { return planes_[2]; }
    Equalised view() const { return {{planes_[0], planes_[1]}, planes_[2]}; }

private:
    Rows<float> planes_;
};

/// What is believed of each layer's symbols, by element.
struct SoftSymbols {
    SymbolRows mean;
    Rows<float> variance;
};

/// Separates `layer` from the `interferers` (o) by Gaussian elimination, which gives the unbiased
/// ZF (a = 0) or MMSE (a = 1) estimate without forming a filter:
///
///     sinr = G_ll - G_lo (G_oo + a I)^-1 G_ol,   value = z_l - G_lo (G_oo + a I)^-1 z_o
///
/// Writes range.count entries of `out` from `out_first`, overrunning them. A zero or NaN channel,
/// or under ZF a layer that lies in the span of the others, gives zeros.
void equalise(const MatchedFilter& filter, int layer, LayerSet interferers, Nulling nulling,
              ElementRange range, EqualisedRow& out, int out_first);

/// MMSE after soft cancellation: the interferers' means are taken out, and a is 1 / variance.
void equalise(const MatchedFilter& filter, int layer, LayerSet interferers, const SoftSymbols& soft,
              ElementRange range, EqualisedRow& out, int out_first);

struct NullingOrder {
    std::array<int, kMaxLayers> layers{}; ///< the interferers, and then the wanted layer
    int interferers = 0;
};

/// equalise() for a filter with a shared G: one set of weights for each column serves all symbols.
class SharedEqualiser {
public:
    void design(const MatchedFilter& filter, int layer, LayerSet interferers, Nulling nulling);
    /// It does not overrun `out`.
    void apply(const MatchedFilter& filter, ElementRange range, EqualisedRow& out,
               int out_first) const;

private:
    NullingOrder order_;
    SymbolRows weights_; ///< on each interferer's z
    Rows<float> sinr_;
};

/// The SINR of the flat channel with the same mean of log(1 + sinr).
float effective_sinr(const float* sinr, int count);

} // namespace gr::mimo_harq
