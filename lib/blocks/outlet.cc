// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/outlet.h"

#include <gnuradio/block_registry.h>

#include <boost/thread/thread_only.hpp>

#include <thread>

namespace gr::mimo_harq {
namespace {

constexpr std::size_t kListenersQueue = 256;
constexpr std::size_t kStandInsQueue = 16;
constexpr std::chrono::microseconds kRoomCheck{500};

} // namespace

Outlet::Outlet(basic_block& block, const std::string& port, std::string next_stage)
    : block_(block), port_(pmt::mp(port)), next_stage_(std::move(next_stage))
{
    block.message_port_register_out(port_);
}

void Outlet::find_targets()
{
    const pmt::pmt_t subscribers = block_.message_subscribers(port_);
    if (subscribers == subscribers_) {
        return;
    }
    targets_.clear();
    for (pmt::pmt_t list = subscribers; pmt::is_pair(list); list = pmt::cdr(list)) {
        const basic_block_sptr target = global_block_registry.block_lookup(pmt::caar(list));
        targets_.push_back({target, pmt::cdar(list), target->name() == next_stage_});
    }
    has_next_stage_ = std::ranges::any_of(targets_, &Target::is_next_stage);
    subscribers_ = subscribers;
}

bool Outlet::sets_pace(const Target& target) const
{
    return target.is_next_stage || (!has_next_stage_ && !next_stage_.empty());
}

bool Outlet::is_overheard()
{
    const std::scoped_lock lock(mutex_);
    find_targets();
    return !std::ranges::all_of(targets_, &Target::is_next_stage);
}

std::size_t Outlet::queued()
{
    const std::scoped_lock lock(mutex_);
    find_targets();
    std::size_t longest = 0;
    for (const Target& target : targets_) {
        if (const auto alive = sets_pace(target) ? target.block.lock() : nullptr) {
            longest = std::max(longest, alive->nmsgs(target.port));
        }
    }
    return longest;
}

void Outlet::publish(const pmt::pmt_t& message, const std::function<pmt::pmt_t()>& copy)
{
    const std::scoped_lock lock(mutex_);
    find_targets();
    pmt::pmt_t shared = copy ? pmt::pmt_t() : message;
    for (const Target& target : targets_) {
        const auto alive = target.block.lock();
        if (alive && (sets_pace(target) || alive->nmsgs(target.port) < kListenersQueue)) {
            shared = shared || target.is_next_stage ? shared : copy();
            alive->post(target.port, target.is_next_stage ? message : shared);
        }
    }
}

void Outlet::await_room()
{
    while (!has_next_stage_ && queued() >= kStandInsQueue &&
           !boost::this_thread::interruption_requested()) {
        std::this_thread::sleep_for(kRoomCheck);
    }
}

} // namespace gr::mimo_harq
