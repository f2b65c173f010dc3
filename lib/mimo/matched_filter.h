// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "mimo/column_runs.h"
#include "mimo/observation.h"

#include <memory>
#include <span>

namespace gr::mimo_harq {

/// z = H^H y and G = H^H H for each resource element: all that a detector needs of an
/// Observation, whatever the number of receive antennas.
///
/// Where the channel is still, the symbols share one G. Only SharedEqualiser, cancel() and
/// place_of() know of that; any other reader of G needs unshare_gram() first.
class MatchedFilter {
public:
    void resize(int layers, int elements);

    /// Sizes all, and fills G from a channel of one term that holds in every symbol.
    void share_gram(const ObservationView& observation, int layers,
                    std::shared_ptr<const ColumnRuns> runs);

    /// Fills z, and G unless that is shared, from runs of the observation's columns. It writes the
    /// elements from `first` on and no others, so that other threads may fill what follows.
    void compute(const ObservationView& observation, std::span<const ElementRange> runs, int first);
    /// Sizes and fills all, with H scaled by `amplitude`.
    void compute(const Observation& observation, float amplitude = 1,
                 AntennaSet antennas = kAllAntennas);

    /// Sizes all for as many elements, and takes G from those places of the other's.
    void gather_gram(const MatchedFilter& other, std::span<const int> places);

    /// Copies z, but only refers to the other's G. That must last until own_gram() or resize().
    void borrow(const MatchedFilter& other);
    /// Needed before a borrowed G is changed or kept.
    void own_gram();

    /// If G is shared, it is by column, and these say where the elements lie.
    const ColumnRuns* shared_runs() const { return shared_runs_.get(); }
    /// Where an element's G is.
    int place_of(int element) const;
    /// Writes a shared G out for each element.
    void unshare_gram();

    /// As if a layer's column of H had been scaled by `gain`.
    void scale_layer(int layer, ElementRange range, float gain);
    /// Takes a layer's known symbols out of the `others`' z: z -= G[:, layer] symbols. It touches
    /// no z outside the range.
    void cancel(int layer, LayerSet others, ElementRange range, ConstSymbols symbols);

    int layers() const { return output_.rows() / 2; }
    int elements() const { return output_.length(); }
    /// Of G: the elements, or the columns if it is shared.
    int places() const { return planes().length(); }
    std::size_t memory_bytes() const
    {
        return sizeof(float) * layers() * (2 * elements() + layers() * places());
    }

    Symbols output(int layer) { return {output_[2 * layer], output_[2 * layer + 1]}; }
    ConstSymbols output(int layer) const { return {output_[2 * layer], output_[2 * layer + 1]}; }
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

    /// G[row][column] at one place.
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

    /// The row of floats in which G[row][column] starts.
    static constexpr int plane(int row, int column) { return row * row + 2 * column; }

private:
    const Rows<float>& planes() const { return borrowed_ != nullptr ? *borrowed_ : gram_; }

    Rows<float> output_;
    Rows<float> gram_;
    const Rows<float>* borrowed_ = nullptr;
    std::shared_ptr<const ColumnRuns> shared_runs_;
};

} // namespace gr::mimo_harq
