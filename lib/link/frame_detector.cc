// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_detector.h"

#include "link/cancellation.h"

#include <bit>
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

} // namespace

FrameDetector::FrameDetector(const DetectorSettings& settings)
    : store_(settings.soft_store_bytes),
      symbols_(settings.soft_store_bytes),
      archive_(settings.soft_store_bytes),
      job_(settings)
{
}

Detection FrameDetector::detect(const ReceivedFrame& frame)
{
    Detection detection;
    detection.passed_over = frame.passed_over;
    detection.backlog = frame.backlog;
    if (!follows(frame)) {
        return detection;
    }
    const Grant& grant = frame.grant;
    detection.heard = true;
    detection.frame = grant.frame;
    detection.epoch = grant.epoch;
    detection.sounding = frame.sounding;
    detection.snr_db = frame.snr_db;
    detection.cfo_subcarriers = frame.cfo_subcarriers;
    detection.sfo_ppm = frame.sfo_ppm;
    detection.requests = grant.requests;
    job_.open(frame, store_, symbols_);
    LayerQuality quality = quality_.measure(grant, job_.filter(), job_.method());
    detection.linear_sinr_db = std::move(quality.linear_sinr_db);
    detection.alone_sinr_db = std::move(quality.alone_sinr_db);
    detection.post_sinr_db = std::move(quality.post_sinr_db);
    if ((grant.requests & kBestOrder) != 0) {
        detection.layer_order = std::move(quality.order);
    }

    if (!all_decoded()) {
        receive();
    }
    for (auto rest = job_.attempts(); !rest.empty();) {
        const auto end = std::find_if(rest.begin() + 1, rest.end(), [](const Attempt& attempt) {
            return !attempt.allocation->bundled;
        });
        settle({rest.begin(), end}, detection.outcomes);
        rest = {end, rest.end()};
    }
    if (grant.reception == Reception::Deferred) {
        revisit(detection);
    }
    if (!all_decoded()) {
        store_.trim();
    }
    return detection;
}

/// A frame of another epoch is a neighbour's while the transmitter that was followed is still
/// heard. Once that has long been silent, it is that transmitter's, started afresh.
bool FrameDetector::follows(const ReceivedFrame& frame)
{
    unheard_frames_ += frame.passed_over;
    const bool same = frame.heard && epoch_ == frame.grant.epoch;
    if (!frame.heard || (!same && epoch_ && unheard_frames_ < kEpochHoldFrames)) {
        ++unheard_frames_;
        return false;
    }
    if (!same) {
        store_.clear();
        symbols_.clear();
        archive_.clear();
    }
    epoch_ = frame.grant.epoch;
    unheard_frames_ = 0;
    return true;
}

bool FrameDetector::all_decoded()
{
    return std::ranges::all_of(job_.attempts(), &Attempt::decoded);
}

void FrameDetector::receive()
{
    const Reception reception = job_.grant().reception;
    const DetectionMethod method = job_.method();
    const int passes = job_.settings().passes;
    const bool keeps_symbols = reception == Reception::Symbols || reception == Reception::Deferred;
    job_.restore_layers();
    if (is_space_time(job_.grant().allocations.front().code)) {
        for (Attempt& attempt : job_.attempts()) {
            job_.decode_space_time(attempt);
        }
    } else if (!method.successive && (method.search != Search::None || passes > 1)) {
        iterate(job_, passes);
    } else if (reception == Reception::Compound || reception == Reception::CompoundRecancelled) {
        cancel_before_combining(job_);
        if (reception == Reception::CompoundRecancelled && !all_decoded()) {
            job_.restore_layers();
            cancel_regardless(job_);
        }
    } else if (job_.settings().cancel_errors && !keeps_symbols) {
        cancel_regardless(job_);
    } else {
        cancel_what_decodes(job_);
        // Soft cancellation has no prior in its first pass, so that one only repeats SIC's last
        // try.
        iterate(job_, passes > 1 ? passes : 0);
    }
    if (keeps_symbols && !all_decoded()) {
        cancel_known(job_);
    }
    if (reception == Reception::Symbols) {
        job_.keep_symbols();
    }
}

void FrameDetector::revisit(Detection& detection)
{
    archive_.keep(job_);
    for (const int process : archive_.revisit(store_, job_.settings(), job_.method().nulling)) {
        SoftStore::Entry& entry = store_[process];
        entry.delivered = true;
        const auto outcome = std::ranges::find(detection.outcomes, process, &Outcome::process);
        if (outcome == detection.outcomes.end()) {
            detection.late_blocks.push_back({process, entry.payload});
        } else {
            outcome->ack = true;
            outcome->payload = entry.payload;
            outcome->guess.clear();
        }
    }
    for (Outcome& outcome : detection.outcomes) {
        if (!outcome.ack) {
            outcome.information = archive_.promised_bits(outcome.process) /
                                  static_cast<float>(8 * store_[outcome.process].payload_bytes);
        }
    }
}

/// Stores what the frame has added, and gives the blocks that share an ACK their outcomes.
void FrameDetector::settle(std::span<Attempt> bundle, std::vector<Outcome>& outcomes)
{
    const bool ack = std::ranges::all_of(bundle, &Attempt::decoded);
    // Under one CRC for all, a receiver could not know that a part was right.
    const Reception reception = job_.grant().reception;
    const bool parts_are_checked =
        reception != Reception::Compound && reception != Reception::CompoundRecancelled;
    const bool keeps_soft_bits = reception != Reception::Symbols && reception != Reception::Alone;
    for (Attempt& attempt : bundle) {
        const Allocation& allocation = *attempt.allocation;
        SoftStore::Entry& entry = *attempt.entry;
        Outcome outcome{allocation.process,
                        allocation.sequence,
                        std::countr_zero(allocation.layers),
                        ack,
                        {},
                        {},
                        attempt.first_heard ? bits_per_element(allocation) : 0,
                        std::move(attempt.constellation),
                        attempt.combined_sinr};
        if (attempt.decoded && (ack || parts_are_checked)) {
            entry.payload = attempt.payload;
            entry.forget_soft();
        } else if (entry.payload.empty() && keeps_soft_bits && !is_space_time(allocation.code)) {
            std::swap(entry.soft, attempt.soft);
        }
        if (ack && !std::exchange(entry.delivered, true)) {
            outcome.payload = attempt.payload;
        } else if (!attempt.decoded && job_.settings().keep_guesses) {
            outcome.guess = attempt.payload;
        }
        outcomes.push_back(std::move(outcome));
    }
}

} // namespace gr::mimo_harq
