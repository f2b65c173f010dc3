// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/record_block.h"

#include <gnuradio/mimo_harq/blocks.h>

#include <array>
#include <atomic>
#include <mutex>

namespace gr::mimo_harq {
namespace {

/// The packets of one late stretch are dropped within this time of each other.
constexpr double kSameStretchS = 0.0005;

/// In C++ because there is an event for each packet and channel.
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
        return {{"late_bursts", late_bursts_},
                {"late_packets", late_packets_},
                {"lost_packets", lost_packets_},
                {"underflows", underflows_}};
    }

private:
    void count(const pmt::pmt_t& message)
    {
        if (!pmt::is_pair(message) || !pmt::is_dict(pmt::cdr(message))) {
            return;
        }
        const auto field = [&](const char* name) {
            return pmt::dict_ref(pmt::cdr(message), pmt::mp(name), pmt::PMT_NIL);
        };
        for (pmt::pmt_t rest = field("event_code"); pmt::is_pair(rest); rest = pmt::cdr(rest)) {
            const std::string event =
                pmt::is_symbol(pmt::car(rest)) ? pmt::symbol_to_string(pmt::car(rest)) : "";
            if (event == "time_error") {
                ++late_packets_;
                late_bursts_ += is_new(field("time_spec"), last_late_s_) ? 1 : 0;
            } else if (event.starts_with("underflow")) {
                underflows_ += is_new(field("time_spec"), last_underflow_s_) ? 1 : 0;
            } else if (event.starts_with("seq_error")) {
                ++lost_packets_;
            }
        }
    }

    static bool is_new(const pmt::pmt_t& time, double& last_s)
    {
        if (!pmt::is_pair(time) || !pmt::is_integer(pmt::car(time)) ||
            !pmt::is_real(pmt::cdr(time))) {
            return true;
        }
        const double seconds = pmt::to_double(pmt::car(time)) + pmt::to_double(pmt::cdr(time));
        const bool apart = std::abs(seconds - last_s) > kSameStretchS;
        last_s = apart ? seconds : last_s;
        return apart;
    }

    double last_late_s_ = -1;
    double last_underflow_s_ = -1;
    std::atomic<uint64_t> late_bursts_ = 0;
    std::atomic<uint64_t> late_packets_ = 0;
    std::atomic<uint64_t> lost_packets_ = 0;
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
