// SPDX-License-Identifier: GPL-3.0-or-later
#include "combining/layer_separator.h"

#include "mimo/mutual_information.h"

#include "support/vector_math.h"
#include "support/workers.h"

#include <numeric>

namespace gr::mimo_harq {
namespace {

/// A multiple of every vector's length, so that only the last piece overruns.
constexpr int kPieceElements = 2048;

template <class Work>
void for_each_piece(ElementRange range, Work work)
{
    in_pieces(range.count, kPieceElements,
              [&](int first, int end) { work(ElementRange{range.first + first, end - first}); });
}

/// E|value|^2 should be sinr^2 + sinr. What is more is noise that the SINR does not know of.
void discount_excess_noise(EqualisedRow& row, int count)
{
    double signal = 0;
    double noise = 0;
    for (const float sinr : std::span(row.sinr(), count)) {
        signal += sinr * sinr;
        noise += sinr;
    }
    const double measured = energy(row.value(), count) - signal;
    if (measured > noise) {
        const auto factor = static_cast<float>(noise / measured);
        scale(row.value(), factor, count, row.value());
        for (float& sinr : std::span(row.sinr(), count)) {
            sinr *= factor;
        }
    }
}

/// Shares the information of one layer's `elements` out among the code blocks that lie there.
void add_information(const Allocation& allocation, ElementRange elements, const float* sinr,
                     std::span<float> bits)
{
    const auto blocks = static_cast<int>(bits.size());
    for (int block = 0; block < blocks; ++block) {
        const SymbolRun run = symbols_of(block, blocks, allocation.elements.count);
        const int first = std::max(allocation.elements.first + run.first, elements.first);
        const int end = std::min(allocation.elements.first + run.first + run.count, elements.end());
        if (first < end) {
            bits[block] += mutual_information(allocation.bits_per_symbol,
                                              sinr + (first - elements.first), end - first);
        }
    }
}

} // namespace

void LayerSeparator::begin(const ReceivedFrame& received, const MatchedFilter& frame)
{
    const Grant& grant = received.grant;
    // Under the diagonal interleaver, a layer's channel changes with each element.
    data_aided_.begin(grant.diagonal ? nullptr : received.layout, received.estimation_error);
    grant_ = &grant;
    filter_.borrow(frame);
    segments_.clear();
    spoiled_ = has_priors_ = false;
    for (int first = 0; first < frame.elements(); first = segments_.back().elements.end()) {
        int end = frame.elements();
        LayerSet active = 0;
        std::array<int, kMaxLayers> bits_per_symbol{};
        for (const Allocation& allocation : grant.allocations) {
            for (const int edge : {allocation.elements.first, allocation.elements.end()}) {
                end = edge > first ? std::min(end, edge) : end;
            }
            for (int layer = 0; layer < grant.layers; ++layer) {
                if (allocation.covers(layer, first)) {
                    active |= 1U << layer;
                    bits_per_symbol[layer] = allocation.bits_per_symbol;
                }
            }
        }
        segments_.push_back({{first, end - first}, active, bits_per_symbol});
    }
    for (const Allocation& allocation : grant.allocations) {
        for (int layer = 0; allocation.power_steps != 0 && layer < grant.layers; ++layer) {
            if (allocation.covers(layer, allocation.elements.first)) {
                filter_.scale_layer(layer, allocation.elements, allocation.gain());
            }
        }
    }
}

void LayerSeparator::equalise_layer(int layer, LayerSet interferers, Nulling nulling,
                                    ElementRange range, int origin)
{
    if (filter_.shared_runs() == nullptr) {
        for_each_piece(range, [&](ElementRange piece) {
            equalise(filter_, layer, interferers, nulling, piece, layer_, piece.first - origin);
        });
        return;
    }
    shared_.design(filter_, layer, interferers, nulling);
    for_each_piece(range, [&](ElementRange piece) {
        shared_.apply(filter_, piece, layer_, piece.first - origin);
    });
}

Equalised LayerSeparator::separate(int index, Nulling nulling)
{
    const Allocation& allocation = grant_->allocations[index];
    const int count = allocation.layer_count();
    layer_.resize(allocation.elements.count);
    merged_.resize(count > 1 ? count * allocation.elements.count : 0);
    for (int layer = 0; layer < grant_->layers; ++layer) {
        if (!allocation.covers(layer, allocation.elements.first)) {
            continue;
        }
        for (const Segment& segment : segments_) {
            if (allocation.covers(layer, segment.elements.first)) {
                equalise_layer(layer, segment.active, nulling, segment.elements,
                               allocation.elements.first);
            }
        }
        if (spoiled_) {
            discount_excess_noise(layer_, allocation.elements.count);
        }
        const int rank = rank_in(allocation.layers, layer);
        for (int element = 0; count > 1 && element < allocation.elements.count; ++element) {
            merged_.value().set(element * count + rank, layer_.value()[element]);
            merged_.sinr()[element * count + rank] = layer_.sinr()[element];
        }
    }
    return count > 1 ? merged_.view() : layer_.view();
}

void LayerSeparator::take_over(LayerSeparator& other, const Grant& grant)
{
    grant_ = &grant;
    spoiled_ = has_priors_ = false;
    std::swap(filter_, other.filter_);
    filter_.own_gram();
    std::swap(segments_, other.segments_);
    std::swap(data_aided_, other.data_aided_);
}

std::vector<float> LayerSeparator::promised_bits(int index, int code_blocks, Nulling nulling)
{
    const Allocation& allocation = grant_->allocations[index];
    layer_.resize(allocation.elements.count);
    std::vector<float> bits(code_blocks);
    for (const Segment& segment : segments_) {
        LayerSet interferers = segment.active;
        for (const Allocation& earlier : std::span(grant_->allocations).first(index)) {
            const bool here =
                earlier.covers(std::countr_zero(earlier.layers), segment.elements.first);
            interferers &= here ? ~earlier.layers : ~0U;
        }
        for (int layer = 0; layer < grant_->layers; ++layer) {
            if (allocation.covers(layer, segment.elements.first)) {
                equalise_layer(layer, interferers, nulling, segment.elements,
                               segment.elements.first);
                add_information(allocation, segment.elements, layer_.sinr(), bits);
            }
        }
    }
    if (grant_->shape.is_lean()) {
        // The code blocks are interleaved, so they fare alike.
        std::ranges::fill(bits,
                          std::reduce(bits.begin(), bits.end()) / static_cast<float>(code_blocks));
    }
    return bits;
}

void LayerSeparator::detect_jointly(JointDetector& detector, ElementRange within)
{
    filter_.unshare_gram();
    for (int layer = 0; layer < grant_->layers; ++layer) {
        llr_[layer].resize(kMaxBitsPerSymbol, filter_.elements());
    }
    for (const Segment& segment : segments_) {
        if (segment.active != 0 && segment.elements.overlaps(within)) {
            detector.detect({filter_, segment.elements, segment.active, segment.bits_per_symbol,
                             llr_, has_priors_ ? &prior_ : nullptr,
                             has_priors_ ? &belief_ : nullptr});
        }
    }
}

template <class Visitor>
void LayerSeparator::for_each_symbol(const Allocation& allocation, Visitor visit) const
{
    const int count = allocation.layer_count();
    for (int layer = 0; layer < grant_->layers; ++layer) {
        const int rank = rank_in(allocation.layers, layer);
        for (int bit = 0; allocation.covers(layer, allocation.elements.first) &&
                          bit < allocation.bits_per_symbol;
             ++bit) {
            for (int i = 0; i < allocation.elements.count; ++i) {
                visit(layer, bit, allocation.elements.first + i, i * count + rank);
            }
        }
    }
}

void LayerSeparator::take_llrs(int index, Rows<float>& llr, bool with_prior) const
{
    const Allocation& allocation = grant_->allocations[index];
    llr.resize(allocation.bits_per_symbol, allocation.elements.count * allocation.layer_count());
    for_each_symbol(allocation, [&](int layer, int bit, int element, int symbol) {
        llr[bit][symbol] = llr_[layer][bit][element] +
                           (with_prior && has_priors_ ? prior_[layer][bit][element] : 0);
    });
}

void LayerSeparator::set_prior(int index, ConstLlrs llr, ConstLlrs prior)
{
    for (int layer = 0; !has_priors_ && layer < grant_->layers; ++layer) {
        for (Rows<float>* rows : {&prior_[layer], &belief_[layer]}) {
            rows->resize(kMaxBitsPerSymbol, filter_.elements());
            rows->clear();
        }
    }
    has_priors_ = true;
    for_each_symbol(grant_->allocations[index], [&](int layer, int bit, int element, int symbol) {
        prior_[layer][bit][element] = prior[bit][symbol];
        belief_[layer][bit][element] = prior[bit][symbol] + llr[bit][symbol];
    });
}

void LayerSeparator::cancel(int index, const AllocationEncoder& symbols, bool certain)
{
    spoiled_ = spoiled_ || !certain;
    const Allocation& allocation = grant_->allocations[index];
    for (int layer = 0; layer < grant_->layers; ++layer) {
        if (!allocation.covers(layer, allocation.elements.first)) {
            continue;
        }
        LayerSet others = 0;
        for (Segment& segment : segments_) {
            if (allocation.covers(layer, segment.elements.first)) {
                segment.active &= ~(1U << layer);
                others |= segment.active;
            }
        }
        for_each_piece(allocation.elements, [&](ElementRange piece) {
            filter_.cancel(layer, others, piece,
                           symbols.symbols(layer) + (piece.first - allocation.elements.first));
        });
        if (certain) {
            data_aided_.refine(filter_, others & ~allocation.layers, allocation.elements,
                               symbols.symbols(layer), allocation.gain());
        }
    }
}

} // namespace gr::mimo_harq
