// SPDX-License-Identifier: GPL-3.0-or-later
#include "estimation/noise_field.h"

#include "support/vector_math.h"
#include "support/workers.h"

#include <bit>
#include <cmath>

namespace gr::mimo_harq {
namespace {

constexpr int kMemoryFrames = 32;
constexpr int kRefreshFrames = 16;
/// A jump of the noise that lasts so many frames is no burst.
constexpr int kLastingJumps = 3;
constexpr float kJump = 2;
constexpr float kFall = 0.1F;
/// A smaller change of the level may be chance.
constexpr float kGainStep = 1.4F;
/// What whitening must gain for each antenna, in nats, to be worth its time. That is 0.65 dB.
constexpr float kWorthWhitening = 0.15F;
/// Against the signal. Weaker noise, such as echoes beyond the prefix, does less harm than a
/// repair.
constexpr float kSpoilingShare = 0.03F;
/// Of the bands, the share that is taken to be free of interference in some direction.
constexpr float kQuietShare = 0.3F;
/// A band's estimate takes in its neighbours', and then has about so many samples in each frame.
constexpr float kNeighbourWeight = 0.2F;
constexpr float kSamplesPerFrame = 6.8F;

float quantile(std::vector<float>& values, float share)
{
    const auto place = values.begin() + static_cast<int>(share * static_cast<float>(values.size()));
    std::ranges::nth_element(values, place);
    return *place;
}

/// What an antenna has that those before it do not predict.
float innovation(const Matrices& whiteners, int band, int antenna)
{
    return 1 / std::norm(whiteners[band][antenna * whiteners.size() + antenna]);
}

float least_innovation(const Matrices& whiteners, int band)
{
    float least = innovation(whiteners, band, 0);
    for (int antenna = 1; antenna < whiteners.size(); ++antenna) {
        least = std::min(least, innovation(whiteners, band, antenna));
    }
    return least;
}

/// Nearly a covariance's least eigenvalue: tr W / tr W^2 of its inverse W.
float weakest_noise(const Matrices& inverses, int band)
{
    const float trace = inverses.trace(band);
    float squares = 0;
    for (int entry = 0; entry < inverses.size() * inverses.size(); ++entry) {
        squares += std::norm(inverses[band][entry] / trace);
    }
    return 1 / (trace * squares);
}

} // namespace

NoiseField::NoiseField(const ResourceMap& map)
    : map_(map),
      antennas_(map.format().rx_antennas),
      sample_(map.columns() / kBandColumns, antennas_),
      whiteners_(sample_),
      inverses_(sample_),
      weights_(sample_),
      whitener_rows_(antennas_ * (antennas_ + 1) / 2, map.columns())
{
}

std::array<float, kMaxAntennas> NoiseField::measure(ResourceGrid& grid)
{
    if (!map_.format().rejecting) {
        return whiten_preamble(map_, grid);
    }
    sample(grid);
    now_ = kept_;
    // A step of the gain raises the signal too, and a fade leaves the noise alone.
    const bool jump = sample_noise_ > kJump * now_.noise &&
                      sample_noise_ * now_.signal > kJump * now_.noise * sample_signal_;
    jumps_ = jump ? jumps_ + 1 : 0;
    if (jumps_ >= kLastingJumps || !(sample_noise_ > kFall * now_.noise) ||
        !std::isfinite(now_.noise)) {
        now_ = {};
    }
    hit_ = jump && now_.frames > 0;
    if (!hit_) {
        average();
    }
    if (refreshed_on_trial_ ||
        (!hit_ && (std::has_single_bit(1U * now_.frames) || now_.frames % kRefreshFrames == 0))) {
        refresh();
    }
    if (!coloured_ && !hit_) {
        return gains_ = whiten_preamble(map_, grid);
    }
    gains_.fill(1 / std::sqrt(coloured_ ? now_.unit : now_.noise));
    for (int antenna = 0; antenna < antennas_; ++antenna) {
        scale(grid.row(antenna, 0), gains_[antenna], map_.columns(), grid.row(antenna, 0));
    }
    return gains_;
}

/// In every band, from the preamble's empty columns.
void NoiseField::sample_entry(const ResourceGrid& grid, int row, int other)
{
    const ConstSymbols own = grid.row(row, 0);
    const ConstSymbols others = grid.row(other, 0);
    const int dc_column = map_.dc_column();
    for (int band = 0, bands = sample_.count(); band < bands; ++band) {
        Sample sum;
        for (int step = 0; step < kBandColumns; step += 2) {
            // DC has been taken out, with its noise, so the next empty column stands in for it.
            const int column = band * kBandColumns + step;
            const int empty = column == dc_column ? column + 2 : column;
            sum += own[empty] * std::conj(others[empty]);
        }
        sum *= 2.0F / kBandColumns;
        sample_[band][row * antennas_ + other] = sum;
        sample_[band][other * antennas_ + row] = std::conj(sum);
    }
}

void NoiseField::sample(const ResourceGrid& grid)
{
    in_parallel(antennas_, [&](int row, int /*slot*/) {
        for (int other = 0; other <= row; ++other) {
            sample_entry(grid, row, other);
        }
    });
    float all = 0;
    sample_noise_ = 0;
    for (int antenna = 0; antenna < antennas_; ++antenna) {
        all += energy(grid.row(antenna, 0), map_.columns()) /
               static_cast<float>(antennas_ * map_.columns());
    }
    for (int band = 0; band < sample_.count(); ++band) {
        sample_noise_ += sample_.trace(band) / static_cast<float>(antennas_ * sample_.count());
    }
    sample_signal_ = std::max(all - sample_noise_, 0.1F * sample_noise_);
    for (int band = 0; band < sample_.count(); ++band) {
        sample_.load_diagonal(band, kNoiseFloor * sample_signal_);
    }
    sample_noise_ += kNoiseFloor * sample_signal_;
}

/// Of the last preamble's noise against the history's. The median keeps one band from moving it.
float NoiseField::change_of_level() const
{
    if (!coloured_) {
        return sample_noise_ / now_.noise;
    }
    std::vector<float> levels(sample_.count());
    for (int band = 0; band < sample_.count(); ++band) {
        for (int entry = 0; entry < antennas_ * antennas_; ++entry) {
            levels[band] += (std::conj(inverses_[band][entry]) * sample_[band][entry]).real();
        }
    }
    return quantile(levels, 0.5F) / (now_.unit * static_cast<float>(antennas_));
}

void NoiseField::average()
{
    if (now_.frames == 0) {
        now_.covariance = sample_;
    }
    float level = now_.frames >= 4 ? change_of_level() : 1;
    level = level > kGainStep || level < 1 / kGainStep ? level : 1;
    const float weight = 1 / static_cast<float>(std::min(++now_.frames, kMemoryFrames));
    std::ranges::transform(
        now_.covariance.values(), sample_.values(), now_.covariance.values().begin(),
        [&](Sample old, Sample fresh) { return (1 - weight) * level * old + weight * fresh; });
    now_.noise = (1 - weight) * level * now_.noise + weight * sample_noise_;
    now_.unit *= level;
    now_.signal = sample_signal_;
    now_.frames -= now_.frames == 2 * kMemoryFrames ? kMemoryFrames : 0;
}

void NoiseField::refresh()
{
    refreshed_on_trial_ = true;
    ++revision_;
    if (now_.frames == 0) {
        coloured_ = false;
        return;
    }
    const int bands = sample_.count();
    Matrices pooled(1, antennas_);
    for (int band = 0; band < bands; ++band) {
        pooled.add(0, now_.covariance[band], 1 / static_cast<float>(bands));
    }
    float benefit = 0;
    for (int antenna = 0; antenna < antennas_; ++antenna) {
        benefit += std::log(pooled[0][antenna * antennas_ + antenna].real());
    }
    pooled.make_whitener(0);
    // Few samples spread the eigenvalues, by as much as this loading takes back.
    const float samples =
        kSamplesPerFrame * static_cast<float>(std::min(now_.frames, kMemoryFrames));
    const float spread = static_cast<float>(antennas_) / samples;
    const float loading = least_innovation(pooled, 0) * std::max(spread - 0.1F, 0.0F);
    std::ranges::fill(whiteners_.values(), Sample{});
    for (int band = 0; band < bands; ++band) {
        whiteners_.add(band, now_.covariance[band], 1 - 2 * kNeighbourWeight);
        whiteners_.add(band, now_.covariance[std::max(band - 1, 0)], kNeighbourWeight);
        whiteners_.add(band, now_.covariance[std::min(band + 1, bands - 1)], kNeighbourWeight);
        whiteners_.load_diagonal(band, loading);
        whiteners_.make_whitener(band);
        for (int antenna = 0; antenna < antennas_; ++antenna) {
            benefit -= std::log(innovation(whiteners_, band, antenna)) / static_cast<float>(bands);
        }
    }
    coloured_ = benefit > static_cast<float>(antennas_) *
                              (kWorthWhitening * (coloured_ ? 0.7F : 1) + spread / 2);
    if (coloured_) {
        scale_to_quiet_bands();
    }
}

void NoiseField::scale_to_quiet_bands()
{
    inverses_ = whiteners_;
    std::vector<float> weakest(sample_.count());
    spoils_pilots_ = false;
    for (int band = 0; band < sample_.count(); ++band) {
        spoils_pilots_ =
            spoils_pilots_ || now_.covariance.trace(band) >
                                  kSpoilingShare * now_.signal * static_cast<float>(antennas_);
        inverses_.make_gram(band);
        weakest[band] = weakest_noise(inverses_, band);
    }
    std::vector<float> ranked = weakest;
    now_.unit = quantile(ranked, kQuietShare);
    for (Sample& entry : whiteners_.values()) {
        entry *= std::sqrt(now_.unit);
    }
    for (Sample& entry : inverses_.values()) {
        entry *= now_.unit;
    }
    weights_ = inverses_;
    for (int band = 0; band < sample_.count(); ++band) {
        weights_.add(band, weights_[band], std::min(weakest[band] / now_.unit, 1.0F) - 1);
    }
    for (int row = 0, entry = 0; row < antennas_; ++row) {
        for (int other = 0; other <= row; ++other, ++entry) {
            for (int column = 0; column < map_.columns(); ++column) {
                whitener_rows_[entry].set(column,
                                          whiteners_[band_of(column)][row * antennas_ + other]);
            }
        }
    }
}

void NoiseField::whiten(RowsView<const float> in, int rows_each, SymbolRows& out,
                        int first_out) const
{
    for (int row = 0; row < antennas_ * rows_each; ++row) {
        const int antenna = row / rows_each;
        for (int other = 0; other <= antenna; ++other) {
            const int source = other * rows_each + row % rows_each;
            const ConstSymbols values{in[2 * source], in[2 * source + 1]};
            const ConstSymbols factors = whitener_rows_[antenna * (antenna + 1) / 2 + other];
            if (other == 0) {
                multiply(factors, values, 1, map_.columns(), out[first_out + row]);
            } else {
                multiply_add(factors, values, map_.columns(), out[first_out + row]);
            }
        }
    }
}

void NoiseField::describe(float signal, Interference& out) const
{
    out.level_db.clear();
    out.jammed_dimensions = 0;
    if (!coloured_) {
        return;
    }
    constexpr int group = kSubcarriersPerBand / kBandColumns;
    std::vector<float> jammed(sample_.count());
    for (int band = 0; band < sample_.count(); ++band) {
        for (int antenna = 0; antenna < antennas_; ++antenna) {
            jammed[band] +=
                innovation(whiteners_, band, antenna) > std::max(signal / 2, 8.0F) ? 1 : 0;
        }
        if (band % group == group - 1) {
            const float power = now_.covariance.trace(band) + now_.covariance.trace(band - 1);
            out.level_db.push_back(std::max(
                10 * std::log10(power / (now_.unit * static_cast<float>(group * antennas_))),
                0.0F));
        }
    }
    out.jammed_dimensions = static_cast<int>(quantile(jammed, 0.2F));
}

} // namespace gr::mimo_harq
