// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mimo_harq/grant.h>
#include <gnuradio/mimo_harq/rows.h>

#include <array>
#include <vector>

namespace gr::mimo_harq {

using AntennaVector = std::array<Sample, kMaxAntennas>;

/// Square matrices across the antennas, all of one size. Each is by rows.
class Matrices {
public:
    Matrices() = default;
    Matrices(int count, int size) : values_(1UL * count * size * size), size_(size) {}

    int count() const { return static_cast<int>(values_.size()) / std::max(size_ * size_, 1); }
    int size() const { return size_; }
    std::vector<Sample>& values() { return values_; }
    const std::vector<Sample>& values() const { return values_; }
    Sample* operator[](int index) { return &values_[1UL * index * size_ * size_]; }
    const Sample* operator[](int index) const { return &values_[1UL * index * size_ * size_]; }

    float trace(int index) const
    {
        float sum = 0;
        for (int i = 0; i < size_; ++i) {
            sum += (*this)[index][i * size_ + i].real();
        }
        return sum;
    }

    /// Adds weight x x^H.
    void add_outer(int index, const AntennaVector& x, float weight = 1)
    {
        Sample* entry = (*this)[index];
        for (int row = 0; row < size_; ++row) {
            for (int column = 0; column < size_; ++column) {
                *entry++ += weight * x[row] * std::conj(x[column]);
            }
        }
    }

    void add(int index, const Sample* matrix, float weight = 1)
    {
        for (int entry = 0; entry < size_ * size_; ++entry) {
            (*this)[index][entry] += weight * matrix[entry];
        }
    }

    void load_diagonal(int index, float loading)
    {
        for (int i = 0; i < size_; ++i) {
            (*this)[index][i * size_ + i] += loading;
        }
    }

    /// Replaces a covariance R by the lower triangular W for which W R W^H = I. The squares of its
    /// diagonal's reciprocals are what each antenna has that those before it do not predict.
    void make_whitener(int index);

    /// Replaces W by W^H W, which for a whitener is R^-1.
    void make_gram(int index);

    /// Replaces a sample covariance by a whitener for its `strong` largest eigenvalues and the mean
    /// of the others, none of which is taken as less than `floor`.
    void make_low_rank_whitener(int index, int strong, float floor);

private:
    std::vector<Sample> values_;
    int size_ = 0;
};

} // namespace gr::mimo_harq
