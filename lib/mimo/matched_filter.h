// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mimo/observation.h"

#include <array>

namespace gr::mimo_harq {

/// z = H^H y and G = H^H H for each resource element: all that a detector needs of an
/// Observation, whatever the number of receive antennas.
class MatchedFilter {
public:
    using Amplitudes = std::array<float, kMaxLayers>;

    void resize(int layers, int elements);

    /// Fills `range`, with each column of H scaled by its layer's amplitude. Overruns the range,
    /// so ranges must be filled in increasing order.
    void compute(const Observation& observation, ElementRange range, const Amplitudes& amplitudes);

    /// Takes a layer's known symbols out of z: z -= G[:, layer] symbols.
    void cancel(int layer, ElementRange range, ConstSymbols symbols);

    int layers() const { return output_.rows(); }
    ConstSymbols output(int layer) const { return output_[layer]; }
    const float* diagonal(int layer) const { return diagonal_[layer]; }
    /// G[row][column], for row > column.
    ConstSymbols below(int row, int column) const { return below_[index(row, column)]; }

    /// G[row][column] at one element.
    Sample gram(int row, int column, int element) const
    {
        if (row == column) {
            return diagonal(row)[element];
        }
        return row > column ? below(row, column)[element] : std::conj(below(column, row)[element]);
    }
    std::size_t memory_bytes() const
    {
        return sizeof(float) * elements() * layers() * (layers() + 2);
    }
    int elements() const { return output_.length(); }

    Symbols output(int layer) { return output_[layer]; }
    float* diagonal(int layer) { return diagonal_[layer]; }
    Symbols below(int row, int column) { return below_[index(row, column)]; }

private:
    static int index(int row, int column) { return row * (row - 1) / 2 + column; }

    SymbolRows output_;
    Rows<float> diagonal_;
    SymbolRows below_;
};

} // namespace gr::mimo_harq
