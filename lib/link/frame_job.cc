// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_job.h"

#include "link/diagonal_interleaver.h"
#include "space_time/packet_codec.h"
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
    : settings_(settings),
      method_(detection_method(settings.method)),
      // What SIC leaves goes to soft cancellation.
      joint_(method_.successive ? detection_method("mmse-pic") : method_,
             {settings.llr_clip, settings.node_budget})
{
    require_range("list_size", settings.list_size, 1, 1 << 16);
    require_range("passes", settings.passes, 1, 16);
    require_range("user", settings.user, 0, kMaxUsers - 1);
    require_range("iterations", settings.iterations, 1, kMaxTurboIterations);
}

void FrameJob::open(const ReceivedFrame& frame, SoftStore& store, SymbolStore& symbols)
{
    frame_ = &frame;
    symbols_ = &symbols;
    if (frame.grant.diagonal) {
        deinterleave_diagonally(frame.filter, deinterleaved_);
    }
    count_ = 0;
    for (int index = 0; index < std::ssize(frame.grant.allocations); ++index) {
        const Allocation& allocation = frame.grant.allocations[index];
        if (allocation.user == settings_.user) {
            Attempt& attempt = attempts_.at(count_++);
            attempt.index = index;
            attempt.constellation.clear();
            attempt.allocation = &allocation;
            attempt.first_heard = !store.holds(allocation);
            attempt.entry = &store.open(allocation);
            attempt.payload = attempt.entry->payload;
            attempt.decoded = !attempt.payload.empty();
        }
    }
}

void FrameJob::restore_layers()
{
    for (Attempt& attempt : attempts()) {
        attempt.cancelled = false;
    }
    separator_.begin(grant(), filter());
    if (grant().reception == Reception::Symbols) {
        separator_.filter().own_gram();
        symbols_->add_to(grant(), separator_.filter());
    }
}

void FrameJob::load_stored(Attempt& attempt) const
{
    if (attempt.entry->soft.payload_bytes() == 0 || grant().reception == Reception::Alone) {
        attempt.soft.reset(attempt.allocation->payload_bytes, attempt.allocation->code);
    } else {
        attempt.soft = attempt.entry->soft;
    }
}

void FrameJob::view(Attempt& attempt, Equalised symbols) const
{
    attempt.constellation = view_of(symbols, grant().transmission(*attempt.allocation).symbols);
}

LayerSet FrameJob::failed_layers()
{
    LayerSet failed = 0;
    for (const Attempt& attempt : attempts()) {
        failed |= attempt.decoded ? 0 : attempt.allocation->layers;
    }
    return failed;
}

Equalised FrameJob::detect(Attempt& attempt)
{
    load_stored(attempt);
    const Equalised symbols = separator_.separate(attempt.index, method_.nulling);
    decoder_.combine(symbols, grant().transmission(*attempt.allocation), attempt.soft);
    if (grant().frame % kViewedFrames == 0) {
        view(attempt, symbols);
    }
    if (settings_.keep_guesses) {
        attempt.combined_sinr = effective_sinr(symbols.sinr, attempt.allocation->elements.count);
    }
    return symbols;
}

bool FrameJob::decode_jointly(Attempt& attempt, bool feed_back)
{
    const Transmission transmission = grant().transmission(*attempt.allocation);
    if (grant().frame % kViewedFrames == 0) {
        view(attempt, separator_.separate(attempt.index, Nulling::Mmse));
    }
    load_stored(attempt);
    separator_.take_llrs(attempt.index, llr_);
    decoder_.combine(llr_.view(), transmission, attempt.soft);
    attempt.decoded = decoder_.decode(attempt.soft, settings_.iterations, attempt.payload,
                                      settings_.keep_guesses, feed_back ? &scratch_ : nullptr);
    if (feed_back && !attempt.decoded) {
        prior_.resize(llr_.rows(), llr_.length());
        TransportDecoder::feed_back(attempt.soft, scratch_, transmission, llr_.view(),
                                    prior_.view());
        separator_.set_prior(attempt.index, llr_.view(), prior_.view());
    }
    return attempt.decoded;
}

bool FrameJob::decode(Attempt& attempt, bool guess)
{
    // Most blocks fail at first under this reception, and a failure takes every iteration.
    if (grant().reception == Reception::Deferred && !guess) {
        const bool hopeless = attempt.soft.hopeless();
        attempt.decoded = !hopeless && decoder_.resume(attempt.soft, settings_.iterations,
                                                       attempt.entry->prefix, attempt.payload);
        if (!attempt.decoded && settings_.keep_guesses) {
            decoder_.decode(attempt.soft, hopeless ? 1 : settings_.iterations, attempt.payload,
                            true);
        }
        return attempt.decoded;
    }
    attempt.decoded = decoder_.decode(attempt.soft, settings_.iterations, attempt.payload,
                                      guess || settings_.keep_guesses);
    return attempt.decoded;
}

bool FrameJob::decode_alone(Attempt& attempt, Equalised symbols)
{
    scratch_.reset(attempt.allocation->payload_bytes, attempt.allocation->code);
    decoder_.combine(symbols, grant().transmission(*attempt.allocation), scratch_);
    attempt.decoded = decoder_.decode(scratch_, settings_.iterations, attempt.payload, true);
    return attempt.decoded;
}

void FrameJob::decode_space_time(Attempt& attempt)
{
    if (attempt.decoded) {
        return;
    }
    auto& views = attempt.entry->views;
    if (!views || grant().reception == Reception::Alone) {
        views = std::make_unique<SpaceTimeViews>();
    }
    const Transmission transmission = grant().transmission(*attempt.allocation);
    add_view(separator_.filter(), attempt.allocation->elements, transmission, *views);
    attempt.payload.resize(attempt.allocation->payload_bytes);
    attempt.decoded = mimo_harq::decode_space_time(space_time_, *views, transmission,
                                                   settings_.list_size, attempt.payload);
}

void FrameJob::cancel(Attempt& attempt, bool certain)
{
    attempt.cancelled = true;
    replica_.encode(grant(), *attempt.allocation, attempt.payload);
    separator_.cancel(attempt.index, replica_, certain);
}

} // namespace gr::mimo_harq
