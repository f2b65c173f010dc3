// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/require.h"

#include <cstdint>
#include <span>
#include <vector>

// Big-endian fields in byte strings.
namespace gr::mimo_harq {

using Bytes = std::vector<uint8_t>;
using ByteSpan = std::span<const uint8_t>;

/// Appends the low `width` bytes of `value`.
inline void append_field(Bytes& out, int width, uint64_t value)
{
    for (int place = width - 1; place >= 0; --place) {
        out.push_back(static_cast<uint8_t>(value >> 8 * place));
    }
}

inline void append(Bytes& out, ByteSpan more) { out.insert(out.end(), more.begin(), more.end()); }

/// Throws std::invalid_argument rather than read past the end.
class ByteReader {
public:
    explicit ByteReader(ByteSpan bytes) : rest_(bytes) {}

    std::size_t left() const { return rest_.size(); }

    ByteSpan bytes(std::size_t count)
    {
        require(count <= left(), "a message that is cut short");
        const ByteSpan taken = rest_.first(count);
        rest_ = rest_.subspan(count);
        return taken;
    }

    uint32_t field(int width)
    {
        uint32_t value = 0;
        for (const uint8_t byte : bytes(width)) {
            value = value << 8 | byte;
        }
        return value;
    }

private:
    ByteSpan rest_;
};

} // namespace gr::mimo_harq
