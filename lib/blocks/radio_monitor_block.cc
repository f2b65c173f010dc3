// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/record_block.h"

#include <gnuradio/mimo_harq/blocks.h>

#include <array>
#include <atomic>
#include <mutex>

namespace gr::mimo_harq {
namespace {

/// In C++ because every burst is acknowledged, which would cost Python a call per frame.
class RadioMonitor : public CountingBlock {
public:
    RadioMonitor() : CountingBlock("radio_monitor", antenna_streams(0), antenna_streams(0))
    {
        const pmt::pmt_t port = pmt::mp("async_msgs");
        message_port_register_in(port);
        set_msg_handler(port, [this](const pmt::pmt_t& message) { count(message); });
    }

    Counters counters() const override
    {
        return {{"late_bursts", late_}, {"underflows", underflows_}};
    }

private:
    void count(const pmt::pmt_t& message)
    {
        if (!pmt::is_pair(message) || !pmt::is_dict(pmt::cdr(message))) {
            return;
        }
        const pmt::pmt_t events = pmt::dict_ref(pmt::cdr(message), event_code_, pmt::PMT_NIL);
        for (pmt::pmt_t rest = events; pmt::is_pair(rest); rest = pmt::cdr(rest)) {
            const std::string event =
                pmt::is_symbol(pmt::car(rest)) ? pmt::symbol_to_string(pmt::car(rest)) : "";
            late_ += event == "time_error" ? 1 : 0;
            underflows_ += event.starts_with("underflow") ? 1 : 0;
        }
    }

    pmt::pmt_t event_code_ = pmt::mp("event_code");
    std::atomic<uint64_t> late_ = 0;
    std::atomic<uint64_t> underflows_ = 0;
};

} // namespace

std::shared_ptr<CountingBlock> make_radio_monitor()
{
    // A USRP sink goes on publishing after its flowgraph has stopped, and ends the process if the
    // subscriber has been freed. So the latest monitors outlive their flowgraphs, and main() too.
    struct Kept {
        std::mutex mutex;
        std::array<std::shared_ptr<RadioMonitor>, 64> monitors;
        std::size_t count = 0;
    };
    static auto* const kept = new Kept;
    const std::scoped_lock lock(kept->mutex);
    return kept->monitors.at(kept->count++ % kept->monitors.size()) =
               gnuradio::make_block_sptr<RadioMonitor>();
}

} // namespace gr::mimo_harq
