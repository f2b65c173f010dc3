// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_detector.h"

#include "support/own_stage.h"

#include <utility>

namespace gr::mimo_harq {

namespace {

/// An idle transmitter sends at least every 150 frames.
constexpr int kEpochHoldFrames = 256;

/// A transmission that goes on in later frames shows as uncoded.
float bits_per_element(const Allocation& allocation)
{
    const int symbols = allocation.elements.count * allocation.layer_count();
    return std::min(8.0F * static_cast<float>(allocation.payload_bytes) /
                        static_cast<float>(symbols),
                    static_cast<float>(allocation.bits_per_symbol));
}

bool suits_its_reception(const ReceivedFrame& frame)
{
    try {
        check_reception(frame.grant, frame.filter.elements());
    } catch (const std::invalid_argument&) {
        return false;
    }
    return true;
}

} // namespace

FrameDetector::FrameDetector(const DetectorSettings& settings, Workers::Use use)
    : capacity_bytes_(settings.soft_store_bytes),
      workers_(settings.threads, use),
      store_(capacity_bytes_),
      control_store_(capacity_bytes_),
      job_(settings)
{
}

std::size_t FrameDetector::stored_soft_bytes() const
{
    std::size_t bytes = store_.soft_bytes();
    for (const auto& combiner : combiners_) {
        bytes += combiner->bytes();
    }
    return bytes;
}

Detection FrameDetector::detect(const ReceivedFrame& frame, Taps taps)
{
    Detection detection;
    detection.passed_over = frame.passed_over;
    detection.backlog = frame.backlog;
    detection.failure = frame.failure;
    if (!follows(frame)) {
        return detection;
    }
    const Workers::Scope scope(workers_);
    const Grant& grant = frame.grant;
    detection.heard = true;
    detection.frame = grant.frame;
    detection.epoch = grant.epoch;
    detection.sounding = frame.sounding;
    detection.interference = frame.interference;
    detection.advice = frame.advice;
    detection.data_elements = frame.filter.elements();
    detection.mirrored = frame.mirrored;
    detection.snr_db = frame.snr_db;
    detection.cfo_subcarriers = frame.cfo_subcarriers;
    detection.sfo_ppm = frame.sfo_ppm;
    detection.requests = grant.requests;
    detection.start = frame.start;
    const bool control = (grant.requests & kControlFrame) != 0;
    if (control) {
        control_store_.clear();
    }
    job_.open(frame, control ? control_store_ : store_, taps);
    LayerQuality quality = quality_.measure(grant, job_.filter(), job_.method());
    detection.linear_sinr_db = std::move(quality.linear_sinr_db);
    detection.alone_sinr_db = std::move(quality.alone_sinr_db);
    detection.post_sinr_db = std::move(quality.post_sinr_db);
    if ((grant.requests & kBestOrder) != 0) {
        detection.layer_order = std::move(quality.order);
    }
    try {
        decode(*combiners_[control ? 0 : static_cast<int>(grant.reception)], detection);
    } catch (const OwnStageFailure& failure) {
        detection.failure = failure.what();
        start_afresh();
    }
    return detection;
}

/// A frame of another epoch is a neighbour's while the transmitter that was followed is still
/// heard. Once that has long been silent, it is that transmitter's, started afresh.
bool FrameDetector::follows(const ReceivedFrame& frame)
{
    unheard_frames_ += frame.passed_over;
    const bool heard = frame.heard && suits_its_reception(frame);
    const bool same = heard && epoch_ == frame.grant.epoch;
    if (!heard || (!same && epoch_ && unheard_frames_ < kEpochHoldFrames)) {
        ++unheard_frames_;
        return false;
    }
    if (!same) {
        start_afresh();
    }
    epoch_ = frame.grant.epoch;
    unheard_frames_ = 0;
    return true;
}

void FrameDetector::start_afresh()
{
    store_.clear();
    combiners_.clear();
    for (const ReceptionEntry& reception : reception_table()) {
        combiners_.push_back(reception.make(capacity_bytes_));
    }
}

void FrameDetector::decode(Combiner& combiner, Detection& detection)
{
    if (!job_.all_decoded()) {
        combiner.receive(job_);
    }
    for (auto rest = job_.attempts(); !rest.empty();) {
        const auto end = std::find_if(rest.begin() + 1, rest.end(), [](const Attempt& attempt) {
            return !attempt.allocation->bundled;
        });
        settle(combiner, {rest.begin(), end}, detection.outcomes);
        rest = {end, rest.end()};
    }
    combiner.follow_up(job_, detection);
    if (!job_.all_decoded()) {
        store_.trim();
    }
}

/// Stores what the frame has added, and gives the blocks that share an ACK their outcomes.
void FrameDetector::settle(Combiner& combiner, std::span<Attempt> bundle,
                           std::vector<Outcome>& outcomes)
{
    const bool ack = std::ranges::all_of(bundle, &Attempt::decoded);
    for (Attempt& attempt : bundle) {
        const Allocation& allocation = *attempt.allocation;
        Outcome& outcome = outcomes.emplace_back(std::move(attempt.outcome));
        outcome.process = allocation.process;
        outcome.sequence = allocation.sequence;
        outcome.layers = allocation.layers;
        outcome.ack = ack;
        outcome.bits_per_symbol = allocation.bits_per_symbol;
        outcome.bits_per_element = attempt.first_heard ? bits_per_element(allocation) : 0;
        combiner.keep(attempt, ack);
        if (ack && !std::exchange(attempt.entry->delivered, true)) {
            outcome.payload = attempt.payload;
        } else if (!attempt.decoded && job_.settings().keep_guesses) {
            outcome.guess = attempt.payload;
        }
    }
}

} // namespace gr::mimo_harq
