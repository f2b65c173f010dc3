// SPDX-License-Identifier: GPL-3.0-or-later
#include "delivery/delivery_receiver.h"

#include <algorithm>

namespace gr::mimo_harq {
namespace {

constexpr std::size_t kMaxHeldRanges = 8;
constexpr int64_t kMaxWaitingBytes = 2 * kWindowBytes;
constexpr std::size_t kMaxWaitingChunks = 1 << 14;
constexpr int64_t kMaxLeadBytes = kWindowBytes + 2L * kMaxPduBytes;

} // namespace

void DeliveryReceiver::accept(ByteSpan block, std::vector<Bytes>& pdus)
{
    const auto content = unpack_block(block);
    if (!content) {
        ++damaged_blocks;
        return;
    }
    if (!started_) {
        started_ = true;
        position_ = content->floor;
        in_step_ = position_ == 0;
    }
    floor_ = std::max(floor_, unwrap(content->floor, position_));
    for (const Chunk& chunk : content->chunks) {
        hold({unwrap(chunk.offset, position_), chunk.data, chunk.boundary});
    }
    advance(pdus);
}

std::optional<DeliveryStatus> DeliveryReceiver::status() const
{
    if (!started_) {
        return std::nullopt;
    }
    DeliveryStatus status{position_, {}, false};
    for (const auto& [offset, chunk] : waiting_) {
        const int64_t end = offset + std::ssize(chunk.data);
        if (!status.held.empty() && offset <= status.held.back().second) {
            status.held.back().second = std::max(status.held.back().second, end);
        } else if (status.held.size() < kMaxHeldRanges) {
            status.held.emplace_back(offset, end);
        } else {
            status.more_held = true;
            break;
        }
    }
    return status;
}

/// What is refused here shows as missing in the status, and comes again.
void DeliveryReceiver::hold(const Chunk& chunk)
{
    const bool full = waiting_bytes_ > kMaxWaitingBytes || waiting_.size() > kMaxWaitingChunks;
    if (chunk.offset <= position_ || (!full && chunk.offset <= position_ + kMaxLeadBytes)) {
        waiting_.emplace(chunk.offset,
                         Held{{chunk.data.begin(), chunk.data.end()}, chunk.boundary});
        waiting_bytes_ += std::ssize(chunk.data);
    }
}

void DeliveryReceiver::advance(std::vector<Bytes>& pdus)
{
    while (!waiting_.empty() && waiting_.begin()->first <= std::max(position_, floor_)) {
        const auto& [offset, chunk] = *waiting_.begin();
        pass({offset, chunk.data, chunk.boundary}, pdus);
        waiting_bytes_ -= std::ssize(chunk.data);
        waiting_.erase(waiting_.begin());
    }
    if (floor_ > position_) {
        position_ = floor_;
        in_step_ = false;
    }
}

void DeliveryReceiver::pass(const Chunk& chunk, std::vector<Bytes>& pdus)
{
    const int64_t end = chunk.offset + std::ssize(chunk.data);
    in_step_ = in_step_ && chunk.offset <= position_;
    if (!in_step_ && chunk.boundary != kNoBoundary && chunk.offset + chunk.boundary >= position_) {
        in_step_ = true;
        position_ = chunk.offset + chunk.boundary;
        record_.clear();
    }
    if (in_step_ && !ended && end > position_) {
        append(record_, chunk.data.last(end - position_));
        take_records(pdus);
    }
    position_ = std::max(position_, end);
}

void DeliveryReceiver::take_records(std::vector<Bytes>& pdus)
{
    ByteReader rest(record_);
    while (!ended && rest.left() >= kRecordHeaderBytes) {
        ByteReader in = rest;
        const uint32_t header = in.field(kRecordHeaderBytes);
        const uint32_t length = header % (1U << kLengthBits);
        const std::size_t body_bytes = length > 0 ? length : kEndBodyBytes;
        if (in.left() < body_bytes) {
            break;
        }
        const ByteSpan body = in.bytes(body_bytes);
        rest = in;
        lost_pdus += ((header >> kLengthBits) - serial_) % kSerialModulus;
        serial_ = (header >> kLengthBits) + 1;
        if (length == 0) {
            ended = true;
            intact = std::ranges::equal(body, hash_.digest());
        } else {
            hash_.add(body);
            delivered_bytes += length;
            pdus.emplace_back(body.begin(), body.end());
        }
    }
    record_.erase(record_.begin(), record_.end() - static_cast<std::ptrdiff_t>(rest.left()));
}

} // namespace gr::mimo_harq
