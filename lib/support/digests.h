// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "support/bytes.h"

#include <memory>

struct evp_md_ctx_st;

namespace gr::mimo_harq {

/// That of zlib and Ethernet.
uint32_t crc32_of(ByteSpan bytes);

class Sha256 {
public:
    Sha256();

    void add(ByteSpan bytes);
    /// Of all that was added so far.
    Bytes digest() const;

private:
    std::unique_ptr<evp_md_ctx_st, void (*)(evp_md_ctx_st*)> context_;
};

} // namespace gr::mimo_harq
