// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "channel/named_channels.h"
#include "control/header_codec.h"
#include "link/frame_detector.h"
#include "support/require.h"

#include <gnuradio/mimo_harq/channel_spec.h>
#include <gnuradio/mimo_harq/frame_format.h>

#include <cmath>

namespace gr::mimo_harq {
namespace {

/// An attribute's name, interned once: making it anew would cost more than the look-up.
class Attribute {
public:
    explicit Attribute(const char* name) : name_(PyUnicode_InternFromString(name)) {}

    template <class Value = py::object>
    Value of(const py::handle& source) const
    {
        return py::getattr(source, name_).cast<Value>();
    }

private:
    py::handle name_;
};

unsigned bit_set(const py::tuple& indices, const char* name, int limit)
{
    unsigned set = 0;
    for (const py::handle item : indices) {
        const int index = item.cast<int>();
        require_range(name, index, 0, limit - 1);
        set |= 1U << index;
    }
    return set;
}

void read_block(const py::handle& block, Allocation& allocation)
{
    static const Attribute payload("payload"), user("user"), process("process"),
        sequence("sequence"), code("code");
    const auto bytes = payload.of<py::bytes>(block);
    allocation.payload.assign(bytes_of(bytes).begin(), bytes_of(bytes).end());
    allocation.payload_bytes = static_cast<int>(allocation.payload.size());
    allocation.user = user.of<int>(block);
    allocation.process = process.of<int>(block);
    allocation.sequence = sequence.of<int>(block);
    allocation.code = static_cast<Code>(code.of<uint8_t>(block));
}

Allocation to_allocation(const py::handle& source)
{
    static const Attribute block("block"), power("power_db"), bits("bits_per_symbol"),
        start("buffer_start"), layers("layers"), first("first_element"), elements("elements"),
        bundled("bundled");
    const auto power_db = power.of<double>(source);
    require(std::abs(power_db) < 1000, "an allocation's power_db must be -25 to 6.75");

    Allocation allocation;
    read_block(block.of(source), allocation);
    allocation.bits_per_symbol = bits.of<int>(source);
    allocation.buffer_start = start.of<int>(source);
    allocation.power_steps = static_cast<int>(std::lround(power_db * kPowerStepsPerDb));
    allocation.layers = bit_set(layers.of(source), "a layer", kMaxLayers);
    allocation.elements = {first.of<int>(source), elements.of<int>(source)};
    allocation.bundled = bundled.of<bool>(source);
    return allocation;
}

ChannelSpec::Matrices flatten(const Array<Sample>& matrices)
{
    return {matrices.data(), matrices.data() + matrices.size()};
}

void bind_settings(py::module_& module)
{
    py::class_<FrameFormat>(module, "FrameFormat")
        .def(py::init<int, int, int, int, int, int, int, int, float, int, int>(),
             py::arg("tx_antennas"), py::arg("rx_antennas"), py::arg("fft_size"),
             py::arg("cyclic_prefix"), py::arg("symbols"), py::arg("pilot_spacing"),
             py::arg("pilot_symbols"), py::arg("header_elements"), py::arg("amplitude"),
             py::arg("guard_samples"), py::arg("selected_antennas"))
        .def_readonly("fft_size", &FrameFormat::fft_size)
        .def_readonly("cyclic_prefix", &FrameFormat::cyclic_prefix)
        .def_readonly("header_elements", &FrameFormat::header_elements)
        .def_property_readonly("subcarriers", &FrameFormat::subcarriers)
        .def_property_readonly("frame_samples", &FrameFormat::frame_samples)
        .def("validate", &FrameFormat::validate);

    py::class_<DetectorSettings>(module, "DetectorSettings")
        .def(py::init())
        .def_readwrite("method", &DetectorSettings::method)
        .def_readwrite("user", &DetectorSettings::user)
        .def_readwrite("iterations", &DetectorSettings::iterations)
        .def_readwrite("list_size", &DetectorSettings::list_size)
        .def_readwrite("passes", &DetectorSettings::passes)
        .def_readwrite("llr_clip", &DetectorSettings::llr_clip)
        .def_readwrite("node_budget", &DetectorSettings::node_budget)
        .def_readwrite("cancel_errors", &DetectorSettings::cancel_errors)
        .def_readwrite("keep_guesses", &DetectorSettings::keep_guesses)
        .def_readwrite("soft_store_bytes", &DetectorSettings::soft_store_bytes);

    py::class_<ChannelSpec>(module, "ChannelSpec")
        .def(py::init())
        .def_readwrite("tx_antennas", &ChannelSpec::tx_antennas)
        .def_readwrite("rx_antennas", &ChannelSpec::rx_antennas)
        .def_readwrite("sample_rate", &ChannelSpec::sample_rate)
        .def_readwrite("path_delays_s", &ChannelSpec::path_delays_s)
        .def_readwrite("doppler_hz", &ChannelSpec::doppler_hz)
        .def_readwrite("delay_samples", &ChannelSpec::delay_samples)
        .def_readwrite("cfo_hz", &ChannelSpec::cfo_hz)
        .def_readwrite("sfo_ppm", &ChannelSpec::sfo_ppm)
        .def_readwrite("noise_variance", &ChannelSpec::noise_variance)
        .def_readwrite("snapshot_samples", &ChannelSpec::snapshot_samples)
        .def_readwrite("seed", &ChannelSpec::seed)
        .def("set_named", set_named_channel)
        .def("set_snapshots", [](ChannelSpec& spec, const Array<Sample>& snapshots, int samples) {
            spec.snapshots = flatten(snapshots);
            spec.snapshot_samples = samples;
        });
}

} // namespace

Grant to_grant(const py::handle& source)
{
    static const Attribute frame("frame"), epoch("epoch"), reception("reception"),
        requests("requests"), diagonal("diagonal"), cell("cell"), layers("layers"),
        antennas("antennas"), precoder("precoder"), allocations("allocations");
    Grant grant;
    grant.frame = static_cast<uint16_t>(frame.of<uint64_t>(source));
    grant.epoch = epoch.of<uint16_t>(source);
    grant.reception = static_cast<Reception>(reception.of<uint8_t>(source));
    grant.requests = requests.of<unsigned>(source);
    grant.diagonal = diagonal.of<bool>(source);
    grant.cell = cell.of<int>(source);
    grant.layers = layers.of<int>(source);
    require_range("the number of layers", grant.layers, 1, kMaxLayers);
    grant.antennas = bit_set(antennas.of(source), "an antenna", kMaxAntennas);
    if (const py::object weights = precoder.of(source); !weights.is_none()) {
        grant.precoder = flatten(weights.cast<Array<Sample>>());
    } else if (grant.antennas == 0) {
        grant.antennas = (1U << grant.layers) - 1;
    }
    const py::list list = allocations.of(source);
    grant.allocations.reserve(list.size());
    for (const py::handle allocation : list) {
        grant.allocations.push_back(to_allocation(allocation));
    }
    return grant;
}

void bind_records(py::module_& module)
{
    bind_settings(module);
    module.def("header_code_rates", header_code_rates);
    module.def("channel_names", channel_names);

    py::class_<Detection, std::shared_ptr<Detection>>(module, "Detection")
        .def_readonly("heard", &Detection::heard)
        .def_readonly("passed_over", &Detection::passed_over)
        .def_readonly("frame", &Detection::frame)
        .def_readonly("epoch", &Detection::epoch)
        .def_readonly("requests", &Detection::requests)
        .def_readonly("snr_db", &Detection::snr_db)
        .def_readonly("cfo_subcarriers", &Detection::cfo_subcarriers)
        .def_readonly("sfo_ppm", &Detection::sfo_ppm)
        .def_readonly("post_sinr_db", &Detection::post_sinr_db)
        .def_property_readonly(
            "sounding", [](const Detection& detection) { return to_array(detection.sounding); })
        .def_property_readonly("combined_sinr",
                               [](const Detection& detection) {
                                   std::vector<float> sinr(detection.outcomes.size());
                                   std::ranges::transform(detection.outcomes, sinr.begin(),
                                                          &Outcome::combined_sinr);
                                   return sinr;
                               })
        .def_property_readonly("late_blocks",
                               [](const Detection& detection) {
                                   py::dict blocks;
                                   for (const LateBlock& block : detection.late_blocks) {
                                       blocks[py::int_(block.process)] = to_bytes(block.payload);
                                   }
                                   return blocks;
                               })
        .def_readonly("linear_sinr_db", &Detection::linear_sinr_db)
        .def_readonly("alone_sinr_db", &Detection::alone_sinr_db)
        .def_readonly("layer_order", &Detection::layer_order)
        .def_property_readonly("guesses",
                               [](const Detection& detection) {
                                   py::list guesses;
                                   for (const Outcome& outcome : detection.outcomes) {
                                       guesses.append(to_bytes(outcome.guess));
                                   }
                                   return guesses;
                               })
        .def_property_readonly("outcomes", [](const Detection& detection) {
            py::list outcomes;
            for (const Outcome& outcome : detection.outcomes) {
                outcomes.append(py::make_tuple(outcome.process, outcome.sequence,
                                               outcome.first_layer, outcome.ack,
                                               to_bytes(outcome.payload)));
            }
            return outcomes;
        });
}

} // namespace gr::mimo_harq
