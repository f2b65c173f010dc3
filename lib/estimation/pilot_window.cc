// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/pilot_window.h"

#include "support/vector_math.h"
#include "support/workers.h"

#include <cmath>
#include <numbers>
#include <utility>

namespace gr::mimo_harq {
namespace {

/// From here on, a row is taken to have been hit.
constexpr float kHitRoughness = 3.5F;
constexpr float kDopplerMemory = 1 - 1.0F / 32;
/// Fading would leave half or more.
constexpr float kPhaseNoiseShare = 0.1F;
constexpr float kContinuityStep = 1.0F / 32;

struct Ramp {
    double phase;
    double step;
};

/// The straight line through the phases of a row, weighted by their sizes. It takes the row's
/// other three as scratch.
Ramp fit_ramp(SymbolRows& rows)
{
    const int count = rows.length();
    const int middle = count / 2;
    for (int column = 0; column < count; ++column) {
        rows[1].set(column, rows[0][column] * static_cast<float>(column - middle));
        rows[2].set(column, rows[1][column] * static_cast<float>(column - middle));
    }
    double step =
        std::arg(total(rows[0] + middle, middle) * std::conj(total(rows[0], middle))) / middle;
    for (int newton_steps = 2;; --newton_steps) {
        phase_ramp(0, step, count, rows[3]);
        const Sample sum = correlate(rows[3], rows[0], count);
        if (newton_steps == 0) {
            return {std::arg(sum), step};
        }
        const Sample mean = correlate(rows[3], rows[1], count) / sum;
        step += mean.imag() / std::real(correlate(rows[3], rows[2], count) / sum - mean * mean);
        step = std::isfinite(step) ? step : 0;
    }
}

} // namespace

PilotWindow::PilotWindow(const ResourceMap& map, const NoiseField& noise, PilotRepair& repair)
    : map_(map), noise_(noise), repair_(repair), by_column_(std::max(4, kMaxLayers), map.columns())
{
}

void PilotWindow::advance(const ReceivedFrame& frame, const std::array<float, kMaxAntennas>& gains)
{
    const FrameFormat& format = map_.format();
    if (in_frame_.power > 0 && std::isfinite(in_frame_.change + in_frame_.power)) {
        // One surprise may be a burst. A second is a faster channel.
        const bool was_surprised =
            std::exchange(surprised_, seen_.power > 0 && is_surprising(in_frame_));
        if (was_surprised || !surprised_) {
            const float memory = surprised_ ? 0.25F : kDopplerMemory;
            seen_ = {memory * seen_.change + in_frame_.change,
                     memory * seen_.power + in_frame_.power};
        }
    }
    continuity_ += wants_earlier_ ? kContinuityStep * ((earlier_ > 0 ? 1.0F : 0) - continuity_) : 0;
    usual_roughness_ = std::fmin(least_roughness_, 1.5F * std::max(usual_roughness_, 1.0F));

    const Grant& grant = frame.grant;
    const float elapsed = static_cast<float>(frame.start - std::exchange(start_, frame.start)) /
                          static_cast<float>(format.symbol_samples());
    const float age = useful_age(doppler(), std::pow(10.0F, frame.snr_db / 10), format.symbols);
    const decltype(source_) source{grant.epoch, grant.cell, grant.antennas,
                                   grant.shape.pilots == Pilots::OfLayers};
    // A precoder may change from frame to frame. The plain receiver of version 1 keeps to one
    // frame, as did the receiver whose reports chose the rates in that version's recordings.
    const bool same = std::exchange(source_, source) == source && grant.antennas != 0 &&
                      (format.rejecting || grant.shape.is_lean());
    usual_roughness_ = same ? usual_roughness_ : std::numeric_limits<float>::infinity();
    wants_earlier_ = same && age > static_cast<float>(format.symbols);
    layout_ = frame.layout.get();
    earlier_ = static_cast<int>(rows_.size());
    while (earlier_ > 0 &&
           !(same && elapsed > static_cast<float>(format.symbols - 1) &&
             earlier_ <= kMostEarlierRows && elapsed - rows_[0].time.symbol <= age)) {
        forget(1);
    }
    // A row that was hit is nothing to align by.
    while (earlier_ > 0 && rows_.back().hit) {
        rows_.pop_back();
        --earlier_;
    }
    for (PilotRow& row : rows_) {
        row.time.symbol -= elapsed;
    }
    std::ranges::transform(gains, gains_, rescaling_.begin(), std::divides<>());
    gains_ = gains;
}

void PilotWindow::forget(int count)
{
    for (; count > 0; --count, --earlier_) {
        spare_.push_back(std::move(rows_.front()));
        rows_.pop_front();
    }
}

void PilotWindow::take(const PilotGrid& grid)
{
    while (rows_.size() < earlier_ + layout_->pilot_symbols.size()) {
        spare_.resize(std::max<std::size_t>(spare_.size(), 1));
        rows_.push_back(std::move(spare_.back()));
        spare_.pop_back();
    }
    auto row = rows_.begin() + earlier_;
    for (const int symbol : layout_->pilot_symbols) {
        row->time = {static_cast<float>(symbol), symbol == 0 ? 2.0F : 1};
        row->values.resize(links(), map_.columns() / comb_of(0).spacing + 1);
        in_pieces(links(), grid.layers, [&](int first, int end) {
            for (int link = first; link < end; ++link) {
                strip_pilots(grid.row(link / grid.layers, symbol), map_.pilot_values(symbol),
                             comb_of(link), row->values[link]);
                if (symbol == 0) {
                    scale(row->values[link], 1 / std::numbers::sqrt2_v<float>, comb_of(link).count,
                          row->values[link]);
                }
            }
        });
        ++row;
    }
    find_hits();
    remove_rotation();
    if (earlier_ > 0) {
        align_earlier_rows();
    }
}

const SymbolRows& PilotWindow::weighted(const SymbolRows& values)
{
    if (!noise_.is_coloured()) {
        // NOLINTNEXTLINE(bugprone-return-const-ref-from-parameter): callers pass rows that last
        return values;
    }
    weighted_.resize(links(), values.length());
    for (int layer = 0; layer < layout_->layers(); ++layer) {
        repair_.weigh(values, {layer, layout_->layers()}, comb_of(layer), weighted_);
    }
    return weighted_;
}

/// A burst makes a row rough, where the channel is smooth in all. The row then counts for less.
void PilotWindow::find_hits()
{
    const int count = (map_.columns() - 1) / comb_of(0).spacing - 2;
    std::vector<float> roughness;
    scratch_.resize(1, count);
    for (auto row = rows_.begin() + earlier_; row != rows_.end(); ++row) {
        const SymbolRows& pilots = weighted(row->values);
        float sum = 0;
        for (int link = 0; link < links(); ++link) {
            scale(pilots[link] + 1, -2, count, scratch_[0]);
            add_scaled(pilots[link], 1, count, scratch_[0]);
            add_scaled(pilots[link] + 2, 1, count, scratch_[0]);
            sum += energy(scratch_[0], count);
        }
        // As the variance of white noise, and as if every row had a weight of 1.
        roughness.push_back(sum / static_cast<float>(6 * count * links()) + 1 -
                            1 / row->time.weight);
    }
    least_roughness_ = std::ranges::min(roughness);
    // A lone row can be held only against those of earlier frames.
    const float usual = roughness.size() > 1 ? least_roughness_ : usual_roughness_;
    // Chance sets few pilots further apart.
    const float chance = std::exp(8 / std::sqrt(static_cast<float>(count * links())));
    anchor_ = earlier_;
    for (int i = static_cast<int>(roughness.size()) - 1; i >= 0; --i) {
        PilotRow& row = rows_[earlier_ + i];
        row.hit = roughness[i] > usual * std::max(kHitRoughness, chance);
        row.time.weight = row.hit ? std::max(0.5F / roughness[i], 1e-6F) : row.time.weight;
        anchor_ = row.hit ? anchor_ : earlier_ + i;
    }
}

/// Between pilot symbols, a frequency error turns both halves of the band alike and a clock
/// error turns them apart. What is left is fading.
void PilotWindow::remove_rotation()
{
    std::vector<PilotRow*> spared;
    for (auto row = rows_.begin() + earlier_; row != rows_.end(); ++row) {
        if (!row->hit) {
            spared.push_back(&*row);
        }
    }
    rotation_.reset();
    delay_drift_ = {};
    in_frame_ = {};
    if (spared.size() < 2) {
        return;
    }
    Sample lower;
    Sample upper;
    double products = 0;
    for (std::size_t i = 1; i < spared.size(); ++i) {
        const SymbolRows& earlier = spared[i - 1]->values;
        const SymbolRows& later = weighted(spared[i]->values);
        for (int link = 0; link < links(); ++link) {
            const int half = comb_of(link).count / 2;
            products += half;
            lower += correlate(earlier[link], later[link], half);
            upper += correlate(earlier[link] + half, later[link] + half, half);
        }
    }
    const float gap = (spared.back()->time.symbol - spared.front()->time.symbol) /
                      static_cast<float>(spared.size() - 1);
    const float rotation = std::arg(lower + upper) / gap;
    rotation_ = rotation;
    const double angle = std::remainder(std::arg(upper) - std::arg(lower), 2 * std::numbers::pi);
    const double snr = std::abs(lower + upper) / (2 * products);
    // The constant allows for fading, which also turns the halves apart.
    const double angle_variance = (2 * snr + 1) / (products * snr * snr) + 1e-3;
    const double per_radian =
        map_.format().fft_size / (2 * std::numbers::pi * map_.dc_column() * gap);
    delay_drift_ = {-angle * per_radian, angle_variance * per_radian * per_radian};

    for (auto row = rows_.begin() + earlier_; row != rows_.end(); ++row) {
        const Sample turn = std::polar(1.0F, -rotation * row->time.symbol);
        for (int link = 0; link < links(); ++link) {
            scale(row->values[link], turn, comb_of(link).count, row->values[link]);
        }
    }
    in_frame_ = change_between(*spared[0], *spared[1], false);
    // If each receive chain's phase explains nearly all of it, the tracking pilots will follow it.
    if (in_frame_.change > 8 * in_frame_.deviation) {
        const Change rest = change_between(*spared[0], *spared[1], true);
        in_frame_ = rest.change < kPhaseNoiseShare * in_frame_.change ? rest : in_frame_;
    }
}

PilotWindow::Change PilotWindow::change_between(const PilotRow& earlier, const PilotRow& later,
                                                bool turns_each_antenna)
{
    float count = 0;
    const auto product_of_neighbours = [&](const SymbolRows& values) {
        const SymbolRows& other = weighted(values);
        float sum = count = 0;
        for (int link = 0; link < links(); ++link) {
            sum += correlate(values[link], other[link] + 1, comb_of(link).count - 1).real();
            count += static_cast<float>(comb_of(link).count - 1);
        }
        return sum / count;
    };
    scratch_.assign(later.values);
    for (int first = 0; first < links(); first += layout_->layers()) {
        Sample match;
        for (int link = first; turns_each_antenna && link < first + layout_->layers(); ++link) {
            match += correlate(earlier.values[link], later.values[link], comb_of(link).count);
        }
        const Sample turn = std::polar(1.0F, std::arg(match));
        for (int link = first; link < first + layout_->layers(); ++link) {
            add_scaled(earlier.values[link], -turn, comb_of(link).count, scratch_[link]);
        }
    }
    const float gap = later.time.symbol - earlier.time.symbol;
    return {product_of_neighbours(scratch_),
            product_of_neighbours(later.values) * coefficient_power(1, gap * gap),
            (1 / earlier.time.weight + 1 / later.time.weight) / std::sqrt(2 * count)};
}

bool PilotWindow::is_surprising(Change seen) const
{
    return !(seen.change < 3 * doppler() * seen.power + 4 * seen.deviation);
}

/// Each frame has a phase and a timing of its own. If the rows then still differ by more than
/// fading explains, the channel or a gain has jumped.
void PilotWindow::align_earlier_rows()
{
    const PilotRow& last = rows_[earlier_ - 1];
    const SymbolRows& now = weighted(rows_[anchor_].values);
    by_column_.clear();
    scratch_.resize(layout_->layers(), now.length());
    scratch_.clear();
    for (int link = 0; link < links(); ++link) {
        add_products(last.values[link], now[link], true, comb_of(link).count,
                     scratch_[link % layout_->layers()]);
    }
    for (int layer = 0; layer < layout_->layers(); ++layer) {
        const Comb comb = comb_of(layer);
        for (int i = 0; i < comb.count; ++i) {
            by_column_[0].set(comb.column(i), scratch_[layer][i]);
        }
    }
    const Ramp ramp = fit_ramp(by_column_);
    in_parallel(layout_->layers(), [&](int layer, int /*slot*/) {
        const Comb comb = comb_of(layer);
        phase_ramp(ramp.phase + ramp.step * comb.first, ramp.step * comb.spacing, comb.count,
                   by_column_[layer]);
        for (auto row = rows_.begin(); row != rows_.begin() + earlier_; ++row) {
            for (int antenna = 0; antenna < map_.format().rx_antennas; ++antenna) {
                const Symbols values = row->values[antenna * layout_->layers() + layer];
                multiply(values, by_column_[layer], rescaling_.at(antenna), comb.count, values);
            }
        }
    });
    rescaling_.fill(1);
    if (is_surprising(change_between(last, rows_[anchor_], false))) {
        anchor_ -= earlier_;
        forget(earlier_);
    }
}

} // namespace gr::mimo_harq
