// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "fec/code_table.h"
#include "fec/space_time/packet_codec.h"
#include "support/require.h"

namespace gr::mimo_harq {
namespace {

/// [message, slot, antenna]
Array<Sample> encode(uint8_t number, const Array<uint64_t>& messages, int variant)
{
    const SpaceTimeCode& code = space_time_code(Code{number});
    Array<Sample> out({static_cast<int>(messages.size()), code.slots(), code.antennas()});
    for (py::ssize_t i = 0; i < messages.size(); ++i) {
        std::copy_n(code.matrix(messages.data()[i], Variant::numbered(variant)).begin(),
                    code.slots() * code.antennas(), out.mutable_data(i));
    }
    return out;
}

/// y is [transmission, block, slot, rx] and h [transmission, block, rx, tx], against unit noise.
Array<uint64_t> decode(uint8_t number, const Array<Sample>& y, const Array<Sample>& h,
                       const std::vector<int>& variants, int list_size)
{
    const SpaceTimeCode& code = space_time_code(Code{number});
    require(y.ndim() == 4 && h.ndim() == 4 && y.shape(0) == std::ssize(variants) &&
                h.shape(0) == y.shape(0) && h.shape(1) == y.shape(1) &&
                y.shape(2) == code.slots() && h.shape(2) == y.shape(3) &&
                h.shape(3) == code.antennas() && list_size > 0,
            "y must be [transmission, block, slot, rx] and h [transmission, block, rx, tx]");
    require_range("the number of receive antennas", y.shape(3), 1, 64);
    const ElementRange all{0, static_cast<int>(y.shape(1)) * code.slots()};
    Array<uint64_t> messages(y.shape(1));
    uint64_t* out = messages.mutable_data();
    const auto received = y.unchecked<4>();
    const auto channel = h.unchecked<4>();
    const py::gil_scoped_release unlocked;
    Observation seen;
    MatchedFilter filter;
    SpaceTimeViews views;
    seen.resize(static_cast<int>(received.shape(3)), code.antennas(), all.count);
    for (int sent = 0; sent < std::ssize(variants); ++sent) {
        for (int i = 0; i < all.count * seen.antennas(); ++i) {
            const int element = i / seen.antennas();
            const int rx = i % seen.antennas();
            seen.received(rx).set(
                element, received(sent, element / code.slots(), element % code.slots(), rx));
            for (int tx = 0; tx < code.antennas(); ++tx) {
                seen.channel(rx, tx).set(element, channel(sent, element / code.slots(), rx, tx));
            }
        }
        filter.compute(seen);
        add_view(filter, all,
                 {.bits_per_symbol = 4,
                  .symbols = 0,
                  .buffer_start = variants[sent],
                  .scrambling_seed = 0},
                 views);
    }
    BlockDecoder decoder;
    for (int element = 0; element < all.count; element += code.slots()) {
        *out++ = decoder.decode(code, views, element, list_size);
    }
    return messages;
}

} // namespace

void bind_space_time(py::module_& module)
{
    module.def("space_time_encode", encode);
    module.def("space_time_decode", decode);
    module.def("space_time_bits",
               [](uint8_t code) { return space_time_code(Code{code}).message_bits(); });
    module.def("space_time_elements", [](uint8_t code, int payload_bytes) {
        return space_time_elements(Code{code}, payload_bytes);
    });
}

} // namespace gr::mimo_harq
