// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/impairments.h"

#include "support/require.h"

#include <numbers>

namespace gr::mimo_harq {
namespace {

/// An oscillator's phase is held for this many samples.
constexpr int kPhaseStep = 8;
constexpr float kTurn = 2 * std::numbers::pi_v<float>;

} // namespace

Impairments::Impairments(const ChannelSpec& spec) : spec_(spec), random_(spec.seed)
{
    require(!spec.interference ||
                (!spec.interference->empty() && spec.interference->size() % spec.rx_antennas == 0),
            "interference must have the shape [rx, sample]");
    require(spec.gain_step_samples > 0 && spec.linewidth_hz >= 0,
            "a front end's fault is out of range");
    spec_.snapshots = {};
}

void Impairments::apply(int64_t position, SymbolRows& rows)
{
    const int count = rows.length();
    for (int antenna = 0; antenna < rows.rows(); ++antenna) {
        const Symbols row = rows[antenna];
        if (spec_.interference) {
            const auto length = std::ssize(*spec_.interference) / rows.rows();
            const Sample* loop = spec_.interference->data() + antenna * length;
            for (int64_t i = 0, place = position % length; i < count;
                 ++i, place = place + 1 == length ? 0 : place + 1) {
                row.set(i, row[i] + loop[place]);
            }
        }
        wander(antenna, row, spec_.linewidth_hz > 0 ? count : 0);
        for (int i = 0; spec_.gain_step != 1 && i < count; ++i) {
            row.set(i,
                    row[i] *
                        ((position + i) / spec_.gain_step_samples % 2 == 0 ? 1 : spec_.gain_step));
        }
        for (int i = 0; (spec_.image != 0.0F || spec_.mirrored) && i < count; ++i) {
            const Sample value = row[i] + spec_.image * std::conj(row[i]);
            row.set(i, spec_.mirrored ? std::conj(value) : value);
        }
    }
}

/// A random walk of the phase, whose variance grows by 2 pi linewidth each second.
void Impairments::wander(int antenna, Symbols row, int count)
{
    const auto deviation =
        static_cast<float>(std::sqrt(kTurn * spec_.linewidth_hz * kPhaseStep / spec_.sample_rate));
    float& phase = phases_.at(antenna);
    for (int first = 0; first < count; first += kPhaseStep) {
        phase = std::remainder(phase + deviation * normal_(random_), kTurn);
        const Sample turn = std::polar(1.0F, phase);
        for (int i = first; i < std::min(first + kPhaseStep, count); ++i) {
            row.set(i, row[i] * turn);
        }
    }
}

} // namespace gr::mimo_harq
