// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mimo/observation.h"

#include <span>

namespace gr::mimo_harq {

/// z = H^H y and G = H^H H for each resource element: all that a detector needs of an
/// Observation, whatever the number of receive antennas.
class MatchedFilter {
public:
    void resize(int layers, int elements);

    /// Fills the elements from `first` on, from runs of the observation's columns. It overruns
    /// them, so they must be filled in increasing order.
    void compute(const ObservationView& observation, std::span<const ElementRange> runs, int first);
    /// The same with no overrun, so that other threads may fill what follows.
    void compute_exactly(const ObservationView& observation, std::span<const ElementRange> runs,
                         int first, MatchedFilter& scratch);
    /// Sizes and fills all, with H scaled by `amplitude`.
    void compute(const Observation& observation, float amplitude = 1,
                 AntennaSet antennas = kAllAntennas);

    /// Copies z, but only refers to the other's G. That must last until own_gram() or resize().
    void borrow(const MatchedFilter& other);
    /// Needed before a borrowed G is changed or kept.
    void own_gram();

    /// As if a layer's column of H had been scaled by `gain`.
    void scale_layer(int layer, ElementRange range, float gain);
    /// Takes a layer's known symbols out of the `others`' z: z -= G[:, layer] symbols.
    void cancel(int layer, LayerSet others, ElementRange range, ConstSymbols symbols);

    int layers() const { return output_.rows(); }
    int elements() const { return output_.length(); }
    std::size_t memory_bytes() const
    {
        return sizeof(float) * elements() * layers() * (layers() + 2);
    }

    Symbols output(int layer) { return output_[layer]; }
    ConstSymbols output(int layer) const { return output_[layer]; }
    const float* diagonal(int layer) const { return planes()[plane(layer, layer)]; }
    /// G[row][column], for row > column.
    ConstSymbols below(int row, int column) const
    {
        return {planes()[plane(row, column)], planes()[plane(row, column) + 1]};
    }
    float* own_diagonal(int layer) { return gram_[plane(layer, layer)]; }
    Symbols own_below(int row, int column)
    {
        return {gram_[plane(row, column)], gram_[plane(row, column) + 1]};
    }

    /// G[row][column] at one element.
    Sample gram(int row, int column, int element) const
    {
        if (row == column) {
            return diagonal(row)[element];
        }
        return row > column ? below(row, column)[element] : std::conj(below(column, row)[element]);
    }
    /// For row >= column.
    void set_gram(int row, int column, int element, Sample value)
    {
        if (row == column) {
            own_diagonal(row)[element] = value.real();
        } else {
            own_below(row, column).set(element, value);
        }
    }

private:
    static int plane(int row, int column) { return row * row + 2 * column; }
    const Rows<float>& planes() const { return borrowed_ != nullptr ? *borrowed_ : gram_; }

    SymbolRows output_;
    Rows<float> gram_;
    const Rows<float>* borrowed_ = nullptr;
};

} // namespace gr::mimo_harq
