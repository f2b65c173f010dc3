// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "delivery/stream_format.h"
#include "support/digests.h"

#include <deque>
#include <functional>
#include <map>

namespace gr::mimo_harq {

/// Cuts PDUs into transport blocks and, if `acknowledged`, sends again what does not arrive.
///
/// It trusts only the receiver's status, never an ACK: once HARQ has let go of a range, for
/// whatever reason, the next status says whether it is there.
class DeliverySender {
public:
    /// Gives the next PDU, or an empty one at the end. False if there is none yet.
    using Source = std::function<bool(Bytes&)>;

    DeliverySender(Source source, bool acknowledged);

    /// All that was read from the source is confirmed.
    bool idle() const { return read_ == confirmed_; }
    bool finished() const { return end_record_ && idle(); }
    /// Payload that the receiver has passed.
    int64_t confirmed_bytes() const;
    /// How much of the stream has been sent at least once.
    int64_t sent_offset() const { return next_new_; }
    const Sha256& hash() const { return hash_; }

    /// The size of the transport block that would take all that waits; 0 if nothing does.
    int64_t backlog_bytes();
    /// Fills a transport block of `size` bytes, which `process` holds until release().
    Bytes take(int process, int size);
    /// HARQ is done with the process's block, which it last sent in that frame.
    void release(int process, int64_t last_frame);
    /// Takes the receiver's status after that frame. Null says that nothing has arrived.
    void observe(const DeliveryStatus* status, int64_t frame);

private:
    struct Released {
        ByteRange range;
        int64_t last_frame;
    };

    void read_ahead();
    std::optional<ByteRange> next_range(int room);
    Chunk chunk_of(ByteRange range) const;
    int64_t floor() const;
    void confirm(int64_t offset);
    void resend(ByteRange range);

    Source source_;
    bool acknowledged_;
    Bytes stream_; ///< it ends at read_, and reaches back at least to confirmed_
    Bytes pdu_;
    int64_t confirmed_ = 0; ///< the receiver has, or has given up, all before it
    int64_t next_new_ = 0;
    int64_t read_ = 0;
    int64_t read_ahead_bytes_ = 1 << 13;
    std::deque<int64_t> record_starts_;
    std::optional<int64_t> end_record_;
    int64_t records_confirmed_ = 0;
    uint32_t serial_ = 0;
    Sha256 hash_;
    std::map<int, std::vector<ByteRange>> in_harq_;
    std::vector<Released> released_;
    std::deque<ByteRange> to_resend_;
};

} // namespace gr::mimo_harq
