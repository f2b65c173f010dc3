// SPDX-License-Identifier: GPL-3.0-or-later
#include "combining/frame_job.h"

#include "combining/diagonal_interleaver.h"
#include "fec/space_time/packet_codec.h"
#include "mimo/own_detector.h"
#include "support/require.h"

#include <utility>

namespace gr::mimo_harq {
namespace {

std::unique_ptr<JointDetector> make_joint_detector(const DetectorSettings& settings)
{
    if (settings.make_own) {
        return std::make_unique<OwnDetector>(settings.make_own(), settings.antennas);
    }
    const DetectionMethod method = detection_method(settings.method);
    // What SIC leaves goes to soft cancellation.
    return (method.successive ? detection_method("mmse-pic") : method)
        .make(SearchLimits{settings.llr_clip, settings.node_budget}.checked());
}

} // namespace

FrameJob::FrameJob(const DetectorSettings& settings)
    : settings_(settings),
      method_(detection_method(settings.method)),
      joint_(make_joint_detector(settings))
{
    require_range("list_size", settings.list_size, 1, 1 << 16);
    require_range("passes", settings.passes, 1, 16);
    require_range("user", settings.user, 0, kMaxUsers - 1);
    require_range("iterations", settings.iterations, 1, kMaxIterations);
}

void FrameJob::open(const ReceivedFrame& frame, SoftStore& store, Taps taps)
{
    frame_ = &frame;
    store_ = &store;
    taps_ = taps;
    if (frame.grant.diagonal) {
        deinterleave_diagonally(frame.filter, deinterleaved_);
    }
    count_ = 0;
    last_loaded_ = nullptr;
    for (int index = 0; index < std::ssize(frame.grant.allocations); ++index) {
        const Allocation& allocation = frame.grant.allocations[index];
        if (allocation.user == settings_.user) {
            Attempt& attempt = attempts_.at(count_++);
            attempt.index = index;
            attempt.outcome = {};
            attempt.allocation = &allocation;
            attempt.first_heard = !store.holds(allocation);
            attempt.entry = &store.open(allocation);
            attempt.payload = attempt.entry->payload;
            attempt.decoded = !attempt.payload.empty();
        }
    }
}

void FrameJob::restore_layers(Manner manner)
{
    manner_ = manner;
    for (Attempt& attempt : attempts()) {
        attempt.cancelled = false;
    }
    separator_.begin(*frame_, filter());
}

bool FrameJob::detects_jointly() const
{
    return !method_.successive && (!method_.linear || settings_.make_own || settings_.passes > 1);
}

void FrameJob::load_stored(Attempt& attempt)
{
    // The buffer that was used last is still in the cache.
    if (Attempt* last = std::exchange(last_loaded_, &attempt);
        last != nullptr && last->decoded && !manner_.keeps_decoded) {
        std::swap(last->soft, attempt.soft);
    }
    if (attempt.entry->soft.payload_bytes() == 0 || !manner_.uses_store) {
        attempt.soft.reset_lazily(attempt.allocation->payload_bytes, attempt.allocation->code);
    } else {
        attempt.soft = attempt.entry->soft;
    }
}

void FrameJob::tap(Attempt& attempt, Equalised symbols, bool has_llrs)
{
    const int count = attempt.allocation->elements.count * attempt.allocation->layer_count();
    const int width = attempt.allocation->bits_per_symbol;
    Outcome& outcome = attempt.outcome;
    outcome.symbols.resize(taps_.symbols ? count : 0);
    for (int i = 0; taps_.symbols && i < count; ++i) {
        outcome.symbols[i] = symbols.value[i] / std::max(symbols.sinr[i], 1e-6F);
    }
    if (taps_.soft_bits && !has_llrs) {
        llr_.resize(width, count);
        demap_symbols(symbols, width, count, llr_.view());
    }
    outcome.soft_bits.resize(taps_.soft_bits ? count * width : 0);
    for (int i = 0; i < std::ssize(outcome.soft_bits); ++i) {
        outcome.soft_bits[i] = llr_[i % width][i / width];
    }
}

Equalised FrameJob::add_soft_bits(LayerSeparator& frame, const Grant& grant, int index,
                                  SoftBuffer& soft)
{
    const Allocation& allocation = grant.allocations[index];
    const Equalised symbols = frame.separate(index, method_.nulling);
    if (settings_.make_own) {
        frame.detect_jointly(*joint_, allocation.elements);
        frame.take_llrs(index, llr_);
        decoder_.combine(llr_.view(), transmission_of(grant, allocation), soft);
    } else {
        decoder_.combine(symbols, transmission_of(grant, allocation), soft);
    }
    return symbols;
}

void FrameJob::detect(Attempt& attempt)
{
    load_stored(attempt);
    const Equalised symbols = add_soft_bits(separator_, grant(), attempt.index, attempt.soft);
    tap(attempt, symbols, static_cast<bool>(settings_.make_own));
    if (settings_.keep_guesses) {
        attempt.outcome.combined_sinr =
            effective_sinr(symbols.sinr, attempt.allocation->elements.count);
    }
}

bool FrameJob::decode_jointly(Attempt& attempt, bool feed_back)
{
    const Transmission transmission = transmission_of(grant(), *attempt.allocation);
    load_stored(attempt);
    separator_.take_llrs(attempt.index, llr_, taps_.posterior);
    tap(attempt, taps_.symbols ? separator_.separate(attempt.index, Nulling::Mmse) : Equalised{},
        true);
    if (taps_.posterior) {
        separator_.take_llrs(attempt.index, llr_);
    }
    decoder_.combine(llr_.view(), transmission, attempt.soft);
    attempt.decoded = decoder_.decode(attempt.soft, settings_.iterations, attempt.payload,
                                      settings_.keep_guesses, feed_back ? &scratch_ : nullptr);
    if (feed_back && taps_.posterior) {
        attempt.outcome.soft_bits.clear();
    }
    if (feed_back && !attempt.decoded) {
        prior_.resize(llr_.rows(), llr_.length());
        TransportDecoder::feed_back(attempt.soft, scratch_, transmission, llr_.view(),
                                    prior_.view());
        separator_.set_prior(attempt.index, llr_.view(), prior_.view());
    }
    return attempt.decoded;
}

bool FrameJob::resume(SoftStore::Entry& entry, const SoftBuffer& soft,
                      std::vector<uint8_t>& payload)
{
    return !soft.hopeless() && decoder_.resume(soft, settings_.iterations, entry.prefix, payload);
}

bool FrameJob::decode(Attempt& attempt, bool guess)
{
    if (manner_.expects_failure && !guess) {
        attempt.decoded = resume(*attempt.entry, attempt.soft, attempt.payload);
        if (!attempt.decoded && settings_.keep_guesses) {
            decoder_.decode(attempt.soft, attempt.soft.hopeless() ? 1 : settings_.iterations,
                            attempt.payload, true);
        }
        return attempt.decoded;
    }
    attempt.decoded = decoder_.decode(attempt.soft, settings_.iterations, attempt.payload,
                                      guess || settings_.keep_guesses);
    return attempt.decoded;
}

bool FrameJob::decode_alone(Attempt& attempt)
{
    scratch_.reset_lazily(attempt.allocation->payload_bytes, attempt.allocation->code);
    add_soft_bits(separator_, grant(), attempt.index, scratch_);
    attempt.decoded = decoder_.decode(scratch_, settings_.iterations, attempt.payload, true);
    return attempt.decoded;
}

void FrameJob::decode_space_time(Attempt& attempt)
{
    if (attempt.decoded) {
        return;
    }
    auto& views = attempt.entry->views;
    if (!views || !manner_.uses_store) {
        views = std::make_unique<SpaceTimeViews>();
    }
    // It has no soft bits to store.
    attempt.soft = {};
    const Transmission transmission = transmission_of(grant(), *attempt.allocation);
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
