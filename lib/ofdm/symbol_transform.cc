// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/symbol_transform.h"

#include "support/vector_math.h"

#include <numbers>

namespace gr::mimo_harq {

SymbolTransform::SymbolTransform(const FrameFormat& format)
    : format_(format), ramp_(1, format.fft_size), outer_(ramp_), fft_(format.fft_size)
{
}

void SymbolTransform::align(const Alignment& alignment)
{
    alignment_ = alignment;
    const double step = -2 * std::numbers::pi * alignment.cfo_subcarriers / format_.fft_size;
    phase_ramp(0, step, format_.fft_size, ramp_[0]);
}

void SymbolTransform::transform(const SampleBuffer& samples, int antenna, int symbol, int half,
                                Symbols out)
{
    const int64_t window =
        alignment_.start + int64_t{symbol} * format_.symbol_samples() + format_.cyclic_prefix;
    shift_frequency(samples.at(antenna, window), alignment_.dc.at(antenna), ramp_[0],
                    format_.fft_size, fft_.get_inbuf());
    fft_.execute();
    deinterleave(fft_.get_outbuf() + format_.fft_size - half, half, out);
    deinterleave(fft_.get_outbuf(), half + 1, out + half);
}

float SymbolTransform::outer_power(int from)
{
    const int count = format_.fft_size - 2 * from + 1;
    deinterleave(fft_.get_outbuf() + from, count, outer_[0]);
    return energy(outer_[0], count) / static_cast<float>(count);
}

} // namespace gr::mimo_harq
