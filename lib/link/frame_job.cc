// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_job.h"

#include "support/require.h"

namespace gr::mimo_harq {
namespace {

std::vector<Sample> view_of(Equalised symbols, int count)
{
    std::vector<Sample> points(256);
    for (int64_t i = 0; i < std::ssize(points); ++i) {
        const int64_t index = i * count / std::ssize(points);
        points[i] = symbols.value[index] / std::max(symbols.sinr[index], 1e-6F);
    }
    return points;
}

} // namespace

FrameJob::FrameJob(const DetectorSettings& settings)
    : settings_(settings), method_(detection_method(settings.method))
{
    require_range("user", settings.user, 0, kMaxUsers - 1);
    require_range("iterations", settings.iterations, 1, kMaxTurboIterations);
}

void FrameJob::open(const ReceivedFrame& frame, SoftStore& store)
{
    frame_ = &frame;
    count_ = 0;
    for (int index = 0; index < std::ssize(frame.grant.allocations); ++index) {
        const Allocation& allocation = frame.grant.allocations[index];
        if (allocation.user == settings_.user) {
            Attempt& attempt = attempts_.at(count_++);
            attempt.index = index;
            attempt.constellation.clear();
            attempt.allocation = &allocation;
            attempt.entry = &store.open(allocation);
            attempt.payload = attempt.entry->payload;
            attempt.decoded = !attempt.payload.empty();
        }
    }
}

Equalised FrameJob::detect(Attempt& attempt)
{
    if (attempt.entry->soft.payload_bytes() == 0) {
        attempt.soft.reset(attempt.allocation->payload_bytes);
    } else {
        attempt.soft = attempt.entry->soft;
    }
    const Equalised symbols = separator_.separate(attempt.index, method_.nulling);
    decoder_.combine(symbols, grant().transmission(*attempt.allocation), attempt.soft);
    if (grant().frame % kViewedFrames == 0) {
        attempt.constellation = view_of(symbols, grant().transmission(*attempt.allocation).symbols);
    }
    return symbols;
}

bool FrameJob::decode(Attempt& attempt, bool guess)
{
    attempt.decoded = decoder_.decode(attempt.soft, settings_.iterations, attempt.payload,
                                      guess || settings_.keep_guesses);
    return attempt.decoded;
}

bool FrameJob::decode_alone(Attempt& attempt, Equalised symbols)
{
    alone_.reset(attempt.allocation->payload_bytes);
    decoder_.combine(symbols, grant().transmission(*attempt.allocation), alone_);
    attempt.decoded = decoder_.decode(alone_, settings_.iterations, attempt.payload, true);
    return attempt.decoded;
}

void FrameJob::cancel(const Attempt& attempt, bool certain)
{
    replica_.encode(grant(), *attempt.allocation, attempt.payload);
    separator_.cancel(attempt.index, replica_, certain);
}

} // namespace gr::mimo_harq
