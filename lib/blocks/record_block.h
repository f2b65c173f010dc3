// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/mimo_harq/record.h>

#include <stdexcept>
#include <utility>

namespace gr::mimo_harq {

inline io_signature::sptr antenna_streams(int antennas)
{
    return io_signature::make(antennas, antennas, antennas > 0 ? sizeof(gr_complex) : 0);
}

/// A block with one message input that carries records of one type.
template <class Record, class Base = block>
class RecordBlock : public Base {
protected:
    RecordBlock(const std::string& name, const char* port, io_signature::sptr outputs)
        : Base(name, antenna_streams(0), std::move(outputs)), port_(pmt::mp(port))
    {
        this->message_port_register_in(port_);
        this->set_msg_handler(port_, [this](const pmt::pmt_t& message) { receive(message); });
        // The scheduler may read "done" ahead of the last records.
        this->set_msg_handler(pmt::mp("system"), [this](const pmt::pmt_t& done) {
            while (const pmt::pmt_t message = this->delete_head_nowait(port_)) {
                receive(message);
            }
            this->system_handler(done);
        });
    }

    virtual void handle(std::shared_ptr<Record> record) = 0;

    /// For a message that holds no such record.
    virtual void handle_other(const pmt::pmt_t& /*message*/)
    {
        throw std::invalid_argument(
            "this port takes only the output of the block before it in the link");
    }

private:
    void receive(const pmt::pmt_t& message)
    {
        try {
            if (auto record = from_message<Record>(message)) {
                handle(std::move(record));
            } else {
                handle_other(message);
            }
        } catch (const std::invalid_argument& fault) {
            if (!std::exchange(complained_, true)) {
                // Straight to spdlog: GNU Radio 3.10.5 cannot pass on a format under C++20.
                this->d_logger->d_logger->error("dropping messages: {:s}", fault.what());
            }
        }
    }

    pmt::pmt_t port_;
    bool complained_ = false;
};

} // namespace gr::mimo_harq
