// SPDX-License-Identifier: GPL-3.0-or-later
#include "combining/frame_archive.h"

namespace gr::mimo_harq {
namespace {

constexpr std::size_t kMostFrames = 128;
constexpr std::size_t kMostSpareFrames = 4;

} // namespace

std::size_t FrameArchive::bytes() const
{
    std::size_t total = 0;
    for (const auto& frame : frames_) {
        total += frame->separator.memory_bytes();
    }
    return total;
}

void FrameArchive::keep(FrameJob& job)
{
    if (job.all_decoded()) {
        return;
    }
    if (spare_.empty()) {
        spare_.push_back(std::make_unique<Frame>());
    }
    Frame& frame = *frames_.emplace_back(std::move(spare_.back()));
    spare_.pop_back();
    frame.grant = job.grant();
    frame.separator.take_over(job.separator(), frame.grant);
    for (const Attempt& attempt : job.attempts()) {
        if (!attempt.decoded) {
            const auto blocks = static_cast<int>(attempt.entry->soft.blocks().size());
            frame.undecoded.push_back(
                {attempt.index,
                 frame.separator.promised_bits(attempt.index, blocks, job.method().nulling)});
        }
    }
    while (frames_.size() > kMostFrames || (frames_.size() > 1 && bytes() > capacity_bytes_)) {
        frames_.pop_front();
    }
}

/// Returns the processes whose blocks it has helped. It also forgets blocks that were given up.
FrameArchive::Processes FrameArchive::cancel_decoded(const SoftStore& store)
{
    Processes helped;
    for (auto& frame : frames_) {
        const auto allocation = [&](const Block& block) -> const Allocation& {
            return frame->grant.allocations[block.index];
        };
        std::erase_if(frame->undecoded,
                      [&](const Block& block) { return !store.holds(allocation(block)); });
        std::vector<Block> rest;
        std::vector<Block> decoded;
        for (const Block& block : frame->undecoded) {
            (store[allocation(block).process].payload.empty() ? rest : decoded).push_back(block);
        }
        for (const Block& block : decoded) {
            const Allocation& known = allocation(block);
            bool in_the_way = false;
            for (const Block& other : rest) {
                if (allocation(other).elements.overlaps(known.elements)) {
                    helped.set(allocation(other).process);
                    in_the_way = true;
                }
            }
            if (in_the_way) {
                replica_.encode(frame->grant, known, store[known.process].payload);
                frame->separator.cancel(block.index, replica_, true);
            }
        }
        frame->undecoded = std::move(rest);
        if (frame->undecoded.empty() && spare_.size() < kMostSpareFrames) {
            spare_.push_back(std::move(frame));
        }
    }
    std::erase_if(frames_, [](const auto& frame) { return !frame || frame->undecoded.empty(); });
    return helped;
}

bool FrameArchive::retry(int process, FrameJob& job)
{
    SoftStore::Entry& entry = job.store()[process];
    entry.soft.reset_lazily(entry.payload_bytes, entry.code);
    for (const auto& frame : frames_) {
        for (const Block& block : frame->undecoded) {
            const Allocation& allocation = frame->grant.allocations[block.index];
            if (allocation.process == process) {
                job.add_soft_bits(frame->separator, frame->grant, block.index, entry.soft);
            }
        }
    }
    if (!job.resume(entry, entry.soft, entry.payload)) {
        entry.payload.clear();
        return false;
    }
    entry.forget_soft();
    return true;
}

std::vector<int> FrameArchive::revisit(FrameJob& job)
{
    const SoftStore& store = job.store();
    std::vector<int> decoded;
    Processes helped = cancel_decoded(store);
    while (helped.any()) {
        // The oldest first, since younger blocks lie behind it.
        int process = -1;
        for (auto frame = frames_.begin(); frame != frames_.end() && process < 0; ++frame) {
            for (const Block& block : (*frame)->undecoded) {
                const int own = (*frame)->grant.allocations[block.index].process;
                process = process < 0 && helped[own] ? own : process;
            }
        }
        if (process < 0) {
            break;
        }
        helped.reset(process);
        if (retry(process, job)) {
            decoded.push_back(process);
            helped |= cancel_decoded(store);
        }
    }
    return decoded;
}

float FrameArchive::promised_bits(int process) const
{
    std::vector<float> sums;
    for (const auto& frame : frames_) {
        for (const Block& block : frame->undecoded) {
            if (frame->grant.allocations[block.index].process == process) {
                sums.resize(block.promised_bits.size());
                std::ranges::transform(sums, block.promised_bits, sums.begin(), std::plus<>());
            }
        }
    }
    return sums.empty() ? 0 : std::ranges::min(sums) * static_cast<float>(sums.size());
}

} // namespace gr::mimo_harq
