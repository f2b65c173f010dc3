// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "delivery/stream_format.h"
#include "support/digests.h"

#include <map>

namespace gr::mimo_harq {

/// Puts transport blocks back in order and yields whole PDUs, each once.
class DeliveryReceiver {
public:
    /// Takes a decoded transport block, and appends the PDUs that it completes.
    void accept(ByteSpan block, std::vector<Bytes>& pdus);

    /// Nothing until a block has arrived.
    std::optional<DeliveryStatus> status() const;

    /// How much of the stream has arrived in order, or been given up.
    int64_t passed_offset() const { return position_; }
    /// Of the PDU that has begun to arrive.
    int64_t partial_bytes() const
    {
        return in_step_ && !ended ? std::max<int64_t>(std::ssize(record_) - kRecordHeaderBytes, 0)
                                  : 0;
    }
    const Sha256& hash() const { return hash_; }

    int64_t delivered_bytes = 0;
    int64_t lost_pdus = 0;
    int64_t damaged_blocks = 0;
    bool ended = false;
    /// The stream has ended, and what was delivered has the sender's SHA-256.
    bool intact = false;

private:
    struct Held {
        Bytes data;
        int boundary;
    };

    void hold(const Chunk& chunk);
    void advance(std::vector<Bytes>& pdus);
    void pass(const Chunk& chunk, std::vector<Bytes>& pdus);
    void take_records(std::vector<Bytes>& pdus);

    bool started_ = false;
    int64_t position_ = 0;
    int64_t floor_ = 0;
    std::multimap<int64_t, Held> waiting_; ///< by offset
    int64_t waiting_bytes_ = 0;
    Bytes record_;        ///< the start of the next record
    bool in_step_ = true; ///< false after a loss, until a record is known to start
    uint32_t serial_ = 0;
    Sha256 hash_;
};

} // namespace gr::mimo_harq
