// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_detector.h"

#include "link/cancellation.h"

#include <bit>
#include <utility>

namespace gr::mimo_harq {

FrameDetector::FrameDetector(const DetectorSettings& settings)
    : store_(settings.soft_store_bytes), job_(settings)
{
}

Detection FrameDetector::detect(const ReceivedFrame& frame)
{
    Detection detection;
    if (!frame.heard) {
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
    LayerQuality quality = quality_.measure(grant, frame.observation, job_.method());
    detection.post_sinr_db = std::move(quality.post_sinr_db);
    if ((grant.requests & kBestOrder) != 0) {
        detection.layer_order = std::move(quality.order);
    }

    store_.enter_epoch(grant.epoch);
    job_.open(frame, store_);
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
    if (!all_decoded()) {
        store_.trim();
    }
    return detection;
}

bool FrameDetector::all_decoded()
{
    return std::ranges::all_of(job_.attempts(), &Attempt::decoded);
}

void FrameDetector::receive()
{
    switch (job_.grant().reception) {
    case Reception::Independent:
        job_.settings().cancel_errors ? cancel_regardless(job_) : cancel_what_decodes(job_);
        break;
    case Reception::Compound:
        cancel_before_combining(job_);
        break;
    case Reception::CompoundRecancelled:
        cancel_before_combining(job_);
        if (!all_decoded()) {
            cancel_regardless(job_);
        }
        break;
    }
}

/// Stores what the frame has added, and gives the blocks that share an ACK their outcomes.
void FrameDetector::settle(std::span<Attempt> bundle, std::vector<Outcome>& outcomes)
{
    const bool ack = std::ranges::all_of(bundle, &Attempt::decoded);
    // Under one CRC for all, a receiver could not know that a part was right.
    const bool parts_are_checked = job_.grant().reception == Reception::Independent;
    for (Attempt& attempt : bundle) {
        const Allocation& allocation = *attempt.allocation;
        SoftStore::Entry& entry = *attempt.entry;
        Outcome outcome{
            allocation.process,
            allocation.sequence,
            std::countr_zero(allocation.layers),
            ack,
            {},
            {},
            8.0F * static_cast<float>(allocation.payload_bytes) /
                static_cast<float>(allocation.elements.count * allocation.layer_count()),
            std::move(attempt.constellation)};
        if (attempt.decoded && (ack || parts_are_checked)) {
            entry.payload = attempt.payload;
            entry.soft = {};
        } else if (entry.payload.empty()) {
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
