// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/turbo/turbo_decoder.h"

#include "fec/turbo/reordering.h"

#include <algorithm>
#include <cstring>
#include <utility>

namespace gr::mimo_harq {
namespace {

/// The backward metric at the end of a block: each state has one way to state 0.
int16_t tail_metric(int state, int encoder, BlockShape shape, RowsView<const SoftBit> streams)
{
    int metric = 0;
    for (int step = 0; step < trellis::kTailSteps; ++step) {
        const int input = trellis::tail_input(state);
        const std::array bits = {input, trellis::parity(state, input),
                                 shape.streams > 3 ? trellis::second_parity(state, input) : 0};
        for (int output = 0; output < 3; ++output) {
            const auto [stream, offset] = trellis::tail_place(encoder, step, output);
            if (bits[output] != 0) {
                metric += std::clamp<int>(streams[stream][shape.bits + offset], -kSoftBitLimit,
                                          kSoftBitLimit);
            }
        }
        state = trellis::next_state(state, input);
    }
    return static_cast<int16_t>(metric);
}

} // namespace

int TurboDecoder::batch_size(int bits) { return window_plan(bits, decoder_lanes())->blocks; }

void TurboDecoder::decode(BlockShape shape, const DecodeRule& rule, std::span<DecodeJob> jobs)
{
    load(shape, jobs);
    const int passes = 2 * rule.iterations;
    const bool wants_extrinsic = jobs.front().extrinsic.first != nullptr;
    for (int pass = 0; pass < passes; ++pass) {
        const int which = pass % 2;
        hand_over_edges(which);
        half_iteration(*plan_, which, wants_extrinsic && pass >= passes - 2, rule.crc, state_);
        if (rule.crc && check(*rule.crc, which, jobs)) {
            return;
        }
        if (rule.stop_when_settled && which == 1 && settled()) {
            break;
        }
    }
    decide(*plan_, 1, state_);
    if (wants_extrinsic) {
        write_extrinsic(jobs);
    }
    for (int block = 0; block < std::ssize(jobs); ++block) {
        if (!jobs[block].crc_ok) {
            extract(block, jobs[block].bytes);
        }
    }
}

void TurboDecoder::load(BlockShape shape, std::span<const DecodeJob> jobs)
{
    if (!plan_ || plan_->bits != shape.bits || plan_->lanes != decoder_lanes()) {
        plan_ = window_plan(shape.bits, decoder_lanes());
    }
    const WindowPlan& plan = *plan_;
    state_.has_second_parity = shape.streams > 3;
    const std::size_t size = static_cast<std::size_t>(plan.rows + kTransposedRows) * plan.lanes;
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
    for (int stream = 0; stream < std::ssize(streams); ++stream) {
        // Lanes with no block of their own decode the last again.
        std::array<const SoftBit*, kMaxDecoderLanes> windows{};
        for (int block = 0, lane = 0; block < plan.blocks; ++block) {
            const SoftBit* first =
                jobs[std::min<std::size_t>(block, jobs.size() - 1)].streams[stream];
            for (int window = 0; window < plan.windows; ++window, first += plan.rows) {
                windows[lane++] = first;
            }
        }
        transpose(std::span(windows).first(plan.lanes), plan.rows,
                  {streams[stream], streams[stream] + plan.lanes, 2L * plan.lanes});
    }
    for (int block = 0; block < std::ssize(jobs); ++block) {
        for (int which = 0; which < 2; ++which) {
            for (int state = 0; state < trellis::kStates; ++state) {
                tail_beta_[which][state][(block + 1) * plan.windows - 1] =
                    tail_metric(state, which, shape, jobs[block].streams);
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
bool TurboDecoder::check(Crc24 crc, int which, std::span<DecodeJob> jobs)
{
    bool decided = false;
    for (int block = 0; block < std::ssize(jobs); ++block) {
        DecodeJob& job = jobs[block];
        int remainder = 0;
        for (int window = 0; window < plan_->windows; ++window) {
            remainder ^= state_.crc_sums[block * plan_->windows + window];
        }
        if (job.crc_ok || remainder != 0) {
            continue;
        }
        if (!std::exchange(decided, true)) {
            decide(*plan_, which, state_);
        }
        extract(block, job.bytes);
        job.crc_ok = crc24(crc, {job.bytes, static_cast<std::size_t>(plan_->bits / 8)}) == 0;
    }
    return std::ranges::all_of(jobs, &DecodeJob::crc_ok);
}

bool TurboDecoder::settled()
{
    decide(*plan_, 1, state_);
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
        for (int stream = 0; stream < std::ssize(state_.streams()); ++stream) {
            const SoftBit* decoded = outputs.at(stream)->data();
            SoftBit* out = job.extrinsic[stream];
            for (int first = lane; first < lane + plan_->windows; ++first) {
                for (int index = first; index < plan_->rows * plan_->lanes; index += plan_->lanes) {
                    *out++ = static_cast<SoftBit>(decoded[index] -
                                                  (stream == 0 ? upper.systematic[index] : 0));
                }
            }
        }
        lane += plan_->windows;
    }
}

void TurboDecoder::extract(int block, uint8_t* bytes) const
{
    const WindowPlan& plan = *plan_;
    uint64_t pending = 0;
    int pending_bits = 0;
    for (int lane = block * plan.windows; lane < (block + 1) * plan.windows; ++lane) {
        const int16_t* word = &state_.decisions[lane];
        for (int rest = plan.rows, lanes = plan.lanes; rest > 0; rest -= 16, word += lanes) {
            const int count = std::min(16, rest);
            pending = pending << count | static_cast<uint16_t>(*word) >> (16 - count);
            pending_bits += count;
            if (pending_bits >= 32) {
                pending_bits -= 32;
                const uint32_t four =
                    __builtin_bswap32(static_cast<uint32_t>(pending >> pending_bits));
                std::memcpy(std::exchange(bytes, bytes + 4), &four, sizeof four);
            }
        }
    }
    for (; pending_bits > 0; pending_bits -= 8) {
        *bytes++ = static_cast<uint8_t>(pending >> (pending_bits - 8));
    }
}

} // namespace gr::mimo_harq
