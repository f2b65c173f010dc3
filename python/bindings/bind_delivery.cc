// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "delivery/delivery_sender.h"
#include "feedback/reporter.h"

namespace gr::mimo_harq {
namespace {

py::list to_list(const std::vector<Bytes>& pdus)
{
    py::list list;
    for (const Bytes& pdu : pdus) {
        list.append(to_bytes(pdu));
    }
    return list;
}

template <class End>
py::object hexadecimal_hash(const End& end)
{
    return to_bytes(end.hash().digest()).attr("hex")();
}

/// The caller keeps `pull` alive: a reference from here would hide a cycle from the collector.
DeliverySender sender_from(py::handle pull, bool acknowledged)
{
    const auto source = [pull](Bytes& pdu) {
        const py::object given = pull();
        if (!given.is_none()) {
            const auto bytes = given.cast<py::bytes>();
            pdu.assign(bytes_of(bytes).begin(), bytes_of(bytes).end());
        }
        return !given.is_none();
    };
    return {source, acknowledged};
}

void bind_reporter(py::module_& module)
{
    py::class_<Reporter>(module, "Reporter")
        .def(py::init<uint8_t, uint32_t, std::vector<uint32_t>>())
        .def("report",
             [](Reporter& reporter, const Detection& detection) {
                 std::vector<Bytes> pdus;
                 const Bytes message = reporter.process(detection, pdus);
                 return py::make_tuple(to_list(pdus), to_bytes(message));
             })
        .def_readonly("delivery", &Reporter::delivery)
        .def_readonly("restarts", &Reporter::restarts)
        .def_readonly("snr_db", &Reporter::snr_db)
        .def("air",
             [](const Reporter& reporter) {
                 const auto& [mirrored, hit_symbols, frames, sums] = reporter.counts.air;
                 return py::make_tuple(mirrored, hit_symbols, frames, sums);
             })
        .def("counts", [](const Reporter& reporter) {
            py::list streams;
            for (const auto& [tries, errors, repeats, dropped] : reporter.counts.streams) {
                streams.append(py::make_tuple(tries, errors, repeats, dropped));
            }
            return py::make_tuple(reporter.counts.frames, reporter.counts.data_elements,
                                  reporter.counts.missed_frames, streams);
        });
}

} // namespace

void bind_delivery(py::module_& module)
{
    module.attr("MAX_PDU_BYTES") = kMaxPduBytes;
    py::class_<DeliveryStatus>(module, "DeliveryStatus")
        .def(py::init<int64_t, std::vector<ByteRange>, bool>())
        .def("__eq__", &DeliveryStatus::operator==, py::is_operator())
        .def_readonly("next_offset", &DeliveryStatus::next_offset)
        .def_readonly("held", &DeliveryStatus::held)
        .def_readonly("more_held", &DeliveryStatus::more_held);

    py::class_<DeliverySender>(module, "DeliverySender")
        .def(py::init(&sender_from))
        .def_property_readonly("idle", &DeliverySender::idle)
        .def_property_readonly("finished", &DeliverySender::finished)
        .def_property_readonly("confirmed_bytes", &DeliverySender::confirmed_bytes)
        .def_property_readonly("sent_offset", &DeliverySender::sent_offset)
        .def_property_readonly("sha256", hexadecimal_hash<DeliverySender>)
        .def("backlog_bytes", &DeliverySender::backlog_bytes)
        .def("take", [](DeliverySender& sender, int process,
                        int size) { return to_bytes(sender.take(process, size)); })
        .def("release", &DeliverySender::release)
        .def("observe", &DeliverySender::observe);

    py::class_<DeliveryReceiver, std::shared_ptr<DeliveryReceiver>>(module, "DeliveryReceiver")
        .def(py::init())
        .def("accept",
             [](DeliveryReceiver& receiver, const py::bytes& block) {
                 std::vector<Bytes> pdus;
                 receiver.accept(bytes_of(block), pdus);
                 return to_list(pdus);
             })
        .def("status", &DeliveryReceiver::status)
        .def_property_readonly("passed_offset", &DeliveryReceiver::passed_offset)
        .def_property_readonly("partial_bytes", &DeliveryReceiver::partial_bytes)
        .def_property_readonly("sha256", hexadecimal_hash<DeliveryReceiver>)
        .def_readonly("delivered_bytes", &DeliveryReceiver::delivered_bytes)
        .def_readonly("lost_pdus", &DeliveryReceiver::lost_pdus)
        .def_readonly("damaged_blocks", &DeliveryReceiver::damaged_blocks)
        .def_readonly("ended", &DeliveryReceiver::ended)
        .def_readonly("intact", &DeliveryReceiver::intact);
    bind_reporter(module);
}

} // namespace gr::mimo_harq
