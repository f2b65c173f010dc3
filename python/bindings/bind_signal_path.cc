// SPDX-License-Identifier: GPL-3.0-or-later
// The objects inside the blocks, for callers that bring their own loop.
#include "channel/channel_model.h"
#include "link/frame_detector.h"
#include "link/frame_encoder.h"
#include "ofdm/demodulator.h"
#include "ofdm/modulator.h"
#include "sample_arrays.h"
#include "support/vector_math.h"

namespace gr::mimo_harq {
namespace {

Array<Sample> modulate(Modulator& modulator, const EncodedFrame& frame)
{
    const FrameFormat& format = modulator.format();
    Array<Sample> samples({format.tx_antennas, format.frame_samples()});
    modulator.require_format_of(frame);
    modulator.modulate(
        frame, rows_of(samples.mutable_data(), format.tx_antennas, format.frame_samples(), 0));
    return samples;
}

Array<Sample> propagate(ChannelModel& channel, const Array<Sample>& samples)
{
    const int length = checked_length(samples, channel.tx_antennas());
    const int antennas = channel.rx_antennas();
    const int room = channel.most_output_for(length);
    Array<Sample> out({antennas, room});
    int written = 0;
    for (int taken = 0; taken < length;) {
        taken += channel.push(rows_of(samples.data(), channel.tx_antennas(), length, taken),
                              length - taken);
        written +=
            channel.pull(rows_of(out.mutable_data(), antennas, room, written), room - written);
    }
    return out[py::make_tuple(py::ellipsis(), py::slice(0, written, 1))].cast<Array<Sample>>();
}

void set_layers(EncodedFrame& frame, const Array<Sample>& symbols)
{
    SymbolRows& layers = frame.layers;
    require(checked_length(symbols, layers.rows()) == layers.length(),
            "the symbols must fill the frame");
    for (int layer = 0; layer < layers.rows(); ++layer) {
        deinterleave(symbols.data(layer), layers.length(), layers[layer]);
    }
}

/// y [antenna, element] and h [antenna, layer, element].
py::tuple observation_of(const ReceivedFrame& frame)
{
    const Observation& seen = frame.observation;
    Array<Sample> y({seen.antennas(), seen.elements()});
    Array<Sample> h({seen.antennas(), seen.layers(), seen.elements()});
    for (int antenna = 0; antenna < seen.antennas(); ++antenna) {
        interleave(seen.received(antenna), seen.elements(), y.mutable_data(antenna));
        for (int layer = 0; layer < seen.layers(); ++layer) {
            interleave(seen.channel(antenna, layer), seen.elements(),
                       h.mutable_data(antenna, layer));
        }
    }
    return py::make_tuple(y, h);
}

} // namespace

void bind_signal_path(py::module_& module)
{
    py::class_<ResourceMap>(module, "ResourceMap")
        .def(py::init<const FrameFormat&>())
        .def("fits", [](const ResourceMap& map, int shape) { return map.fits(to_shape(shape)); })
        .def("header_elements",
             [](const ResourceMap& map, int shape) {
                 return map.header(to_shape(shape).header_class).size();
             })
        .def("data_elements",
             [](const ResourceMap& map, int layers, int shape) {
                 return map.layout(layers, to_shape(shape)).data_elements;
             })
        .def("layer_pilots", [](const ResourceMap& map, int layers) {
            return to_array(map.layer_pilots(map.layout(layers)), layers);
        });

    py::class_<EncodedFrame>(module, "EncodedFrame").def("set_layers", set_layers);
    py::class_<FrameEncoder>(module, "FrameEncoder")
        .def(py::init<const FrameFormat&>())
        .def("encode", [](FrameEncoder& encoder, const py::handle& grant) {
            EncodedFrame frame;
            encoder.encode(to_grant(grant), frame);
            return frame;
        });

    py::class_<Modulator>(module, "Modulator")
        .def(py::init<const FrameFormat&>())
        .def("modulate", modulate);

    py::class_<ChannelModel>(module, "ChannelModel")
        .def(py::init<const ChannelSpec&>())
        .def("propagate", propagate);

    py::class_<ReceivedFrame>(module, "ReceivedFrame")
        .def_readonly("heard", &ReceivedFrame::heard)
        .def_readonly("failure", &ReceivedFrame::failure)
        .def_property_readonly("number",
                               [](const ReceivedFrame& frame) { return frame.grant.frame; })
        .def_property_readonly(
            "shares_filter",
            [](const ReceivedFrame& frame) { return frame.filter.shared_runs() != nullptr; })
        .def("observation", observation_of);
    py::class_<Demodulator>(module, "Demodulator")
        .def(py::init([](const FrameFormat& format, const py::object& estimator,
                         bool keeps_observation, int threads) {
                 return std::make_unique<Demodulator>(
                     format,
                     ReaderOptions{to_estimator_factory(estimator), keeps_observation, threads});
             }),
             py::arg("format"), py::arg("estimator") = py::none(),
             py::arg("keeps_observation") = false, py::arg("threads") = 1)
        .def("demodulate", demodulate<Demodulator>);

    py::class_<FrameDetector>(module, "FrameDetector")
        .def(py::init<const DetectorSettings&>())
        .def(
            "detect",
            [](FrameDetector& detector, const ReceivedFrame& frame, bool posterior, bool symbols) {
                return detector.detect(
                    frame, {.symbols = symbols, .soft_bits = posterior, .posterior = posterior});
            },
            py::arg("frame"), py::arg("posterior") = false, py::arg("symbols") = false,
            py::call_guard<py::gil_scoped_release>())
        .def_property_readonly("stored_soft_bytes", &FrameDetector::stored_soft_bytes);
}

} // namespace gr::mimo_harq
