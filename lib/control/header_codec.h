// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "transport/transport_decoder.h"
#include "transport/transport_encoder.h"

#include <gnuradio/mimo_harq/frame_format.h>

#include <optional>

namespace gr::mimo_harq {

/// The Walsh word takes the first elements.
constexpr int kHeaderWordElements = 32;

/// A size that a header can have, and how it is then sent.
struct HeaderMode {
    int bytes;
    int bits_per_symbol;
    double code_rate;
};

/// Those that fit `elements`, by the index of their size. Version 1 is always QPSK.
std::vector<HeaderMode> header_modes(int elements, bool lean);

/// The index of the smallest size that holds `bytes`. Throws if none of `elements` does.
int header_size_index(std::size_t bytes, int elements, bool lean);

/// What the Walsh word says.
struct HeaderWord {
    int size_index;
    int header_class;
    /// About 1 if the word is there, and 0 if it is not.
    float match = 0;
};

/// The likeliest word of one version, from the symbols at that version's places.
HeaderWord read_header_word(Equalised symbols, bool lean);

/// The header's bytes to symbols and back. A Walsh word names their size and the header's length.
/// The bytes, padded to that size, are coded as a transport block.
class HeaderCodec {
public:
    explicit HeaderCodec(const FrameFormat& format) : link_id_(format.link_id) {}

    void encode(std::vector<uint8_t> bytes, int header_class, int elements, Symbols out);

    /// The padded bytes, if their CRC holds.
    std::optional<std::vector<uint8_t>> decode(Equalised symbols, HeaderWord word, int elements);

private:
    Transmission body(HeaderWord word, int elements) const;

    uint64_t link_id_;
    TransportEncoder encoder_;
    TransportDecoder decoder_;
    SoftBuffer soft_;
};

} // namespace gr::mimo_harq
