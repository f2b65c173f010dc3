// SPDX-License-Identifier: GPL-3.0-or-later
// Any bytes under a valid CRC. What is accepted must be written and read again.
#include "feedback/message.h"
#include "support/digests.h"

#include <cstdlib>

using namespace gr::mimo_harq;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, std::size_t size)
{
    Bytes sealed(data, data + size);
    append_field(sealed, 4, crc32_of(sealed));
    Feedback message;
    try {
        message = unpack_feedback(sealed);
    } catch (const std::invalid_argument&) {
        return 0;
    }
    const Feedback again = unpack_feedback(pack_feedback(message));
    if (again.report.acks != message.report.acks ||
        again.report.delivery != message.report.delivery) {
        std::abort();
    }
    return 0;
}
