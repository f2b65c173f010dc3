// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/turbo_decoder.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace gr::mimo_harq {
namespace {

/// The backward metric at the end of a block: each state has one way to state 0.
int16_t tail_metric(int state, const SoftBit* soft, const std::array<int, 9>& positions,
                    bool second_parity)
{
    int metric = 0;
    for (std::size_t step = 0; step < trellis::kTailSteps; ++step) {
        const auto llr = [&](std::size_t index) {
            return std::clamp<int>(soft[positions[index]], -kSoftBitLimit, kSoftBitLimit);
        };
        const int input = trellis::tail_input(state);
        metric += input * llr(2 * step) + trellis::parity(state, input) * llr(2 * step + 1);
        metric += second_parity ? trellis::second_parity(state, input) * llr(6 + step) : 0;
        state = trellis::next_state(state, input);
    }
    return static_cast<int16_t>(metric);
}

template <int Windows>
void gather_rows(const SoftBit* soft, const uint16_t* position, int rows, int lanes, SoftBit* out)
{
    for (int row = 0; row < rows; ++row, position += Windows, out += lanes) {
        for (int window = 0; window < Windows; ++window) {
            out[window] = soft[position[window]];
        }
    }
}

/// A fixed trip count lets the compiler unroll the gather, which is a tenth of the decoder's time.
auto row_gatherer(int windows)
{
    constexpr std::array gatherers = {gather_rows<1>, gather_rows<2>,  gather_rows<4>,
                                      gather_rows<8>, gather_rows<16>, gather_rows<32>};
    return gatherers[std::countr_zero(static_cast<unsigned>(windows))];
}

} // namespace

int TurboDecoder::batch_size(int bits) { return window_plan(bits, decoder_lanes())->blocks; }

void TurboDecoder::decode(BlockShape shape, const DecodeRule& rule, std::span<DecodeJob> jobs)
{
    load(shape, rule.order, jobs);
    const int passes = 2 * rule.iterations;
    for (int pass = 0; pass < passes; ++pass) {
        const int which = pass % 2;
        hand_over_edges(which);
        half_iteration(*plan_, which, jobs.front().extrinsic != nullptr && pass >= passes - 2,
                       state_);
        const bool may_settle = rule.stop_when_settled && which == 1;
        if (rule.crc || may_settle || pass == passes - 1) {
            gather_posterior(*plan_, which, state_);
        }
        if ((rule.crc && check(*rule.crc, jobs)) || (may_settle && settled())) {
            break;
        }
    }
    if (std::ranges::all_of(jobs, &DecodeJob::crc_ok)) {
        return;
    }
    if (jobs.front().extrinsic != nullptr) {
        write_extrinsic(jobs);
    }
    decide(*plan_, state_);
    for (int block = 0; block < std::ssize(jobs); ++block) {
        if (!jobs[block].crc_ok) {
            extract(block, jobs[block].bytes);
        }
    }
}

void TurboDecoder::load(BlockShape shape, SoftOrder order, std::span<const DecodeJob> jobs)
{
    plan_ = window_plan(shape.bits, decoder_lanes());
    const WindowPlan& plan = *plan_;
    map_ = input_map(shape, order, plan);
    state_.has_second_parity = shape.code == Code::TurboFifth;
    const std::size_t size = static_cast<std::size_t>(plan.rows) * plan.lanes;
    Constituent& upper = state_.constituents[0];
    for (Constituent& constituent : state_.constituents) {
        constituent.alpha = constituent.beta = {};
        if (constituent.parity.size() < size) {
            for (auto* array :
                 {&constituent.systematic, &constituent.parity, &constituent.informed,
                  &constituent.posterior, &constituent.second_parity,
                  &constituent.parity_extrinsic.front(), &constituent.parity_extrinsic.back()}) {
                array->resize(size);
            }
            state_.alphas.resize(size * trellis::kStates / 2);
        }
    }
    state_.decisions.resize(static_cast<std::size_t>((plan.rows + 15) / 16) * plan.lanes);
    earlier_decisions_.clear();
    tail_beta_ = {};

    const auto streams = state_.streams();
    if (std::ssize(jobs) < plan.blocks) {
        for (SoftBit* stream : streams) {
            std::fill_n(stream, size, 0);
        }
    }
    const auto gather = row_gatherer(plan.windows);
    int lane = 0;
    for (const DecodeJob& job : jobs) {
        for (std::size_t stream = 0; stream < streams.size(); ++stream) {
            gather(job.soft, &map_->body[stream * plan.bits], plan.rows, plan.lanes,
                   streams[stream] + lane);
        }
        for (int bit = 0; bit < shape.filler_bits; ++bit) {
            const int index = (bit % plan.rows) * plan.lanes + lane + bit / plan.rows;
            upper.systematic[index] = upper.parity[index] = -kSoftBitLimit;
        }
        lane += plan.windows;
        for (int which = 0; which < 2; ++which) {
            for (int state = 0; state < trellis::kStates; ++state) {
                tail_beta_[which][state][lane - 1] =
                    tail_metric(state, job.soft, map_->tail[which], state_.has_second_parity);
            }
        }
    }
    prepare_inputs(plan, state_);
}

/// Each window starts from where its neighbours ended in the previous iteration.
void TurboDecoder::hand_over_edges(int which)
{
    Constituent& own = state_.constituents[which];
    for (int state = 0; state < trellis::kStates; ++state) {
        auto& alpha = own.alpha[state];
        auto& beta = own.beta[state];
        std::shift_right(alpha.begin(), alpha.end(), 1);
        std::shift_left(beta.begin(), beta.end(), 1);
        for (int first = 0; first < plan_->lanes; first += plan_->windows) {
            const int last = first + plan_->windows - 1;
            alpha[first] = state == 0 ? int16_t{0} : kUnreachable;
            beta[last] = tail_beta_[which][state][last];
        }
    }
}

/// True once every block has passed. Sixteen bits of the remainder are cheap to get in the
/// decoder's layout; only a block that clears those is unpacked and checked in full.
bool TurboDecoder::check(Crc24 crc, std::span<DecodeJob> jobs)
{
    const auto terms = sum_crc_terms(*plan_, plan_->crc_terms(crc).data(), state_);
    bool decided = false;
    for (int block = 0; block < std::ssize(jobs); ++block) {
        DecodeJob& job = jobs[block];
        int remainder = 0;
        for (int window = 0; window < plan_->windows; ++window) {
            remainder ^= terms[block * plan_->windows + window];
        }
        if (job.crc_ok || remainder != 0) {
            continue;
        }
        if (!std::exchange(decided, true)) {
            decide(*plan_, state_);
        }
        extract(block, job.bytes);
        job.crc_ok = crc24(crc, {job.bytes, static_cast<std::size_t>(plan_->bits / 8)}) == 0;
    }
    return std::ranges::all_of(jobs, &DecodeJob::crc_ok);
}

bool TurboDecoder::settled()
{
    decide(*plan_, state_);
    const bool same = state_.decisions == earlier_decisions_;
    earlier_decisions_ = state_.decisions;
    return same;
}

void TurboDecoder::write_extrinsic(std::span<const DecodeJob> jobs)
{
    auto& [upper, lower] = state_.constituents;
    const std::array outputs = {&upper.posterior, &upper.parity_extrinsic.front(),
                                &lower.parity_extrinsic.front(), &upper.parity_extrinsic.back(),
                                &lower.parity_extrinsic.back()};
    int lane = 0;
    for (const DecodeJob& job : jobs) {
        const uint16_t* position = map_->body.data();
        for (std::size_t stream = 0; stream < state_.streams().size(); ++stream) {
            for (int first = lane; first < plan_->rows * plan_->lanes; first += plan_->lanes) {
                for (int index = first; index < first + plan_->windows; ++index) {
                    const int own = stream == 0 ? upper.systematic[index] : 0;
                    job.extrinsic[*position++] =
                        static_cast<SoftBit>((*outputs.at(stream))[index] - own);
                }
            }
        }
        lane += plan_->windows;
    }
}

void TurboDecoder::extract(int block, uint8_t* bytes) const
{
    const WindowPlan& plan = *plan_;
    uint32_t pending = 0;
    int pending_bits = 0;
    for (int lane = block * plan.windows; lane < (block + 1) * plan.windows; ++lane) {
        for (int row = 0; row < plan.rows; row += 16) {
            const int count = std::min(16, plan.rows - row);
            const auto word = static_cast<uint16_t>(state_.decisions[row / 16 * plan.lanes + lane]);
            pending = (pending << count) | (word >> (16 - count));
            for (pending_bits += count; pending_bits >= 8; pending_bits -= 8) {
                *bytes++ = static_cast<uint8_t>(pending >> (pending_bits - 8));
            }
        }
    }
}

} // namespace gr::mimo_harq
