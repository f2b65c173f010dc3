// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/priority.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

#include <pthread.h>

#include <cstdlib>
#include <string_view>

namespace gr::mimo_harq {
namespace {

/// Both are below the kernel's interrupt threads. Received samples have deep buffers to wait in.
constexpr int kReceiving = 1;
constexpr int kTransmitting = 2;

bool raise(pthread_t thread, int priority)
{
    int policy = 0;
    sched_param parameters{};
    if (pthread_getschedparam(thread, &policy, &parameters) == 0 &&
        parameters.sched_priority >= priority) {
        return true;
    }
    const char* wanted = std::getenv("MIMO_HARQ_PRIORITY");
    parameters.sched_priority = priority;
    return (wanted == nullptr || std::string_view(wanted) != "0") &&
           pthread_setschedparam(thread, SCHED_RR, &parameters) == 0;
}

void raise_if_radio(const block_sptr& other, int priority)
{
    if (other->name().starts_with("usrp_") && other->detail()->threaded) {
        raise(other->detail()->thread, priority);
    }
}

} // namespace

bool ask_for_priority() { return raise(pthread_self(), kTransmitting); }

void ask_for_radios_priority(const block& neighbour)
{
    const block_detail_sptr streams = neighbour.detail();
    if (streams->ninputs() > 0) {
        raise_if_radio(streams->input(0)->buffer()->link(), kReceiving);
    }
    for (std::size_t i = 0; streams->noutputs() > 0 && i < streams->output(0)->nreaders(); ++i) {
        raise_if_radio(streams->output(0)->reader(i)->link(), kTransmitting);
    }
}

} // namespace gr::mimo_harq
