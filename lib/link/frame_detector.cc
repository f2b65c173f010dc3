// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_detector.h"

#include "support/require.h"

#include <bit>

namespace gr::mimo_harq {

FrameDetector::FrameDetector(const DetectorSettings& settings)
    : settings_(settings),
      method_(detection_method(settings.method)),
      store_(settings.soft_store_bytes)
{
    require_range("user", settings.user, 0, kMaxUsers - 1);
    require_range("iterations", settings.iterations, 1, kMaxTurboIterations);
}

Detection FrameDetector::detect(const ReceivedFrame& frame)
{
    if (!frame.heard) {
        return {};
    }
    const Grant& grant = frame.grant;
    Detection detection{true,
                        grant.frame,
                        grant.epoch,
                        frame.snr_db,
                        frame.cfo_subcarriers,
                        frame.sfo_ppm,
                        quality_.post_sinr_db(frame.observation, method_),
                        {}};
    store_.enter_epoch(grant.epoch);
    int missing = 0;
    for (int index = 0; index < std::ssize(grant.allocations); ++index) {
        const Allocation& allocation = grant.allocations[index];
        if (allocation.user == settings_.user) {
            Attempt& attempt = attempts_[detection.outcomes.size()];
            attempt.index = index;
            attempt.entry = &store_.open(allocation);
            attempt.cancelled_before = -1;
            const bool known = !attempt.entry->payload.empty();
            detection.outcomes.push_back({allocation.process,
                                          allocation.sequence,
                                          std::countr_zero(allocation.layers),
                                          known,
                                          {}});
            missing += known ? 0 : 1;
        }
    }
    if (missing == 0) {
        return detection;
    }

    const std::size_t count = detection.outcomes.size();
    separator_.begin(grant, frame.observation);
    cancelled_ = 0;
    for (std::size_t i = 0; i < count; ++i) {
        if (detection.outcomes[i].decoded) {
            cancel(grant, attempts_[i]);
        }
    }
    // Round and round, until every failed block has been tried since the last cancellation.
    for (std::size_t i = 0; missing > 0; i = (i + 1) % count) {
        Outcome& outcome = detection.outcomes[i];
        if (outcome.decoded) {
            continue;
        }
        if (attempts_[i].cancelled_before == cancelled_) {
            break;
        }
        outcome.decoded = decode(grant, attempts_[i]);
        if (outcome.decoded) {
            outcome.payload = attempts_[i].entry->payload;
            if (--missing > 0) {
                cancel(grant, attempts_[i]);
            }
        }
    }
    for (std::size_t i = 0; i < count; ++i) {
        if (!detection.outcomes[i].decoded) {
            std::swap(attempts_[i].entry->soft, attempts_[i].soft);
        }
    }
    if (missing > 0) {
        store_.trim();
    }
    return detection;
}

bool FrameDetector::decode(const Grant& grant, Attempt& attempt)
{
    const Allocation& allocation = grant.allocations[attempt.index];
    SoftStore::Entry& entry = *attempt.entry;
    attempt.cancelled_before = cancelled_;
    if (entry.soft.payload_bytes() == 0) {
        attempt.soft.reset(allocation.payload_bytes);
    } else {
        attempt.soft = entry.soft;
    }
    decoder_.combine(separator_.separate(attempt.index, method_.nulling),
                     grant.transmission(allocation), attempt.soft);
    if (!decoder_.decode(attempt.soft, settings_.iterations, payload_)) {
        return false;
    }
    entry.payload = payload_;
    entry.soft = {};
    return true;
}

void FrameDetector::cancel(const Grant& grant, const Attempt& attempt)
{
    if (method_.successive) {
        replica_.encode(grant, grant.allocations[attempt.index], attempt.entry->payload);
        separator_.cancel(attempt.index, replica_);
        ++cancelled_;
    }
}

} // namespace gr::mimo_harq
