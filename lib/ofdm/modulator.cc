// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/modulator.h"

#include "support/vector_math.h"

#include <cmath>

namespace gr::mimo_harq {

Modulator::Modulator(const FrameFormat& format)
    : map_(format), mapper_(map_), inverse_fft_(format.fft_size)
{
}

void Modulator::modulate(const EncodedFrame& frame, std::span<Sample* const> streams)
{
    const FrameFormat& format = map_.format();
    std::ptrdiff_t position = 0;
    for (int symbol = 0; symbol < format.symbols; ++symbol, position += format.symbol_samples()) {
        SymbolRows& antennas = mapper_.map_symbol(frame, symbol);
        for (int antenna = 0; antenna < format.tx_antennas; ++antenna) {
            transform(antennas[antenna], streams[antenna] + position);
        }
    }
    for (Sample* stream : streams) {
        std::fill(stream + position, stream + format.frame_samples(), Sample{});
    }
}

void Modulator::transform(Symbols row, Sample* out)
{
    const FrameFormat& format = map_.format();
    const int half = map_.dc_column();
    scale(row, format.amplitude / std::sqrt(static_cast<float>(format.fft_size)), map_.columns(),
          row);
    Sample* bins = inverse_fft_.get_inbuf();
    interleave(row + half, half + 1, bins);
    std::fill(bins + half + 1, bins + format.fft_size - half, Sample{});
    interleave(row, half, bins + format.fft_size - half);
    // The stream's buffer is too large to be in the cache, and arrives during the transform.
    for (int i = 0; i < format.symbol_samples(); i += 8) {
        __builtin_prefetch(out + i, 1);
    }
    inverse_fft_.execute();
    const Sample* samples = inverse_fft_.get_outbuf();
    std::copy_n(samples + format.fft_size - format.cyclic_prefix, format.cyclic_prefix, out);
    std::copy_n(samples, format.fft_size, out + format.cyclic_prefix);
}

} // namespace gr::mimo_harq
