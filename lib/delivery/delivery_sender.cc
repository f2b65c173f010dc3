// SPDX-License-Identifier: GPL-3.0-or-later
#include "delivery/delivery_sender.h"

#include <algorithm>

namespace gr::mimo_harq {
namespace {

/// More than a frame carries, so that a scheme can tell a full queue from a short one.
constexpr int64_t kReadAheadBlocks = 8;

} // namespace

DeliverySender::DeliverySender(Source source, bool acknowledged)
    : source_(std::move(source)), acknowledged_(acknowledged)
{
}

int64_t DeliverySender::confirmed_bytes() const
{
    const int64_t stream_bytes = std::min(confirmed_, end_record_.value_or(confirmed_));
    return std::max<int64_t>(0, stream_bytes - kRecordHeaderBytes * records_confirmed_);
}

int64_t DeliverySender::backlog_bytes()
{
    read_ahead();
    int64_t size = read_ > next_new_ ? kChunkHeaderBytes + read_ - next_new_ : 0;
    for (const auto& [start, end] : to_resend_) {
        size += kChunkHeaderBytes + end - start;
    }
    // A receiver that waits for abandoned bytes needs a block, if only to learn the floor.
    const bool needed = size > 0 || (!acknowledged_ && in_harq_.empty() && !idle());
    return needed ? kBlockHeaderBytes + size : 0;
}

Bytes DeliverySender::take(int process, int size)
{
    require_range("a block's payload_bytes", size, kBlockHeaderBytes, 0xFFFF);
    read_ahead_bytes_ = std::max(read_ahead_bytes_, kReadAheadBlocks * size);
    read_ahead();
    std::vector<ByteRange>& ranges = in_harq_[process];
    ranges.clear();
    BlockContent content{};
    for (int room = size - kBlockHeaderBytes - kChunkHeaderBytes; room > 0;) {
        const auto range = next_range(room);
        if (!range) {
            break;
        }
        ranges.push_back(*range);
        content.chunks.push_back(chunk_of(*range));
        room -= static_cast<int>(range->second - range->first) + kChunkHeaderBytes;
    }
    content.floor = floor();
    return pack_block(size, content);
}

void DeliverySender::release(int process, int64_t last_frame)
{
    const auto held = in_harq_.extract(process);
    require(!held.empty(), "that process holds no block");
    for (const ByteRange& range : held.mapped()) {
        released_.push_back({range, last_frame});
    }
}

void DeliverySender::observe(const DeliveryStatus* status, int64_t frame)
{
    const DeliveryStatus nothing{confirmed_, {}, false};
    // A restarted receiver may have begun at an old floor, and needs a block to learn the new one.
    const bool started = status != nullptr && unwrap(status->next_offset, confirmed_) >= confirmed_;
    const auto& [next_offset, held, more_held] = started ? *status : nothing;
    const int64_t next = unwrap(next_offset, confirmed_);
    if (next > next_new_) {
        return;
    }
    confirm(next);
    const int64_t known_to =
        more_held && !held.empty() ? unwrap(held.back().second, next) : next_new_;
    std::size_t kept = 0;
    for (const Released& own : released_) {
        if (own.range.second <= next) {
            continue;
        }
        // What the receiver holds stays listed here too, in case the receiver restarts.
        const auto covers = [&](ByteRange range) {
            return unwrap(range.first, next) <= own.range.first &&
                   own.range.second <= unwrap(range.second, next);
        };
        if (own.last_frame > frame || own.range.first >= known_to ||
            std::ranges::any_of(held, covers)) {
            released_[kept++] = own;
        } else {
            resend(own.range);
        }
    }
    released_.resize(kept);
}

/// Without acknowledged mode, only the end of the stream is sent again.
void DeliverySender::resend(ByteRange range)
{
    if (acknowledged_) {
        to_resend_.push_back(range);
    } else if (end_record_ && range.second > *end_record_) {
        to_resend_.emplace_back(std::max(range.first, *end_record_), range.second);
    }
}

void DeliverySender::read_ahead()
{
    const int64_t limit = std::min(next_new_ + read_ahead_bytes_, confirmed_ + kWindowBytes);
    // With fewer records unconfirmed than there are serial numbers, a gap can be counted.
    while (!end_record_ && read_ < limit && record_starts_.size() + 1 < kSerialModulus &&
           source_(pdu_)) {
        require_range("a PDU's size", std::ssize(pdu_), 0, kMaxPduBytes);
        record_starts_.push_back(read_);
        append_field(stream_, kRecordHeaderBytes, serial_++ << kLengthBits | pdu_.size());
        if (pdu_.empty()) {
            end_record_ = read_;
            pdu_ = hash_.digest();
        } else {
            hash_.add(pdu_);
        }
        append(stream_, pdu_);
        read_ += kRecordHeaderBytes + std::ssize(pdu_);
    }
}

std::optional<ByteRange> DeliverySender::next_range(int room)
{
    while (!to_resend_.empty()) {
        auto [start, end] = to_resend_.front();
        to_resend_.pop_front();
        start = std::max(start, confirmed_);
        if (end - start > room) {
            to_resend_.emplace_front(start + room, end);
            end = start + room;
        }
        if (start < end) {
            return ByteRange{start, end};
        }
    }
    const int64_t start = next_new_;
    next_new_ = std::min(start + room, read_);
    return start < next_new_ ? std::optional(ByteRange{start, next_new_}) : std::nullopt;
}

Chunk DeliverySender::chunk_of(ByteRange range) const
{
    const auto [start, end] = range;
    const auto record = std::ranges::lower_bound(record_starts_, start);
    const bool inside = record != record_starts_.end() && *record < end;
    return {start, ByteSpan(stream_).last(read_ - start).first(end - start),
            inside ? static_cast<int>(*record - start) : kNoBoundary};
}

int64_t DeliverySender::floor() const
{
    if (acknowledged_) {
        return confirmed_;
    }
    int64_t lowest = std::min(next_new_, end_record_.value_or(next_new_));
    for (const auto& [process, ranges] : in_harq_) {
        for (const ByteRange& range : ranges) {
            lowest = std::min(lowest, range.first);
        }
    }
    return std::max(confirmed_, lowest);
}

void DeliverySender::confirm(int64_t offset)
{
    confirmed_ = offset;
    if (const int64_t kept = read_ - confirmed_; 2 * kept < std::ssize(stream_)) {
        stream_.erase(stream_.begin(), stream_.end() - kept);
    }
    while (!record_starts_.empty() && record_starts_.front() < offset &&
           record_starts_.front() != end_record_) {
        record_starts_.pop_front();
        ++records_confirmed_;
    }
}

} // namespace gr::mimo_harq
