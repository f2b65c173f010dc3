// SPDX-License-Identifier: GPL-3.0-or-later
#include "control/grant_rules.h"
#include "sample_arrays.h"
#include "simulation/detector_errors.h"
#include "simulation/frequency_channel.h"
#include "simulation/genie_demodulator.h"

namespace gr::mimo_harq {
namespace {

/// [position, path, rx, tx]
Array<Sample> path_gains(const ChannelSpec& spec, const std::vector<int64_t>& positions)
{
    PathGains gains(spec);
    Array<Sample> out(
        {static_cast<int>(positions.size()), gains.paths(), spec.rx_antennas, spec.tx_antennas});
    Sample* next = out.mutable_data();
    for (const int64_t position : positions) {
        require(position >= 0, "a position must not be negative");
        next = std::ranges::copy(gains.at(position), next).out;
    }
    return out;
}

} // namespace

void bind_simulation(py::module_& module)
{
    module.def("path_gains", path_gains);
    module.def("detector_errors", [](const ResourceMap& map, const py::handle& source, int user,
                                     const Detection& detection) {
        Grant grant = to_grant(source);
        complete(grant, map.format().tx_antennas, map.layout(grant).data_elements);
        const auto [errors, bits] = count_detector_errors(grant, user, detection);
        return py::make_tuple(errors, bits);
    });
    py::class_<FrequencyChannel>(module, "FrequencyChannel")
        .def(py::init([](const FrameFormat& format, const ChannelSpec& spec, bool perfect,
                         const py::object& estimator) {
                 return std::make_unique<FrequencyChannel>(
                     format, spec, perfect, ReaderOptions{to_estimator_factory(estimator)});
             }),
             py::arg("format"), py::arg("spec"), py::arg("perfect"),
             py::arg("estimator") = py::none())
        .def("grids",
             [](FrequencyChannel& channel, const EncodedFrame& sent, int rx, int tx) {
                 const auto [symbols, responses] = channel.truth(sent);
                 return py::make_tuple(to_array(channel.received(), rx), to_array(symbols, tx),
                                       to_array(responses, rx * tx));
             })
        .def("carry", &FrequencyChannel::carry, py::return_value_policy::reference_internal);
    py::class_<GenieDemodulator>(module, "GenieDemodulator")
        .def(py::init<const FrameFormat&, const ChannelSpec&>())
        .def("expect", &GenieDemodulator::expect)
        .def("demodulate", demodulate<GenieDemodulator>);
}

} // namespace gr::mimo_harq
