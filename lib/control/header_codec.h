// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/transport_decoder.h"
#include "transport/transport_encoder.h"

#include <gnuradio/mimo_harq/frame_format.h>

#include <map>
#include <optional>

namespace gr::mimo_harq {

/// The header's bytes to QPSK symbols and back.
///
/// The header always fills the same elements, so a short one gets a lower code rate. A Walsh word
/// names one of eight sizes; the bytes, padded to that size, are coded as a transport block.
class HeaderCodec {
public:
    explicit HeaderCodec(const FrameFormat& format);

    void encode(std::vector<uint8_t> bytes, Symbols out);

    /// The padded bytes, if their CRC holds.
    std::optional<std::vector<uint8_t>> decode(Equalised symbols);

private:
    Transmission body() const;

    int elements_;
    uint64_t link_id_;
    TransportEncoder encoder_;
    TransportDecoder decoder_;
    SoftBuffer soft_;
};

/// The sizes in bytes that a header of `elements` can have, each with its code rate.
std::map<int, double> header_code_rates(int elements);

/// Throws if `bytes` are too many for a header of `elements`.
void require_header_room(std::size_t bytes, int elements);

/// The Walsh word takes the first elements.
constexpr int kHeaderSizeElements = 32;

} // namespace gr::mimo_harq
