// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/whitened_search.h"

#include "support/vector_math.h"

#include <numbers>

namespace gr::mimo_harq {
namespace {

constexpr int kBandBins = 8;
/// In nats for each antenna: below this, flattening changes too little to help.
constexpr float kWorthSearching = 0.3F;
/// Nothing is raised by more than 40 dB against the strongest in its band.
constexpr float kLoading = 1e-4F;
constexpr std::size_t kMostCandidates = 3;

} // namespace

WhitenedSearch::WhitenedSearch(const ResourceMap& map)
    : map_(map),
      size_(map.format().fft_size),
      hop_(size_ / 2),
      blocks_(2 * map.format().frame_samples() / hop_ + 8),
      antennas_(map.format().rx_antennas),
      forward_(size_),
      backward_(size_),
      window_(1, size_),
      scratch_(window_),
      flat_(antennas_, 0, 0),
      aligner_(map)
{
    // Sine windows that overlap by half add up to one when they are applied twice.
    for (int i = 0; i < size_; ++i) {
        window_[0].set(i, static_cast<float>(std::sin(std::numbers::pi * (i + 0.5) / size_)));
    }
}

std::vector<Alignment> WhitenedSearch::find(const SampleBuffer& samples, int64_t end)
{
    const int64_t first = end - reach();
    analyse(samples, first);
    flatten();
    std::vector<Alignment> found;
    if (!met_interference_) {
        return found;
    }
    synthesise(first);
    PreambleSearch search(map_.format());
    const int64_t last = end - map_.format().frame_samples() - size_ - search.stretch();
    for (int64_t from = first + size_; from <= last && found.size() < kMostCandidates;
         from += search.stretch()) {
        const auto position = search.scan(flat_, from);
        if (const auto alignment = position ? aligner_.acquire(flat_, *position) : std::nullopt) {
            found.push_back(*alignment);
        }
    }
    return found;
}

void WhitenedSearch::analyse(const SampleBuffer& samples, int64_t first)
{
    spectra_.resize(blocks_ * antennas_, size_);
    AntennaVector dc;
    for (int antenna = 0; antenna < antennas_; ++antenna) {
        dc[antenna] = total(samples.at(antenna, first), reach()) / static_cast<float>(reach());
    }
    for (int row = 0; row < spectra_.rows(); ++row) {
        const ConstSymbols block =
            samples.at(row % antennas_, first + int64_t{row / antennas_} * hop_);
        shift_frequency(block, dc[row % antennas_], window_[0], size_, forward_.get_inbuf());
        forward_.execute();
        deinterleave(forward_.get_outbuf(), size_, spectra_[row]);
    }
}

void WhitenedSearch::flatten()
{
    const int bands = size_ / kBandBins;
    const int half = (map_.dc_column() + kMaxCfoSubcarriers) / kBandBins + 1;
    Matrices whiteners(bands, antennas_);
    for (int entry = 0; entry < antennas_ * antennas_; ++entry) {
        const auto [row, column] = std::div(entry, antennas_);
        scratch_.clear();
        for (int block = 0; column <= row && block < blocks_; ++block) {
            const ConstSymbols a = spectra_[block * antennas_ + row];
            const ConstSymbols b = spectra_[block * antennas_ + column];
            // The two rows lie a fixed way apart, in both their parts.
            add_lag_products(b, static_cast<int>(a.re - b.re), {}, size_, scratch_[0]);
        }
        for (int band = 0; column <= row && band < bands; ++band) {
            whiteners[band][entry] = total(scratch_[0] + 1L * band * kBandBins, kBandBins);
            whiteners[band][column * antennas_ + row] = std::conj(whiteners[band][entry]);
        }
    }
    float mean = 0;
    float inner_mean = 0;
    float logarithms = 0;
    for (int band = 0; band < bands; ++band) {
        const float power = whiteners.trace(band) / static_cast<float>(antennas_);
        mean += power / static_cast<float>(bands);
        whiteners.load_diagonal(band, kLoading * power);
        whiteners.make_whitener(band);
        // Beyond the link's band there is only what would mislead.
        const bool inside = band < half || band >= bands - half;
        inner_mean += inside ? power / static_cast<float>(2 * half) : 0;
        for (int antenna = 0; inside && antenna < antennas_; ++antenna) {
            logarithms -= std::log(std::norm(whiteners[band][antenna * antennas_ + antenna])) /
                          static_cast<float>(2 * half * antennas_);
        }
        whiteners.add(band, whiteners[band], inside ? 0 : -1);
    }
    mean = std::max(mean, inner_mean);
    met_interference_ =
        mean > 0 && std::isfinite(mean) && std::log(mean) - logarithms > kWorthSearching;
    if (met_interference_) {
        apply(whiteners);
    }
}

void WhitenedSearch::apply(const Matrices& whiteners)
{
    // From the last antenna up, since each takes only from those before it.
    for (int row = antennas_ - 1; row >= 0; --row) {
        for (int column = row; column >= 0; --column) {
            for (int bin = 0; bin < size_; ++bin) {
                scratch_[0].set(bin, whiteners[bin / kBandBins][row * antennas_ + column]);
            }
            for (int first = 0; first < spectra_.rows(); first += antennas_) {
                if (column == row) {
                    multiply(scratch_[0], spectra_[first + row], 1, size_, spectra_[first + row]);
                } else {
                    multiply_add(scratch_[0], spectra_[first + column], size_,
                                 spectra_[first + row]);
                }
            }
        }
    }
}

/// Every block comes out with the same power, which tames bursts.
void WhitenedSearch::synthesise(int64_t first)
{
    flat_.restart(first, reach() + size_);
    for (int antenna = 0; antenna < antennas_; ++antenna) {
        std::fill_n(flat_.at(antenna, first).re, reach() + size_, 0.0F);
        std::fill_n(flat_.at(antenna, first).im, reach() + size_, 0.0F);
    }
    for (int block = 0; block < blocks_; ++block) {
        float power = 1e-12F;
        for (int antenna = 0; antenna < antennas_; ++antenna) {
            power += energy(spectra_[block * antennas_ + antenna], size_);
        }
        for (int antenna = 0; antenna < antennas_; ++antenna) {
            interleave(spectra_[block * antennas_ + antenna], size_, backward_.get_inbuf());
            backward_.execute();
            deinterleave(backward_.get_outbuf(), size_, scratch_[0]);
            scale(scratch_[0], 1 / std::sqrt(power), size_, scratch_[0]);
            multiply_add(scratch_[0], window_[0], size_,
                         flat_.at(antenna, first + int64_t{block} * hop_));
        }
    }
}

} // namespace gr::mimo_harq
