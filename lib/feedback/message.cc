// SPDX-License-Identifier: GPL-3.0-or-later
#include "feedback/message.h"

#include "feedback/parts.h"
#include "support/digests.h"

#include <cmath>

namespace gr::mimo_harq {
namespace {

constexpr uint32_t kMagic = 'M' << 8 | 'H';
constexpr uint32_t kVersion = 1;
constexpr int kHeadBytes = 13;
constexpr int kCheckBytes = 4;
constexpr uint32_t kHasStatus = 0x80;
constexpr uint32_t kMoreHeld = 0x40;
constexpr float kLowestSinrDb = -20;
constexpr float kCqiStepDb = 0.25F;

void pack_report(const Report& report, Bytes& out)
{
    append_field(out, 2, report.epoch);
    append_field(out, 2, report.frame);
    append_field(out, 1, report.acks.size());
    append_field(out, 1, report.post_sinr_db.size());
    const auto& status = report.delivery;
    append_field(out, 1,
                 status ? kHasStatus | (status->more_held ? kMoreHeld : 0) | status->held.size()
                        : 0);
    for (const auto& [process, ack] : report.acks) {
        out.push_back(process);
    }
    for (const auto& [process, ack] : report.acks) {
        out.push_back(ack ? 1 : 0);
    }
    for (const float sinr_db : report.post_sinr_db) {
        out.push_back(cqi_of(sinr_db));
    }
    if (status) {
        append_field(out, kOffsetBytes, status->next_offset);
        for (const auto& [start, end] : status->held) {
            append_field(out, kOffsetBytes, start);
            append_field(out, kOffsetBytes, end);
        }
    }
}

void unpack_report(ByteReader& in, Report& report)
{
    report.epoch = in.field(2);
    report.frame = in.field(2);
    const uint32_t ack_count = in.field(1);
    const uint32_t layers = in.field(1);
    const uint32_t flags = in.field(1);
    for (const uint8_t process : in.bytes(ack_count)) {
        report.acks.emplace_back(process, in.field(1) != 0);
    }
    for (const uint8_t cqi : in.bytes(layers)) {
        report.post_sinr_db.push_back(sinr_db_of(cqi));
    }
    if ((flags & kHasStatus) != 0) {
        DeliveryStatus& status = report.delivery.emplace();
        status.next_offset = in.field(kOffsetBytes);
        status.more_held = (flags & kMoreHeld) != 0;
        status.held.resize(flags % kMoreHeld);
        for (auto& [start, end] : status.held) {
            start = in.field(kOffsetBytes);
            end = in.field(kOffsetBytes);
        }
    }
}

} // namespace

uint8_t cqi_of(float sinr_db)
{
    const float steps = (sinr_db - kLowestSinrDb) / kCqiStepDb;
    return steps > 0 ? static_cast<uint8_t>(std::nearbyint(std::min(steps, 255.0F))) : 0;
}

float sinr_db_of(uint8_t cqi) { return kLowestSinrDb + kCqiStepDb * static_cast<float>(cqi); }

Bytes pack_feedback(const Feedback& message)
{
    Bytes out;
    out.reserve(128);
    append_field(out, 2, kMagic);
    append_field(out, 1, kVersion);
    append_field(out, 1, static_cast<uint8_t>(message.kind));
    append_field(out, 1, message.user);
    append_field(out, 4, message.session);
    append_field(out, 4, message.serial);
    if (message.kind == FeedbackKind::Report) {
        pack_report(message.report, out);
    }
    pack_parts(message, out);
    append_field(out, kCheckBytes, crc32_of(out));
    return out;
}

Feedback unpack_feedback(ByteSpan data)
{
    require(data.size() >= kHeadBytes + kCheckBytes, "not a feedback message");
    const ByteSpan body = data.first(data.size() - kCheckBytes);
    ByteReader in(body);
    require(in.field(2) == kMagic, "not a feedback message");
    require(crc32_of(body) == ByteReader(data.last(kCheckBytes)).field(kCheckBytes),
            "a damaged feedback message");
    if (const uint32_t version = in.field(1); version != kVersion) {
        throw std::invalid_argument("feedback of version " + std::to_string(version) +
                                    "; this release reads " + std::to_string(kVersion));
    }
    Feedback message;
    message.kind = static_cast<FeedbackKind>(in.field(1));
    require(message.kind <= FeedbackKind::Erased, "a feedback message of an unknown kind");
    message.user = in.field(1);
    message.session = in.field(4);
    message.serial = in.field(4);
    if (message.kind == FeedbackKind::Report) {
        unpack_report(in, message.report);
    }
    unpack_parts(in, message);
    return message;
}

} // namespace gr::mimo_harq
