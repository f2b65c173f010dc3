// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "blocks/outlet.h"
#include "blocks/priority.h"
#include "blocks/silence.h"
#include "link/frame_encoder.h"
#include "support/require.h"

#include <gnuradio/mimo_harq/blocks.h>
#include <gnuradio/mimo_harq/record.h>

#include <boost/thread/thread.hpp>

namespace gr::mimo_harq {
namespace {

template <class Own, class Base = block>
using Block = py::class_<Own, Base, std::shared_ptr<Own>>;

using GivenTime = std::optional<std::pair<uint64_t, double>>;

std::optional<RadioTime> to_time(const GivenTime& time)
{
    return time ? std::optional(RadioTime{time->first, time->second}) : std::nullopt;
}

pmt::pmt_t silence_message(int samples, const GivenTime& opens_burst_at, bool closes_burst)
{
    require(samples > 0, "a silence needs samples");
    return to_message(
        std::make_shared<Silence>(Silence{samples, to_time(opens_burst_at), closes_burst}));
}

pmt::pmt_t grant_message(const ResourceMap& map, const py::handle& source, const GivenTime& time)
{
    auto grant = std::make_shared<Grant>(to_grant(source));
    // Checked here so that the scheme that made a bad grant is the one to fail.
    check_grant(map, *grant);
    grant->time = to_time(time);
    return to_message(std::move(grant));
}

/// pmt.to_pmt takes 500 times as long.
pmt::pmt_t to_pdu(const py::bytes& payload)
{
    const auto bytes = bytes_of(payload);
    return pmt::cons(pmt::make_dict(), pmt::init_u8vector(bytes.size(), bytes.data()));
}

std::optional<py::bytes> from_pdu(const pmt::pmt_t& message)
{
    if (!pmt::is_pair(message) || !pmt::is_u8vector(pmt::cdr(message))) {
        return std::nullopt;
    }
    std::size_t length = 0;
    const uint8_t* bytes = pmt::u8vector_elements(pmt::cdr(message), length);
    return to_bytes({bytes, length});
}

} // namespace

void bind_blocks(py::module_& module)
{
    const py::call_guard<py::gil_scoped_release> unlocked;
    Block<CountingBlock>(module, "CountingBlock").def("counters", &CountingBlock::counters);
    Block<DemodulatorBlock, CountingBlock>(module, "DemodulatorBlock")
        .def("gaps", &DemodulatorBlock::gaps)
        .def("_take_turns", &DemodulatorBlock::take_turns);
    Block<DetectorBlock>(module, "DetectorBlock")
        .def("set_settings", &DetectorBlock::set_settings, unlocked);
    Block<ChannelBlock>(module, "ChannelBlock").def("retune", &ChannelBlock::retune, unlocked);
    module.def("make_radio_monitor", make_radio_monitor);
    module.def("make_level_meter", make_level_meter);
    module.def("make_encoder", make_encoder);
    module.def("make_modulator", make_modulator);
    module.def("make_channel", make_channel);
    module.def("make_demodulator", [](const FrameFormat& format, bool real_time,
                                      const py::object& estimator, int threads) {
        return make_demodulator(format, real_time, to_estimator_factory(estimator), threads);
    });
    module.def("make_detector", make_detector);
    Block<SampleSocketBlock>(module, "SampleSocketBlock")
        .def("endpoint", &SampleSocketBlock::endpoint)
        .def("_ended", &SampleSocketBlock::ended);
    module.def("make_sample_sink", make_sample_sink);
    module.def("make_sample_source", make_sample_source);

    module.def("grant_message", grant_message, py::arg("resources"), py::arg("grant"),
               py::arg("time") = py::none());
    module.def("silence_message", silence_message);
    // A gr-uhd block's own nitems_read() takes hundreds of microseconds to find its base class.
    module.def("samples_read_by", [](const block_sptr& sink) {
        return py::cpp_function([sink] { return sink->nitems_read(0); });
    });
    module.def("ask_for_priority", ask_for_priority);
    module.def("detection_of", from_message<Detection>);
    module.def("to_pdu", to_pdu);
    module.def("from_pdu", from_pdu);
    py::class_<Outlet>(module, "Outlet")
        .def(py::init([](const basic_block_sptr& block, const std::string& port,
                         const std::string& next_stage) {
                 return std::make_unique<Outlet>(*block, port, next_stage);
             }),
             py::keep_alive<1, 2>())
        .def("queued", &Outlet::queued)
        .def("publish", [](Outlet& outlet, const pmt::pmt_t& message) { outlet.publish(message); })
        .def("publish_pdu",
             [](Outlet& outlet, const py::bytes& pdu) { outlet.publish(to_pdu(pdu)); });
    // Without it, each call from a block's thread makes and frees a Python thread state.
    module.def("keep_thread_state", [](bool keep) {
        py::gil_scoped_acquire own;
        keep ? own.inc_ref() : own.dec_ref();
    });
    module.def("stop_requested", boost::this_thread::interruption_requested);
}

} // namespace gr::mimo_harq
