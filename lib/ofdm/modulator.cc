// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/modulator.h"

#include "support/require.h"
#include "support/vector_math.h"

#include <cmath>
#include <numbers>

namespace gr::mimo_harq {
namespace {

void put_pilots(ConstSymbols values, Comb comb, float gain, Symbols row)
{
    for (int i = 0; i < comb.count; ++i) {
        row.set(comb.column(i), gain * values[comb.column(i)]);
    }
}

} // namespace

Modulator::Modulator(const FrameFormat& format)
    : map_(format),
      header_of_symbol_(format.symbols),
      layers_(kMaxLayers, map_.columns()),
      antennas_(format.tx_antennas, map_.columns()),
      inverse_fft_(format.fft_size)
{
    for (int i = 0; i < format.header_elements; ++i) {
        header_of_symbol_[map_.header()[i].symbol].push_back(i);
    }
}

void Modulator::require_format_of(const EncodedFrame& frame) const
{
    const Grant& grant = frame.grant;
    require(frame.header.length() == format().header_elements &&
                frame.layers.length() == map_.data_elements(grant.layers) &&
                grant.precoder.size() % (1UL * format().tx_antennas * grant.layers) == 0,
            "the encoder and the modulator have different frame formats");
}

void Modulator::modulate(const EncodedFrame& frame, std::span<Sample* const> streams)
{
    const FrameFormat& format = map_.format();
    std::ptrdiff_t position = 0;
    for (int symbol = 0; symbol < format.symbols; ++symbol, position += format.symbol_samples()) {
        antennas_.clear();
        if (symbol == 0) {
            fill_preamble();
        } else {
            fill_layers(frame, symbol);
            fill_antennas(frame.grant);
        }
        for (const int i : header_of_symbol_[symbol]) {
            const HeaderCell& cell = map_.header()[i];
            antennas_[cell.antenna].set(cell.column, frame.header[0][i]);
        }
        for (int antenna = 0; antenna < format.tx_antennas; ++antenna) {
            transform(antenna, streams[antenna] + position);
        }
    }
    for (Sample* stream : streams) {
        std::fill(stream + position, stream + format.frame_samples(), Sample{});
    }
}

void Modulator::fill_preamble()
{
    for (int antenna = 0; antenna < antennas_.rows(); ++antenna) {
        put_pilots(map_.pilot_values(0), map_.preamble_comb(antenna), std::numbers::sqrt2_v<float>,
                   antennas_[antenna]);
    }
}

void Modulator::fill_layers(const EncodedFrame& frame, int symbol)
{
    const SymbolLayout& layout = map_.layout(frame.grant.layers)[symbol];
    layers_.resize(frame.grant.layers, map_.columns());
    layers_.clear();
    for (int layer = 0; layer < frame.grant.layers; ++layer) {
        ConstSymbols data = frame.layers[layer] + layout.first_element;
        for (const ElementRange run : layout.data) {
            std::copy_n(data.re, run.count, layers_[layer].re + run.first);
            std::copy_n(data.im, run.count, layers_[layer].im + run.first);
            data = data + run.count;
        }
        if (layout.has_layer_pilots) {
            put_pilots(map_.pilot_values(symbol), map_.layer_comb(layer), 1, layers_[layer]);
        }
    }
    for (const TrackingPilot pilot : layout.tracking) {
        layers_[pilot.layer].set(pilot.column, map_.pilot_values(symbol)[pilot.column]);
    }
}

void Modulator::fill_antennas(const Grant& grant)
{
    const int columns = map_.columns();
    for (int antenna = 0, layer = 0; antenna < antennas_.rows(); ++antenna) {
        if ((grant.antennas >> antenna & 1U) != 0) {
            scale(layers_[layer++], 1, columns, antennas_[antenna]);
        }
    }
    const int bands = static_cast<int>(grant.precoder.size()) / (antennas_.rows() * grant.layers);
    const Sample* weight = grant.precoder.data();
    for (int band = 0; band < bands; ++band) {
        const int first = band * columns / bands;
        const int count = (band + 1) * columns / bands - first;
        for (int antenna = 0; antenna < antennas_.rows(); ++antenna) {
            for (int layer = 0; layer < grant.layers; ++layer) {
                add_scaled(layers_[layer] + first, *weight++, count, antennas_[antenna] + first);
            }
        }
    }
}

void Modulator::transform(int antenna, Sample* out)
{
    const FrameFormat& format = map_.format();
    const int half = map_.dc_column();
    const Symbols row = antennas_[antenna];
    scale(row, format.amplitude / std::sqrt(static_cast<float>(format.fft_size)), map_.columns(),
          row);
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
