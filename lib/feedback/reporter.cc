// SPDX-License-Identifier: GPL-3.0-or-later
#include "feedback/reporter.h"

#include <bit>

namespace gr::mimo_harq {
namespace {

constexpr uint32_t kMessagesPerSettings = 64;
constexpr uint32_t kMessagesPerAdvice = 4;
/// A fall of the header's SNR by more than this is told at once.
constexpr float kUrgentFallDb = 1;

void answer_requests(const Detection& detection, Report& report)
{
    report.layer_order.assign(detection.layer_order.begin(), detection.layer_order.end());
    report.linear_sinr_db = detection.linear_sinr_db;
    report.alone_sinr_db = detection.alone_sinr_db;
    const Sounding& sounding = detection.sounding;
    if ((detection.requests & kChannelSums) != 0) {
        report.channel_sums.resize(sounding.tx_antennas);
        for (std::size_t i = 0; i < sounding.gains.size(); ++i) {
            report.channel_sums[i % sounding.tx_antennas] +=
                std::sqrt(std::norm(sounding.gains[i])) / static_cast<float>(sounding.bands);
        }
    }
    if ((detection.requests & kChannelMatrices) != 0) {
        report.channel = sounding;
    }
}

} // namespace

Reporter::Reporter(uint8_t user, uint32_t session, std::vector<uint32_t> settings)
    : user_(user), session_(session), settings_(std::move(settings))
{
}

Bytes Reporter::process(const Detection& detection, std::vector<Bytes>& pdus)
{
    require(detection.failure.empty(), detection.failure.c_str());
    Feedback message{FeedbackKind::Silence, user_, session_, ++serial_, {}, {}};
    message.backlog = detection.backlog;
    counts.missed_frames += detection.passed_over;
    if (detection.heard) {
        message.kind = FeedbackKind::Report;
        message.report = report_on(detection, pdus);
        const auto& advice = detection.advice;
        if (advice && (serial_ % kMessagesPerAdvice == 0 ||
                       advice->header_snr_db < advised_snr_db_ - kUrgentFallDb)) {
            message.advice = advice;
            advised_snr_db_ = advice->header_snr_db;
        }
    } else {
        ++counts.missed_frames;
    }
    if (serial_ % kMessagesPerSettings == 1) {
        message.settings = settings_;
    }
    return pack_feedback(message);
}

Report Reporter::report_on(const Detection& detection, std::vector<Bytes>& pdus)
{
    enter_epoch(detection.epoch);
    snr_db = detection.snr_db;
    const auto step = static_cast<int16_t>(detection.frame - frame_.value_or(detection.frame));
    counts.frames += std::max<int>(step, 1);
    counts.data_elements += std::max<int64_t>(step, 1) * detection.data_elements;
    frame_ = detection.frame;

    Report report;
    report.frame = detection.frame;
    report.epoch = detection.epoch;
    report.post_sinr_db = detection.post_sinr_db;
    report.interference = detection.interference;
    answer_requests(detection, report);
    count_interference(detection);
    for (const Outcome& outcome : detection.outcomes) {
        report.acks.emplace_back(outcome.process, outcome.ack);
        count(outcome);
        if (!outcome.payload.empty()) {
            delivery->accept(outcome.payload, pdus);
        }
        if (outcome.information > 0) {
            report.information.emplace_back(outcome.process, outcome.information);
        }
    }
    for (const LateBlock& block : detection.late_blocks) {
        report.late_acks.push_back(block.process);
        latest_.at(block.process).decoded = true;
        delivery->accept(block.payload, pdus);
    }
    report.delivery = delivery->status();
    return report;
}

void Reporter::count_interference(const Detection& detection)
{
    const Interference& own = detection.interference;
    Counts::Air& air = counts.air;
    air.mirrored = detection.mirrored;
    air.hit_symbols += own.hit_symbols;
    air.interfered_frames += own.level_db.empty() ? 0 : 1;
    air.level_db_sums.resize(std::max(air.level_db_sums.size(), own.level_db.size()));
    std::ranges::transform(own.level_db, air.level_db_sums, air.level_db_sums.begin(),
                           std::plus<>());
}

void Reporter::enter_epoch(uint16_t epoch)
{
    if (epoch_.value_or(epoch) != epoch) {
        ++restarts;
        delivery = std::make_shared<DeliveryReceiver>();
        latest_ = {};
        frame_.reset();
    }
    epoch_ = epoch;
}

void Reporter::count(const Outcome& outcome)
{
    Counts::Stream& stream = counts.streams.at(std::countr_zero(outcome.layers));
    Latest& latest = latest_.at(outcome.process);
    if (outcome.sequence == latest.sequence) {
        ++stream.retransmissions;
    } else {
        ++stream.first_tries;
        stream.first_errors += outcome.ack ? 0 : 1;
        stream.dropped += latest.decoded ? 0 : 1;
    }
    latest = {outcome.sequence, outcome.ack};
}

} // namespace gr::mimo_harq
