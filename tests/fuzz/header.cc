// SPDX-License-Identifier: GPL-3.0-or-later
// Headers that have passed their CRC, one after another, through to the report on each.
#include "control/header_fields.h"
#include "feedback/reporter.h"
#include "link/frame_detector.h"
#include "support/mix.h"

#include <cstdlib>

using namespace gr::mimo_harq;

namespace {

constexpr int kElements = 600;

/// A strong, well-conditioned channel with arbitrary symbols.
void fill(ReceivedFrame& frame)
{
    const int layers = frame.grant.layers;
    frame.filter.resize(layers, kElements);
    for (int i = 0; i < kElements * layers; ++i) {
        const int row = i % layers;
        const auto part = [&](int seed) { return static_cast<float>(mix_uniform(seed, i) - 0.5); };
        frame.filter.output(row).set(i / layers, {40 * part(0), 40 * part(1)});
        for (int column = 0; column <= row; ++column) {
            frame.filter.set_gram(row, column, i / layers, column == row ? 20 : part(column));
        }
    }
    frame.sounding = {1, 1, kMaxLayers, std::vector<Sample>(kMaxLayers, 1)};
    frame.heard = true;
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, std::size_t size)
{
    ByteReader in({data, size});
    const uint32_t choice = in.left() > 0 ? in.field(1) : 0;
    const auto methods = detection_method_names();
    FrameDetector detector({.method = methods[choice % methods.size()],
                            .iterations = 1,
                            .passes = static_cast<int>(1 + choice / 128),
                            .node_budget = 10,
                            .list_size = 4});
    const int header_class = static_cast<int>(choice / 64 % 2);
    Reporter reporter(0, 0, {});
    ReceivedFrame frame;
    while (in.left() > 0) {
        const std::size_t length = in.field(1);
        auto grant = unpack_header(in.bytes(std::min(length, in.left())), header_class);
        if (!grant) {
            continue;
        }
        try {
            complete(*grant, kMaxLayers, kElements);
        } catch (const std::invalid_argument&) {
            continue;
        }
        const Bytes header = pack_header(*grant, kElements);
        Grant again = unpack_header(header, header_class).value_or(Grant{});
        complete(again, kMaxLayers, kElements);
        if (pack_header(again, kElements) != header) {
            std::abort();
        }
        frame.grant = *grant;
        fill(frame);
        std::vector<Bytes> pdus;
        unpack_feedback(reporter.process(detector.detect(frame), pdus));
    }
    return 0;
}
