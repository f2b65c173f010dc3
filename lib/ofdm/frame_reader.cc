// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/frame_reader.h"

#include "support/vector_math.h"

#include <cmath>
#include <numbers>
#include <utility>

namespace gr::mimo_harq {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;
/// The standard deviations of the clock offset, and of its change from frame to frame.
constexpr double kClockSpread = 30e-6;
constexpr double kClockWander = 0.1e-6;

} // namespace

FrameReader::FrameReader(const ResourceMap& map, const ReaderOptions& options, int slots)
    : map_(map),
      cleaner_(map.format()),
      grid_(map, map.format().rx_antennas),
      ramps_(slots, map.columns()),
      reader_(map, options)
{
    for (int slot = 0; slot < slots; ++slot) {
        transforms_.emplace_back(map.format());
    }
}

bool FrameReader::read(const SampleBuffer& raw, Alignment alignment, ReceivedFrame& frame)
{
    const SampleBuffer* cleaned = cleaner_.clean(raw, alignment);
    const SampleBuffer& samples = cleaned != nullptr ? *cleaned : raw;
    for (SymbolTransform& own : transforms_) {
        own.align(alignment);
    }
    gains_.fill(1);
    transform(samples, alignment, 0, 1);
    gains_ = reader_.take_preamble(grid_);
    transform(samples, alignment, 1, map_.last_header_symbol() + 1);
    if (!reader_.read_header(grid_, frame)) {
        return false;
    }
    transform(samples, alignment, map_.last_header_symbol() + 1, map_.format().symbols);
    frame.start = alignment.start + std::lround(alignment.mean_delay);
    if (!reader_.read_data(grid_, frame)) {
        return false;
    }
    const bool coloured = reader_.noise().is_coloured();
    const bool may_have_neighbour = coloured || cleaner_.is_busy();
    const SampleBuffer& wide = cleaner_.unfiltered() != nullptr ? *cleaner_.unfiltered() : samples;
    cleaner_.learn(coloured,
                   may_have_neighbour ? outer_power(wide) / std::pow(10.0F, frame.snr_db / 10) : 0);
    interfered_ = coloured || cleaner_.is_busy();
    frame.interference.hit_symbols =
        std::max(frame.interference.hit_symbols, cleaner_.blanked_symbols());
    frame.mirrored = mirrored_ = alignment.mirrored;
    follow_clock(frame.grant.epoch);
    frame.cfo_subcarriers = static_cast<float>(alignment.cfo_subcarriers);
    frame.sfo_ppm = static_cast<float>(1e6 * delay_drift_ / map_.format().symbol_samples());
    return true;
}

/// Fills the grid's symbols, without the phase that delay and frequency offset put on them.
void FrameReader::transform(const SampleBuffer& samples, const Alignment& alignment, int first,
                            int end)
{
    const FrameFormat& format = map_.format();
    // The antennas of a symbol share its ramp, so they are taken apart only where symbols are few.
    const int antennas_each = end - first > 2 ? grid_.antennas() : 1;
    const int tasks_each = grid_.antennas() / antennas_each;
    in_parallel((end - first) * tasks_each, [&](int index, int slot) {
        const int symbol = first + index / tasks_each;
        const int first_antenna = index % tasks_each;
        const double step =
            kTurn * (alignment.mean_delay + symbol * delay_drift_) / format.fft_size;
        const double carrier =
            kTurn * alignment.cfo_subcarriers * symbol * format.symbol_samples() / format.fft_size;
        phase_ramp(-carrier - step * map_.dc_column(), step, map_.columns(), ramps_[slot]);
        for (int antenna = first_antenna; antenna < first_antenna + antennas_each; ++antenna) {
            const Symbols row = grid_.row(antenna, symbol);
            transforms_[slot].transform(samples, antenna, symbol, map_.dc_column(), row);
            multiply(row, ramps_[slot], gains_[antenna], map_.columns(), row);
            if (alignment.mirrored) {
                std::reverse(row.re, row.re + map_.columns());
                std::reverse(row.im, row.im + map_.columns());
                std::transform(row.im, row.im + map_.columns(), row.im, std::negate<>());
            }
        }
    });
}

/// Outside the channel, in the preamble of the frame just read, on the scale of its grid.
float FrameReader::outer_power(const SampleBuffer& samples)
{
    float power = 0;
    for (int antenna = 0; antenna < samples.antennas(); ++antenna) {
        transforms_[0].transform(samples, antenna, 0, 0, ramps_[0]);
        power += transforms_[0].outer_power(cleaner_.outer_subcarrier()) * gains_[antenna] *
                 gains_[antenna];
    }
    return power / static_cast<float>(samples.antennas());
}

FrameReader::Misalignment FrameReader::misalignment() const
{
    const FrameFormat& format = map_.format();
    const double cfo = reader_.rotation() / kTurn * format.fft_size / format.symbol_samples();
    const double late = reader_.noise().preamble_was_hit() ? 0 : reader_.header().delay();
    return std::isfinite(cfo + late) ? Misalignment{late, mirrored_ ? -cfo : cfo} : Misalignment{};
}

/// A scalar Kalman filter, so that a weak frame moves the estimate little.
void FrameReader::follow_clock(uint16_t epoch)
{
    const bool fresh = std::exchange(epoch_, epoch) != epoch;
    const double change = (fresh ? kClockSpread : kClockWander) * map_.format().symbol_samples();
    drift_variance_ += change * change;
    const auto [residual, variance] = reader_.delay_drift();
    if (std::isfinite(residual + variance)) {
        const double gain = drift_variance_ / (drift_variance_ + variance);
        delay_drift_ += gain * residual;
        drift_variance_ *= 1 - gain;
    }
}

} // namespace gr::mimo_harq
