// SPDX-License-Identifier: GPL-3.0-or-later
// Any blocks under a valid CRC into a receiver, and its statuses into a sender.
#include "delivery/delivery_receiver.h"
#include "delivery/delivery_sender.h"

using namespace gr::mimo_harq;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, std::size_t size)
{
    int unread = 40;
    const auto source = [&](Bytes& pdu) {
        pdu.assign(unread--, 0);
        return true;
    };
    DeliverySender sender(source, size % 2 == 0);
    DeliveryReceiver receiver;
    std::vector<Bytes> pdus;
    ByteReader in({data, size});
    for (int frame = 0; in.left() > 0; ++frame) {
        const std::size_t length = in.field(1);
        const ByteSpan body = in.bytes(std::min(length, in.left()));
        Bytes block;
        append_field(block, 4, crc32_of(body));
        append(block, body);
        receiver.accept(block, pdus);

        sender.take(0, static_cast<int>(kBlockHeaderBytes + length));
        sender.release(0, frame);
        const auto status = receiver.status();
        sender.observe(status ? &*status : nullptr, frame);
    }
    return 0;
}
