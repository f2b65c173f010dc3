// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "channel/named_channels.h"
#include "channel/spec_file.h"
#include "control/header_codec.h"
#include "control/header_fields.h"

#include <gnuradio/mimo_harq/channel_spec.h>
#include <gnuradio/mimo_harq/frame_format.h>

#include <bit>

namespace gr::mimo_harq {
namespace {

void bind_settings(py::module_& module)
{
    py::class_<FrameFormat>(module, "FrameFormat")
        .def(py::init<int, int, int, int, int, int, int, int, float, int, int, int, bool, bool>(),
             py::arg("tx_antennas"), py::arg("rx_antennas"), py::arg("fft_size"),
             py::arg("cyclic_prefix"), py::arg("symbols"), py::arg("pilot_spacing"),
             py::arg("pilot_symbols"), py::arg("header_elements"), py::arg("amplitude"),
             py::arg("guard_samples"), py::arg("selected_antennas"), py::arg("link_id"),
             py::arg("shaped"), py::arg("rejecting"))
        .def_readonly("fft_size", &FrameFormat::fft_size)
        .def_readonly("cyclic_prefix", &FrameFormat::cyclic_prefix)
        .def_readonly("header_elements", &FrameFormat::header_elements)
        .def_property_readonly("subcarriers", &FrameFormat::subcarriers)
        .def_property_readonly("frame_samples", &FrameFormat::frame_samples)
        .def("validate", &FrameFormat::validate);

    py::class_<DetectorSettings>(module, "DetectorSettings")
        .def(py::init())
        .def_readwrite("method", &DetectorSettings::method)
        .def("use_own",
             [](DetectorSettings& settings, const py::object& make, int antennas) {
                 settings.make_own = to_detector_factory(make);
                 settings.antennas = antennas;
             })
        .def_readwrite("threads", &DetectorSettings::threads)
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
        .def_readwrite("image", &ChannelSpec::image)
        .def_readwrite("mirrored", &ChannelSpec::mirrored)
        .def_readwrite("linewidth_hz", &ChannelSpec::linewidth_hz)
        .def_readwrite("gain_step", &ChannelSpec::gain_step)
        .def_readwrite("gain_step_samples", &ChannelSpec::gain_step_samples)
        .def_readwrite("direct_gains", &ChannelSpec::direct_gains)
        .def_readwrite("direct_doppler_share", &ChannelSpec::direct_doppler_share)
        .def("set_interference",
             [](ChannelSpec& spec, const Array<Sample>& samples) {
                 spec.interference = std::make_shared<const ChannelSpec::Matrices>(
                     samples.data(), samples.data() + samples.size());
             })
        .def("weigh_transmit_antennas", weigh_transmit_antennas)
        .def("set_profile", set_delay_profile)
        .def("to_bytes", [](const ChannelSpec& spec) { return to_bytes(pack_channel_spec(spec)); })
        .def("set_named", set_named_channel)
        .def("set_snapshots", [](ChannelSpec& spec, const Array<Sample>& snapshots, int samples) {
            spec.snapshots.assign(snapshots.data(), snapshots.data() + snapshots.size());
            spec.snapshot_samples = samples;
        });
}

py::list constellations_of(const Detection& detection)
{
    py::list all;
    for (const Outcome& outcome : detection.outcomes) {
        if (!outcome.symbols.empty()) {
            all.append(
                py::make_tuple(outcome.layers, outcome.bits_per_symbol,
                               Array<Sample>(std::ssize(outcome.symbols), outcome.symbols.data())));
        }
    }
    return all;
}

} // namespace

void bind_records(py::module_& module)
{
    bind_settings(module);
    module.def("header_modes", [](int elements, bool lean) {
        py::list modes;
        for (const auto [bytes, bits_per_symbol, code_rate] : header_modes(elements, lean)) {
            modes.append(py::make_tuple(bytes, bits_per_symbol, code_rate));
        }
        return modes;
    });
    module.attr("HEADER_CLASSES") = kHeaderClasses;
    py::class_<HeaderCosts>(module, "HeaderCosts")
        .def(py::init(&header_costs))
        .def_readonly("frame", &HeaderCosts::frame)
        .def_readonly("lean", &HeaderCosts::lean)
        .def_readonly("options", &HeaderCosts::options)
        .def_readonly("block", &HeaderCosts::block)
        .def_readonly("user", &HeaderCosts::user)
        .def_readonly("start", &HeaderCosts::start)
        .def_readonly("split", &HeaderCosts::split);
    module.attr("SCRAMBLE_BY_FRAME") = kScrambleByFrame;
    module.attr("CONTROL_FRAME") = kControlFrame;
    module.def("channel_names", channel_names);

    py::class_<Detection, std::shared_ptr<Detection>>(module, "Detection")
        .def_readonly("heard", &Detection::heard)
        .def_readonly("passed_over", &Detection::passed_over)
        .def_readonly("backlog", &Detection::backlog)
        .def_readonly("failure", &Detection::failure)
        .def_readonly("start", &Detection::start)
        .def_readonly("frame", &Detection::frame)
        .def_readonly("epoch", &Detection::epoch)
        .def_readonly("requests", &Detection::requests)
        .def_readonly("snr_db", &Detection::snr_db)
        .def_readonly("cfo_subcarriers", &Detection::cfo_subcarriers)
        .def_readonly("sfo_ppm", &Detection::sfo_ppm)
        .def_readonly("mirrored", &Detection::mirrored)
        .def_property_readonly(
            "interference_db",
            [](const Detection& detection) { return detection.interference.level_db; })
        .def_property_readonly(
            "hit_symbols",
            [](const Detection& detection) { return detection.interference.hit_symbols; })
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
        .def_property_readonly("information",
                               [](const Detection& detection) {
                                   py::dict information;
                                   for (const Outcome& outcome : detection.outcomes) {
                                       if (outcome.information > 0) {
                                           information[py::int_(outcome.process)] =
                                               outcome.information;
                                       }
                                   }
                                   return information;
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
        .def_property_readonly("constellations", constellations_of)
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
                                               std::countr_zero(outcome.layers), outcome.ack,
                                               to_bytes(outcome.payload)));
            }
            return outcomes;
        });
}

} // namespace gr::mimo_harq
