// SPDX-License-Identifier: GPL-3.0-or-later
// gr-zeromq's stream blocks would do but for three things: they hold a burst back until a poll
// times out, which sets the HARQ round trip; before 3.10.6 they cannot choose which end binds;
// and they do not pass on the end of a stream.
#include "blocks/record_block.h"
#include "blocks/stream_pointers.h"
#include "support/hand_over.h"
#include "support/require.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/mimo_harq/blocks.h>
#include <zmq.hpp>

#include <atomic>

namespace gr::mimo_harq {
namespace {

constexpr int kMaxMessageSamples = 1 << 15;
constexpr int64_t kMaxMessageBytes = 8 << 20;
constexpr int kQueuedMessages = 16;
/// How often a waiting block looks whether the flowgraph has been stopped.
constexpr int kWaitMs = 50;
constexpr int kLingerMs = 500;

/// The two ends of an inproc address must share a context. Any other has its own, whose closing
/// waits for the last message.
std::shared_ptr<zmq::context_t> context_for(const std::string& address)
{
    static const auto in_process = std::make_shared<zmq::context_t>(0);
    return address.starts_with("inproc://") ? in_process : std::make_shared<zmq::context_t>();
}

/// Calls copy(antenna, sample, place in the message) for each sample, and fetches ahead on both
/// sides. With a fixed number of antennas, the compiler makes vector shuffles of it.
template <class Streams, class Copy>
void for_each_sample(std::size_t antennas, int count, const Streams& streams, const char* message,
                     Copy copy)
{
    constexpr std::ptrdiff_t line = 64 / sizeof(Sample);
    const auto run = [&](auto width, std::ptrdiff_t first, std::ptrdiff_t end, auto step) {
        for (std::ptrdiff_t start = first; start + step <= end; start += step) {
            for (std::size_t antenna = 0; antenna < width; ++antenna) {
                __builtin_prefetch(streams[antenna] + start + 32 * line);
                __builtin_prefetch(message +
                                   (start * width + (antenna + 32) * line) * sizeof(Sample));
            }
            for (std::ptrdiff_t i = start; i < start + step; ++i) {
                for (std::size_t antenna = 0; antenna < width; ++antenna) {
                    copy(antenna, i, (i * width + antenna) * sizeof(Sample));
                }
            }
        }
    };
    constexpr std::integral_constant<std::ptrdiff_t, line> whole_lines;
    if (antennas == 2) {
        run(std::integral_constant<std::size_t, 2>(), 0, count, whole_lines);
    } else {
        run(antennas, 0, count, whole_lines);
    }
    run(antennas, count / line * line, count, 1);
}

class SocketBlock : public SampleSocketBlock {
public:
    std::string endpoint() const override { return socket_.get(zmq::sockopt::last_endpoint); }

    /// GNU Radio maps its buffers in a way that fails if another thread maps memory meanwhile, as
    /// ZMQ's does once samples flow. So the connection waits until the buffers exist.
    bool start() override
    {
        if (!unconnected_.empty()) {
            socket_.connect(std::exchange(unconnected_, ""));
        }
        return true;
    }

protected:
    SocketBlock(const char* name, int inputs, int outputs, const std::string& address, bool bind)
        : SampleSocketBlock(name, antenna_streams(inputs), antenna_streams(outputs)),
          context_(context_for(address)),
          socket_(*context_, inputs > 0 ? zmq::socket_type::push : zmq::socket_type::pull)
    {
        socket_.set(zmq::sockopt::ipv6, address.starts_with("tcp://["));
        // Not ZMQ's heartbeats: a peer that holds the samples back would not answer them.
        socket_.set(zmq::sockopt::tcp_keepalive, 1);
        socket_.set(zmq::sockopt::tcp_keepalive_idle, 2);
        socket_.set(zmq::sockopt::tcp_keepalive_intvl, 1);
        socket_.set(zmq::sockopt::tcp_keepalive_cnt, 5);
        socket_.set(zmq::sockopt::linger, 0);
        socket_.set(zmq::sockopt::sndhwm, kQueuedMessages);
        socket_.set(zmq::sockopt::rcvhwm, kQueuedMessages);
        socket_.set(zmq::sockopt::sndtimeo, kWaitMs);
        socket_.set(zmq::sockopt::rcvtimeo, kWaitMs);
        socket_.set(zmq::sockopt::maxmsgsize, kMaxMessageBytes);
        try {
            if (bind) {
                socket_.bind(address);
            } else {
                // No PUSH or PULL peer accepts this type, so it only checks the address.
                zmq::context_t apart;
                zmq::socket_t(apart, zmq::socket_type::pair).connect(address);
                unconnected_ = address;
            }
        } catch (const zmq::error_t& error) {
            throw std::invalid_argument(std::string(bind ? "cannot bind " : "cannot connect to ") +
                                        address + ": " + error.what());
        }
    }

    /// False if the wait ran out or a signal cut it short.
    template <class Operation>
    static bool attempt(Operation operation)
    {
        try {
            return operation().has_value();
        } catch (const zmq::error_t& error) {
            if (error.num() != EINTR) {
                throw;
            }
            return false;
        }
    }

    zmq::socket_t& socket() { return socket_; }

private:
    std::shared_ptr<zmq::context_t> context_;
    zmq::socket_t socket_;
    std::string unconnected_;
};

class SampleSink : public SocketBlock {
public:
    SampleSink(int antennas, const std::string& address, bool bind)
        : SocketBlock("sample_sink", antennas, 0, address, bind)
    {
    }

    void forecast(int /*outputs*/, gr_vector_int& required) override
    {
        std::ranges::fill(required, 1);
    }

    int general_work(int /*room*/, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& /*outputs*/) override
    {
        const int count = std::min(std::ranges::min(available), kMaxMessageSamples);
        const std::size_t antennas = inputs.size();
        zmq::message_t message(count * antennas * sizeof(Sample));
        const InputStreams in(inputs, 0);
        char* out = message.data<char>();
        for_each_sample(antennas, count, in, out, [=](auto antenna, auto i, auto place) {
            std::memcpy(out + place, in[antenna] + i, sizeof(Sample));
        });
        announce_hand_over(out);
        if (attempt([&] { return socket().send(message, zmq::send_flags::none); })) {
            consume_each(count);
        }
        return 0;
    }

    bool stop() override
    {
        // Only a stream that ran to its end is marked: after an abort the peer waits for a restart.
        if (detail() && detail()->done()) {
            socket().set(zmq::sockopt::linger, kLingerMs);
            socket().set(zmq::sockopt::sndtimeo, kLingerMs);
            attempt([&] { return socket().send(zmq::message_t(), zmq::send_flags::none); });
            ended_ = true;
        }
        return true;
    }

    bool ended() const override { return ended_; }

private:
    std::atomic<bool> ended_ = false;
};

class SampleSource : public SocketBlock {
public:
    SampleSource(int antennas, const std::string& address, bool bind)
        : SocketBlock("sample_source", 0, antennas, address, bind)
    {
        reserve_output(*this);
        // The wait happens in the socket.
        set_blkd_input_timer_value(0);
    }

    int general_work(int room, gr_vector_int& /*available*/, gr_vector_const_void_star& /*inputs*/,
                     gr_vector_void_star& outputs) override
    {
        const std::size_t item_bytes = outputs.size() * sizeof(Sample);
        if (read_bytes_ == message_.size()) {
            const bool received = attempt([&] { return socket().recv(message_); });
            read_bytes_ = received ? 0 : message_.size();
            if (!received) {
                return 0;
            }
            confirm_hand_over(message_.data());
            if (message_.empty()) {
                return WORK_DONE;
            }
            if (message_.size() % item_bytes != 0) {
                d_logger->d_logger->error(
                    "the peer does not send {:d} antennas of complex float samples",
                    outputs.size());
                return WORK_DONE;
            }
        }
        const int count =
            std::min(room, static_cast<int>((message_.size() - read_bytes_) / item_bytes));
        const char* in = message_.data<char>() + read_bytes_;
        const OutputStreams out(outputs, 0);
        for_each_sample(outputs.size(), count, out, in, [=](auto antenna, auto i, auto place) {
            std::memcpy(static_cast<void*>(out[antenna] + i), in + place, sizeof(Sample));
        });
        read_bytes_ += count * item_bytes;
        return count;
    }

private:
    zmq::message_t message_;
    std::size_t read_bytes_ = 0;
};

} // namespace

std::shared_ptr<SampleSocketBlock> make_sample_sink(int antennas, const std::string& address,
                                                    bool bind)
{
    require_range("the number of antennas", antennas, 1, kMaxAntennas);
    return gnuradio::make_block_sptr<SampleSink>(antennas, address, bind);
}

std::shared_ptr<SampleSocketBlock> make_sample_source(int antennas, const std::string& address,
                                                      bool bind)
{
    require_range("the number of antennas", antennas, 1, kMaxAntennas);
    return gnuradio::make_block_sptr<SampleSource>(antennas, address, bind);
}

} // namespace gr::mimo_harq
