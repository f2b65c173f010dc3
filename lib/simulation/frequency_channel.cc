// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/frequency_channel.h"

#include "support/vector_math.h"

#include <cmath>

namespace gr::mimo_harq {

FrequencyChannel::FrequencyChannel(const FrameFormat& format, const ChannelSpec& spec, bool perfect,
                                   const ReaderOptions& options)
    : map_(format),
      perfect_(perfect),
      channel_(map_, spec),
      noise_(spec.seed),
      mapper_(map_),
      grid_(map_, format.rx_antennas),
      response_(1, map_.columns()),
      reader_(map_, options)
{
}

const ReceivedFrame& FrequencyChannel::carry(const EncodedFrame& sent)
{
    mapper_.require_format_of(sent);
    channel_.enter_frame(frames_++);
    if (perfect_) {
        carry_data(sent);
    } else {
        carry_grid(sent);
    }
    return frame_;
}

void FrequencyChannel::carry_data(const EncodedFrame& sent)
{
    frame_.grant = sent.grant;
    Observation& seen = channel_.observe(sent.grant);
    for (int antenna = 0; antenna < seen.antennas(); ++antenna) {
        const Symbols received = seen.received(antenna);
        multiply(seen.channel(antenna, 0), sent.layers[0], 1, seen.elements(), received);
        for (int layer = 1; layer < seen.layers(); ++layer) {
            multiply_add(seen.channel(antenna, layer), sent.layers[layer], seen.elements(),
                         received);
        }
        noise_.add(channel_.noise_variance(), seen.elements(), received);
    }
    channel_.reveal(frame_);
}

void FrequencyChannel::carry_grid(const EncodedFrame& sent)
{
    const FrameFormat& format = map_.format();
    channel_.remove_mean_delay();
    grid_.clear();
    for (int symbol = 0; symbol < format.symbols; ++symbol) {
        const SymbolRows& antennas = mapper_.map_symbol(sent, symbol);
        for (int rx = 0; rx < format.rx_antennas; ++rx) {
            const Symbols row = grid_.row(rx, symbol);
            for (int tx = 0; tx < format.tx_antennas; ++tx) {
                channel_.response(rx, tx, symbol, response_[0]);
                multiply_add(response_[0], antennas[tx], map_.columns(), row);
            }
            noise_.add(channel_.noise_variance(), map_.columns(), row);
            scale(row, symbol == 0 ? 1 : gains_[rx], map_.columns(), row);
        }
        if (symbol == 0) {
            gains_ = reader_.take_preamble(grid_);
        }
    }
    frame_.failure.clear();
    frame_.start = (frames_ - 1) * format.frame_samples();
    frame_.heard = reader_.read_header(grid_, frame_) && reader_.read_data(grid_, frame_);
}

std::pair<SymbolRows, SymbolRows> FrequencyChannel::truth(const EncodedFrame& sent)
{
    const FrameFormat& format = map_.format();
    SymbolRows symbols(format.symbols * format.tx_antennas, map_.columns());
    SymbolRows responses(symbols.rows() * format.rx_antennas, map_.columns());
    for (int symbol = 0, row = 0; symbol < format.symbols; ++symbol) {
        const SymbolRows& antennas = mapper_.map_symbol(sent, symbol);
        for (int link = 0; link < format.rx_antennas * format.tx_antennas; ++link, ++row) {
            const auto [rx, tx] = std::div(link, format.tx_antennas);
            scale(antennas[tx], 1, map_.columns(), symbols[symbol * format.tx_antennas + tx]);
            channel_.response(rx, tx, symbol, response_[0]);
            scale(response_[0], gains_[rx], map_.columns(), responses[row]);
        }
    }
    return {symbols, responses};
}

} // namespace gr::mimo_harq
