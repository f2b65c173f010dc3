// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/modulator.h"

#include "support/filtering.h"
#include "support/vector_math.h"

#include <cmath>

namespace gr::mimo_harq {
namespace {

constexpr int kShapingReach = 10;
constexpr double kShapingBeta = 1.5;
/// Against the edge of the occupied band.
constexpr double kShapingCutoff = 1.09;

} // namespace

Modulator::Modulator(const FrameFormat& format)
    : map_(format),
      mapper_(map_),
      inverse_fft_(format.fft_size),
      taps_{1},
      gains_(1, map_.columns()),
      unshaped_(format.tx_antennas, format.frame_samples() + 2 * kShapingReach)
{
    if (format.shaped) {
        taps_ = low_pass_taps(kShapingReach, kShapingCutoff * map_.dc_column() / format.fft_size,
                              kShapingBeta);
    }
    for (int column = 0; column < map_.columns(); ++column) {
        const float response =
            response_of(taps_, 1.0 * (column - map_.dc_column()) / format.fft_size);
        gains_[0].set(column,
                      format.amplitude / std::sqrt(static_cast<float>(format.fft_size)) / response);
    }
}

void Modulator::modulate(const EncodedFrame& frame, std::span<Sample* const> streams)
{
    const FrameFormat& format = map_.format();
    std::ptrdiff_t position = 0;
    for (int symbol = 0; symbol < format.symbols; ++symbol, position += format.symbol_samples()) {
        SymbolRows& antennas = mapper_.map_symbol(frame, symbol);
        for (int antenna = 0; antenna < format.tx_antennas; ++antenna) {
            transform(antennas[antenna], unshaped_[antenna] + kShapingReach + position);
        }
    }
    for (int antenna = 0; antenna < format.tx_antennas; ++antenna) {
        shape(antenna, streams[antenna]);
    }
}

void Modulator::shape(int antenna, Sample* out)
{
    const int length = format().frame_samples();
    Sample* frame = unshaped_[antenna] + kShapingReach;
    std::copy_n(frame, kShapingReach, frame + length);
    filter_symmetrically(reinterpret_cast<const float*>(frame), taps_, 2, 2 * length,
                         reinterpret_cast<float*>(out));
    std::copy_n(frame + length - kShapingReach, kShapingReach, unshaped_[antenna]);
}

void Modulator::transform(Symbols row, Sample* out)
{
    const FrameFormat& format = map_.format();
    const int half = map_.dc_column();
    multiply(row, gains_[0], 1, map_.columns(), row);
    Sample* bins = inverse_fft_.get_inbuf();
    interleave(row + half, half + 1, bins);
    std::fill(bins + half + 1, bins + format.fft_size - half, Sample{});
    interleave(row, half, bins + format.fft_size - half);
    inverse_fft_.execute();
    const Sample* samples = inverse_fft_.get_outbuf();
    std::copy_n(samples + format.fft_size - format.cyclic_prefix, format.cyclic_prefix, out);
    std::copy_n(samples, format.fft_size, out + format.cyclic_prefix);
}

} // namespace gr::mimo_harq
