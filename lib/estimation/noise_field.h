// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "grid/resource_grid.h"
#include "support/small_matrix.h"

#include <gnuradio/mimo_harq/detection.h>

namespace gr::mimo_harq {

/// The noise that stays from frame to frame: its covariance across the antennas in each narrow
/// band, from the preamble's empty subcarriers.
class NoiseField {
public:
    static constexpr int kBandColumns = 6;

    explicit NoiseField(const ResourceMap& map);

    /// Scales the grid's preamble so that the weakest noise is about 1, and returns each antenna's
    /// factor. What it learns is lost at the next call, unless keep() comes first.
    std::array<float, kMaxAntennas> measure(ResourceGrid& grid);

    /// The frame was a real one.
    void keep()
    {
        kept_ = now_;
        refreshed_on_trial_ = false;
    }

    /// If not, the scaled noise is white, and the matrices below are not valid.
    bool is_coloured() const { return coloured_; }
    /// Whether, in some band, it is strong enough that pilots are better repaired than trusted.
    bool spoils_pilots() const { return coloured_ && spoils_pilots_; }
    /// The scaled noise's mean variance.
    float mean_level() const { return coloured_ ? now_.noise / now_.unit : 1; }
    /// Whether the last preamble had far more noise than those before it.
    bool preamble_was_hit() const { return hit_; }

    int band_of(int column) const { return std::min(column / kBandColumns, weights_.count() - 1); }
    /// By band, the inverse of the covariance, scaled down where it would exceed 1.
    const Matrices& weights() const { return weights_; }
    /// Counts the changes of those.
    int revision() const { return revision_; }

    /// Makes the noise of rows [antenna][row of that antenna] white, in every column.
    void whiten(RowsView<const float> in, int rows_each, SymbolRows& out, int first_out = 0) const;

    /// `signal` is the link's own power at an antenna, on the scale of the grid.
    void describe(float signal, Interference& out) const;

private:
    struct History {
        Matrices covariance; ///< by band, before scaling
        float noise = 0;     ///< its mean diagonal
        float signal = 0;
        /// The weakest noise.
        float unit = 1;
        int frames = 0;
    };

    void sample_entry(const ResourceGrid& grid, int row, int other);
    void sample(const ResourceGrid& grid);
    float change_of_level() const;
    void average();
    void refresh();
    void scale_to_quiet_bands();

    const ResourceMap& map_;
    int antennas_;
    Matrices sample_; ///< of the last preamble, by band
    float sample_noise_ = 0;
    float sample_signal_ = 0;
    History kept_;
    History now_;
    int jumps_ = 0;
    bool hit_ = false;
    bool coloured_ = false;
    bool spoils_pilots_ = false;
    bool refreshed_on_trial_ = false;
    int revision_ = 0;
    std::array<float, kMaxAntennas> gains_{};
    Matrices whiteners_;
    Matrices inverses_;
    Matrices weights_;
    SymbolRows whitener_rows_; ///< the lower triangle, by column
};

} // namespace gr::mimo_harq
