// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/small_matrix.h"

#include <Eigen/Eigenvalues>

#include <numeric>

namespace gr::mimo_harq {
namespace {

using Matrix = Eigen::Matrix<Sample, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor, kMaxAntennas,
                             kMaxAntennas>;

} // namespace

/// Gram-Schmidt under R. For these sizes it takes a tenth of the time of Eigen's LLT and inverse.
void Matrices::make_whitener(int index)
{
    Sample* matrix = (*this)[index];
    std::array<AntennaVector, kMaxAntennas> lower;
    for (int row = 0; row < size_; ++row) {
        AntennaVector& own = lower[row];
        own = {};
        own[row] = 1;
        const float power = matrix[row * size_ + row].real();
        float left = power;
        for (int above = 0; above < row; ++above) {
            Sample shared;
            for (int i = 0; i <= above; ++i) {
                shared += matrix[row * size_ + i] * std::conj(lower[above][i]);
            }
            left -= std::norm(shared);
            for (int i = 0; i <= above; ++i) {
                own[i] -= shared * lower[above][i];
            }
        }
        // Below this share, it is rounding error.
        const float scale = 1 / std::sqrt(std::max({left, 1e-6F * power, 1e-30F}));
        for (int i = 0; i <= row; ++i) {
            own[i] *= scale;
        }
    }
    for (int row = 0; row < size_; ++row) {
        std::copy_n(lower[row].begin(), size_, matrix + 1L * row * size_);
    }
}

void Matrices::make_gram(int index)
{
    Eigen::Map<Matrix> matrix((*this)[index], size_, size_);
    matrix = Matrix(matrix.adjoint().lazyProduct(matrix));
}

void Matrices::make_low_rank_whitener(int index, int strong, float floor)
{
    Eigen::Map<Matrix> matrix((*this)[index], size_, size_);
    const Eigen::SelfAdjointEigenSolver<Matrix> solver(matrix);
    auto powers = solver.eigenvalues();
    if (const int weak = size_ - strong; weak > 0) {
        std::fill_n(powers.data(), weak,
                    std::reduce(powers.data(), powers.data() + weak) / static_cast<float>(weak));
    }
    matrix = powers.cwiseMax(floor).cwiseSqrt().cwiseInverse().asDiagonal() *
             solver.eigenvectors().adjoint();
}

} // namespace gr::mimo_harq
