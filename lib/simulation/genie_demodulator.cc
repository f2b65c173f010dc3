// SPDX-License-Identifier: GPL-3.0-or-later
#include "simulation/genie_demodulator.h"

#include "channel/multipath.h"
#include "support/vector_math.h"

#include <cmath>
#include <numbers>

namespace gr::mimo_harq {

GenieDemodulator::GenieDemodulator(const FrameFormat& format, const ChannelSpec& spec)
    : map_(format),
      spec_(spec),
      channel_(map_, spec),
      samples_(format.rx_antennas, format.fft_size, 2 * format.frame_samples()),
      transform_(format),
      rows_(2, map_.columns())
{
}

double GenieDemodulator::arrival(int64_t sample) const
{
    const int64_t sent = frames_ * format().frame_samples() + sample;
    return static_cast<double>(sent + spec_.delay_samples + interpolation_latency(spec_)) *
           (1 + spec_.sfo_ppm * 1e-6);
}

/// A little before the first path, which leaves nearly all the prefix for the echoes.
int64_t GenieDemodulator::start_of(int symbol) const
{
    return std::llround(arrival(int64_t{symbol} * format().symbol_samples())) - 2;
}

bool GenieDemodulator::next(ReceivedFrame& frame)
{
    constexpr double turn = 2 * std::numbers::pi;
    const FrameFormat& format = map_.format();
    samples_.release_before(start_of(0));
    if (expected_.empty() ||
        samples_.end() < start_of(format.symbols - 1) + format.symbol_samples()) {
        return false;
    }
    frame.grant = std::move(expected_.front());
    expected_.pop_front();
    channel_.enter_frame(frames_);
    Observation& seen = channel_.observe(frame.grant);
    const double cycles_per_sample = spec_.cfo_hz / spec_.sample_rate;
    const float gain =
        channel_.gain() / (format.amplitude * std::sqrt(static_cast<float>(format.fft_size)));
    for (int symbol = 1; symbol < format.symbols; ++symbol) {
        const SymbolLayout& layout = map_.layout(frame.grant).symbols[symbol];
        const int64_t window = start_of(symbol) + format.cyclic_prefix;
        const int half = format.fft_size / 2;
        const double delay =
            arrival(int64_t{symbol} * format.symbol_samples() + format.cyclic_prefix + half) -
            static_cast<double>(window + half);
        const double step = turn * delay / format.fft_size;
        const double carrier =
            turn * std::fmod(cycles_per_sample * static_cast<double>(window), 1.0);
        phase_ramp(-carrier - step * map_.dc_column(), step, map_.columns(), rows_[1]);
        transform_.align(
            {.start = start_of(symbol), .cfo_subcarriers = cycles_per_sample * format.fft_size});
        for (int antenna = 0; antenna < format.rx_antennas; ++antenna) {
            transform_.transform(samples_, antenna, 0, map_.dc_column(), rows_[0]);
            multiply(rows_[0], rows_[1], gain, map_.columns(), rows_[0]);
            const WeightedRow row{rows_[0], 1};
            gather_elements({&row, 1}, layout.data, seen.received(antenna) + layout.first_element);
        }
    }
    channel_.reveal(frame);
    ++frames_;
    return true;
}

} // namespace gr::mimo_harq
