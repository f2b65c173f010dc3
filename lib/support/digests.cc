// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/digests.h"

#include <openssl/evp.h>
#include <zlib.h>

namespace gr::mimo_harq {
namespace {

void require_success(int status)
{
    if (status != 1) {
        throw std::runtime_error("OpenSSL cannot compute SHA-256");
    }
}

} // namespace

uint32_t crc32_of(ByteSpan bytes) { return crc32_z(0, bytes.data(), bytes.size()); }

Sha256::Sha256() : context_(EVP_MD_CTX_new(), EVP_MD_CTX_free)
{
    require_success(context_ ? EVP_DigestInit_ex(context_.get(), EVP_sha256(), nullptr) : 0);
}

void Sha256::add(ByteSpan bytes)
{
    require_success(EVP_DigestUpdate(context_.get(), bytes.data(), bytes.size()));
}

Bytes Sha256::digest() const
{
    const Sha256 copy;
    Bytes digest(32);
    require_success(EVP_MD_CTX_copy_ex(copy.context_.get(), context_.get()));
    require_success(EVP_DigestFinal_ex(copy.context_.get(), digest.data(), nullptr));
    return digest;
}

} // namespace gr::mimo_harq
