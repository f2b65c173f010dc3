// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/basic_block.h>
#include <gnuradio/mimo_harq/record.h>

#include <functional>
#include <mutex>

namespace gr::mimo_harq {

/// A message output that tells the link's next stage from mere listeners.
///
/// The next stage gets every message, and sets the pace. A listener gets copies, and misses those
/// that find its queue full, so it can neither stall the link nor fill the memory. With no next
/// stage, those that are connected take its place.
class Outlet {
public:
    /// `next_stage` is a block's name. With none, the port is a tap, and has only listeners.
    Outlet(basic_block& block, const std::string& port, std::string next_stage = {});

    bool is_connected() { return !pmt::is_null(block_.message_subscribers(port_)); }
    /// Whether there are listeners beside the next stage.
    bool is_overheard();

    /// The longest queue among those that set the pace.
    std::size_t queued();

    /// Listeners get what `copy` returns, if it is given.
    void publish(const pmt::pmt_t& message, const std::function<pmt::pmt_t()>& copy = {});

    /// For a record from a pool, which only the next stage can be trusted to let go of. Without a
    /// next stage, it waits for room.
    template <class Record>
    void publish_record(std::shared_ptr<Record> record)
    {
        await_room();
        publish(to_message(record), [&] { return to_message(std::make_shared<Record>(*record)); });
    }

private:
    struct Target {
        std::weak_ptr<basic_block> block;
        pmt::pmt_t port;
        bool is_next_stage;
    };

    void find_targets();
    bool sets_pace(const Target& target) const;
    void await_room();

    basic_block& block_;
    pmt::pmt_t port_;
    std::string next_stage_;
    std::mutex mutex_;
    pmt::pmt_t subscribers_;
    std::vector<Target> targets_;
    bool has_next_stage_ = false;
};

} // namespace gr::mimo_harq
