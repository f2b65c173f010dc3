// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/pilot_repair.h"

#include "support/vector_math.h"

#include <utility>

namespace gr::mimo_harq {
namespace {

/// Of a pilot's weight in the first estimate, for each pilot of distance.
constexpr float kDecay = 0.4F;
constexpr RowSeries kEveryRow{0, 1};

/// Multiplies each pilot's vector by its own matrix.
void apply(const SymbolRows& matrices, int antennas, const SymbolRows& in, RowSeries from,
           SymbolRows& out, RowSeries to)
{
    for (int row = 0, entry = 0; row < antennas; ++row) {
        const Symbols product = out[to.first + row * to.step];
        multiply(matrices[entry++], in[from.first], 1, matrices.length(), product);
        for (int other = 1; other < antennas; ++other) {
            multiply_add(matrices[entry++], in[from.first + other * from.step], matrices.length(),
                         product);
        }
    }
}

} // namespace

const PilotRepair::Tables& PilotRepair::tables(Comb comb)
{
    if (std::exchange(revision_, noise_.revision()) != noise_.revision()) {
        tables_.clear();
    }
    const auto [place, is_new] = tables_.try_emplace(comb);
    Tables& made = place->second;
    if (!is_new) {
        return made;
    }
    const Matrices& weights = noise_.weights();
    const int entries = weights.size() * weights.size();
    made.weights.resize(entries, comb.count);
    made.normalisers.resize(entries, comb.count);
    for (int entry = 0; entry < entries; ++entry) {
        for (int i = 0; i < comb.count; ++i) {
            made.weights[entry].set(i, weights[noise_.band_of(comb.column(i))][entry]);
        }
        sum_nearby(made.weights[entry], kDecay, comb.count, made.normalisers[entry]);
    }
    Matrices sum(1, weights.size());
    for (int i = 0; i < comb.count; ++i) {
        made.dimensions += weights.trace(noise_.band_of(comb.column(i)));
        for (int entry = 0; entry < entries; ++entry) {
            sum[0][entry] = made.normalisers[entry][i];
        }
        sum.make_whitener(0);
        sum.make_gram(0);
        for (int entry = 0; entry < entries; ++entry) {
            made.normalisers[entry].set(i, sum[0][entry]);
        }
    }
    return made;
}

void PilotRepair::weigh(const SymbolRows& pilots, RowSeries rows, Comb comb, SymbolRows& out)
{
    apply(tables(comb).weights, noise_.weights().size(), pilots, rows, out, rows);
}

void PilotRepair::blend(const SymbolRows& pilots, RowSeries rows, Comb comb, SymbolRows& repaired)
{
    for (int antenna = 0; antenna < estimate_.rows(); ++antenna) {
        scale(estimate_[antenna], -1, comb.count, scratch_[antenna]);
        add_scaled(pilots[rows.first + antenna * rows.step], 1, comb.count, scratch_[antenna]);
    }
    apply(tables(comb).weights, estimate_.rows(), scratch_, kEveryRow, repaired, rows);
    for (int antenna = 0; antenna < estimate_.rows(); ++antenna) {
        add_scaled(estimate_[antenna], 1, comb.count, repaired[rows.first + antenna * rows.step]);
    }
}

float PilotRepair::start(const SymbolRows& pilots, RowSeries rows, Comb comb, SymbolRows& repaired)
{
    const Tables& own = tables(comb);
    const int antennas = noise_.weights().size();
    estimate_.resize(antennas, pilots.length());
    scratch_.resize(antennas, pilots.length());
    apply(own.weights, antennas, pilots, rows, estimate_, kEveryRow);
    auto power = -static_cast<float>(antennas * comb.count);
    for (int antenna = 0; antenna < antennas; ++antenna) {
        power += correlate(pilots[rows.first + antenna * rows.step], estimate_[antenna], comb.count)
                     .real();
        sum_nearby(estimate_[antenna], kDecay, comb.count, scratch_[antenna]);
    }
    apply(own.normalisers, antennas, scratch_, kEveryRow, estimate_, kEveryRow);
    blend(pilots, rows, comb, repaired);
    return power / own.dimensions;
}

float PilotRepair::smooth(const SymbolRows& pilots, RowSeries rows, Comb comb, int spread,
                          float snr, SymbolRows& repaired, SymbolRows& out)
{
    smooth_combs(repaired, rows, comb, spread, snr, out);
    for (int antenna = 0; antenna < estimate_.rows(); ++antenna) {
        const ConstSymbols smoothed = out[rows.first + antenna * rows.step];
        for (int i = 0; i < comb.count; ++i) {
            estimate_[antenna].set(i, smoothed[comb.column(i)]);
        }
    }
    blend(pilots, rows, comb, repaired);
    return smooth_combs(repaired, rows, comb, spread, snr, out);
}

} // namespace gr::mimo_harq
