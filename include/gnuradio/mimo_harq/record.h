// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pmt/pmt.h>

#include <memory>

// Records ride in messages by pointer: serialising them would cost more than processing them.
namespace gr::mimo_harq {

template <class Record>
pmt::pmt_t to_message(std::shared_ptr<Record> record)
{
    return pmt::make_any(std::move(record));
}

/// Null if the message holds anything else.
template <class Record>
std::shared_ptr<Record> from_message(const pmt::pmt_t& message)
{
    if (!pmt::is_any(message)) {
        return nullptr;
    }
    // Unqualified: this is boost::any or std::any, by GNU Radio's version.
    const auto held = pmt::any_ref(message);
    const auto* record = any_cast<std::shared_ptr<Record>>(&held);
    return record != nullptr ? *record : nullptr;
}

} // namespace gr::mimo_harq
