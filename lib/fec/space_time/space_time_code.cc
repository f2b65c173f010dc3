// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/space_time/space_time_code.h"

#include "mimo/constellation.h"

#include <bit>
#include <numbers>

namespace gr::mimo_harq {
namespace {

/// Lin and Martin's eq. 2: the labels of 16-QAM, row by row from the top left.
constexpr std::array<unsigned, 16> kPaperLabels = {0, 8,  5, 15, 14, 1, 9,  4,
                                                   7, 13, 2, 10, 11, 6, 12, 3};

} // namespace

SpaceTimeCode::SpaceTimeCode(SpaceTimeShape shape) : antennas_(shape.antennas)
{
    if (shape.message_symbols > 0) {
        block_code_.emplace(shape.symbol_bits, shape.message_symbols);
    }
    const int bits = block_code_ ? block_code_->symbol_bits() : 4;
    for (unsigned label = 0; label < 1U << bits; ++label) {
        if (bits == 4 && block_code_) {
            const unsigned row = label / 4;
            points_[kPaperLabels[label]] =
                half_spacing(4) * Sample(2.0F * static_cast<float>(label % 4) - 3,
                                         3 - 2.0F * static_cast<float>(row));
        } else {
            const int axis_bits = (bits + 1) / 2;
            points_[label] = {axis_level(bits, label % (1U << axis_bits)),
                              axis_level(bits, bits == 1 ? label : label >> axis_bits)};
        }
    }
    for (int variant = 0; is_small() && variant < (block_code_ ? Variant::kCount : 1); ++variant) {
        SymbolRows& book = codebooks_.emplace_back(antennas() * slots(), 1 << message_bits());
        for (int message = 0; message < book.length(); ++message) {
            const SymbolMatrix symbols = matrix(message, Variant::numbered(variant));
            for (int place = 0; place < book.rows(); ++place) {
                book[place].set(message, symbols[place]);
            }
        }
    }
}

int SpaceTimeCode::message_bits() const
{
    if (block_code_) {
        return block_code_->symbol_bits() * block_code_->message_symbols();
    }
    return antennas_ == 2 ? 8 : 12;
}

SymbolMatrix SpaceTimeCode::matrix(uint64_t message, Variant variant) const
{
    SymbolMatrix symbols{};
    if (block_code_) {
        const Codeword word =
            std::rotl(block_code_->encode(message, variant.systematic), 4 * variant.shift);
        for (int place = 0; place < kCodeLength; ++place) {
            symbols[place] = points_[label_at(word, place)];
        }
        return symbols;
    }
    // The rate-3/4 code leaves one antenna silent in each slot, so the others send more.
    const float gain = antennas_ == 2 ? 1 : 2 / std::numbers::sqrt3_v<float>;
    const Sample a = gain * points_[label_at(message, 0)];
    const Sample b = gain * points_[label_at(message, 1)];
    const Sample c = gain * points_[label_at(message, 2)];
    if (antennas_ == 2) {
        return {a, b, -conj(b), conj(a)};
    }
    return {a, b, c, 0, -conj(b), conj(a), 0, c, -conj(c), 0, conj(a), -b, 0, -conj(c), conj(b), a};
}

} // namespace gr::mimo_harq
