// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "feedback/message.h"
#include "grid/frames.h"

namespace gr::mimo_harq {
namespace {

template <class Value>
py::tuple to_tuple(const std::vector<Value>& values)
{
    py::tuple tuple(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
        tuple[i] = values[i];
    }
    return tuple;
}

template <class Value>
py::dict by_process(const std::vector<std::pair<uint8_t, Value>>& pairs)
{
    py::dict dict;
    for (const auto& [process, value] : pairs) {
        dict[py::int_(process)] = value;
    }
    return dict;
}

template <class Field>
void read_attribute(const py::handle& source, const char* name, Field& field)
{
    field = source.attr(name).cast<Field>();
}

Report to_report(const py::handle& source)
{
    Report report;
    report.frame = static_cast<uint16_t>(source.attr("frame").cast<int64_t>());
    read_attribute(source, "epoch", report.epoch);
    read_attribute(source, "post_sinr_db", report.post_sinr_db);
    read_attribute(source, "delivery", report.delivery);
    read_attribute(source, "layer_order", report.layer_order);
    read_attribute(source, "linear_sinr_db", report.linear_sinr_db);
    read_attribute(source, "alone_sinr_db", report.alone_sinr_db);
    read_attribute(source, "channel_sums", report.channel_sums);
    read_attribute(source, "late_acks", report.late_acks);
    read_attribute(source, "interference_db", report.interference.level_db);
    read_attribute(source, "jammed_dimensions", report.interference.jammed_dimensions);
    read_attribute(source, "hit_symbols", report.interference.hit_symbols);
    report.acks = py::list(source.attr("acks").attr("items")()).cast<decltype(report.acks)>();
    report.information =
        py::list(source.attr("information").attr("items")()).cast<decltype(report.information)>();
    if (const py::object given = source.attr("channel"); !given.is_none()) {
        const auto channel = given.cast<Array<Sample>>();
        const auto size = [&](int axis) { return static_cast<int>(channel.shape(axis)); };
        report.channel = {
            size(0), size(1), size(2), {channel.data(), channel.data() + channel.size()}};
    }
    return report;
}

py::bytes pack(uint8_t kind, uint8_t user, uint32_t session, uint32_t serial,
               const py::object& report, std::vector<uint32_t> settings, uint8_t backlog,
               std::optional<std::pair<float, uint8_t>> advice)
{
    return to_bytes(pack_feedback(
        {static_cast<FeedbackKind>(kind), user, session, serial,
         report.is_none() ? Report{} : to_report(report), std::move(settings), backlog,
         advice ? std::optional(FrameAdvice{advice->first, static_cast<Pilots>(advice->second)})
                : std::nullopt}));
}

/// The fields of the Python message. `report_type` takes those of a report, in their order.
py::tuple unpack(const py::bytes& data, const py::handle& report_type)
{
    Feedback message = unpack_feedback(bytes_of(data));
    Report& own = message.report;
    py::object report = py::none();
    if (message.kind == FeedbackKind::Report) {
        report = report_type(
            own.frame, own.epoch, message.user, by_process(own.acks), to_tuple(own.post_sinr_db),
            std::move(own.delivery), to_tuple(own.layer_order), to_tuple(own.linear_sinr_db),
            to_tuple(own.alone_sinr_db), to_tuple(own.channel_sums),
            own.channel.gains.empty() ? py::none() : py::object(to_array(own.channel)),
            by_process(own.information), to_tuple(own.late_acks),
            to_tuple(own.interference.level_db), own.interference.jammed_dimensions,
            own.interference.hit_symbols);
    }
    py::object advice = py::none();
    if (message.advice) {
        advice =
            py::make_tuple(message.advice->header_snr_db, static_cast<int>(message.advice->pilots));
    }
    return py::make_tuple(static_cast<int>(message.kind), message.user, message.session,
                          message.serial, report, to_tuple(message.settings), message.backlog,
                          advice);
}

} // namespace

void bind_feedback(py::module_& module)
{
    module.def("pack_feedback", pack);
    module.def("unpack_feedback", unpack);
    module.attr("SHEDDING") = kShedding;
    module.def("cqi_of", cqi_of);
    module.def("sinr_db_of", sinr_db_of);
}

} // namespace gr::mimo_harq
