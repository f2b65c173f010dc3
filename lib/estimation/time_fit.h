// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mimo_harq/estimator.h>

#include <span>

namespace gr::mimo_harq {

/// When a row of pilots was taken, in symbols from the present frame's preamble.
struct PilotTime {
    float symbol;
    float weight; ///< one over the variance of its noise
};

/// At most so many rows of earlier frames are used.
constexpr int kMostEarlierRows = 12;

/// A least-squares fit over time, as monic polynomials that are orthogonal over the pilots' times.
/// There is one more of them than there are terms, for the error that the fit leaves.
class TimeFit {
public:
    using Values = std::array<float, kMaxChannelTerms + 1>;

    explicit TimeFit(std::span<const PilotTime> times);

    int terms() const { return terms_; }
    Values at(float symbol) const;
    /// The weighted sum of a term's squares over the pilots.
    float energy(int term) const { return energy_.at(term); }
    /// Over the symbols after the preamble.
    Values mean_squares(int symbols) const;

private:
    int terms_ = 0;
    Values centre_{};
    Values step_{};
    Values energy_{};
};

/// Under Clarke's model, the power of the coefficient of t^order in a channel of unit power.
/// `doppler` is the square of the highest Doppler shift, in radians for each symbol.
float coefficient_power(int order, float doppler);

/// The age, in symbols, up to which earlier pilots help a channel of this power against the noise.
float useful_age(float doppler, float power, int frame_symbols);

} // namespace gr::mimo_harq
