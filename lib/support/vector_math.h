// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mimo_harq/rows.h>

// Loops over planar complex rows. Each may touch up to kSlack elements past `count`, except in
// the interleaved (Sample) arrays, which belong to GNU Radio or FFTW.
namespace gr::mimo_harq {

/// out[i] = exp(j (phase + i step))
void phase_ramp(double phase, double step, int count, Symbols out);

/// out[i] = a[i] b[i] gain
void multiply(ConstSymbols a, ConstSymbols b, float gain, int count, Symbols out);

/// out[i] += a[i] b[i]
void multiply_add(ConstSymbols a, ConstSymbols b, int count, Symbols out);

/// out[i] += a[i] b[i], with a conjugated if so asked; what lies past `count` keeps its value.
void add_products(ConstSymbols a, ConstSymbols b, bool conjugate, int count, Symbols out);

/// out[i] = the sum of decay^|k| in[i + k]
void sum_nearby(ConstSymbols in, float decay, int count, Symbols out);

/// out[i] = in[i] gain
void scale(ConstSymbols in, Sample gain, int count, Symbols out);

/// out[i] += in[i] gain; what lies past `count` keeps its value.
void add_scaled(ConstSymbols in, Sample gain, int count, Symbols out);

/// The sum of conj(a[i]) b[i].
Sample correlate(ConstSymbols a, ConstSymbols b, int count);

/// The sum of |a[i]|^2.
float energy(ConstSymbols a, int count);

/// The sum of a[i].
Sample total(ConstSymbols a, int count);

/// out[i] += conj(in[i] - offset) (in[i + lag] - offset)
void add_lag_products(ConstSymbols in, int lag, Sample offset, int count, Symbols out);

/// NaN and infinity become zero.
void deinterleave(const Sample* in, int count, Symbols out);
void interleave(ConstSymbols in, int count, Sample* out);

/// out[i] = (in[i] - offset) ramp[i]; `count` is a multiple of 16.
void shift_frequency(ConstSymbols in, Sample offset, ConstSymbols ramp, int count, Sample* out);

} // namespace gr::mimo_harq
