// SPDX-License-Identifier: GPL-3.0-or-later
#include "mimo/near_ml.h"

#include "support/simd_config.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "mimo/near_ml.cc"
#include <hwy/foreach_target.h>

#include "support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::mimo_harq::HWY_NAMESPACE {
namespace {

/// The cost of x is x^T a x - 2 b^T x plus a penalty for each label, with a = Re(G) + I.
struct Quadratic {
    Floats a[kMaxDimensions][kMaxDimensions]; ///< the lower triangle
    Floats b[kMaxDimensions];
};

class LaneSearch {
public:
    explicit LaneSearch(const DetectionTask& task)
        : task_(task),
          dimensions_(dimensions_of(task)),
          count_(static_cast<int>(dimensions_.size()))
    {
    }

    void detect(int element)
    {
        load_problem(element);
        for (int root = 0; root < count_;) {
            const int axes = task_.bits_per_symbol[dimensions_[root].layer] == 1 ? 1 : 2;
            root += axes;
            factorise(root);
            enumerate(axes);
        }
        write_llrs(element);
    }

private:
    void load_problem(int element)
    {
        const MatchedFilter& filter = task_.filter;
        for (int i = 0; i < count_; ++i) {
            const Dimension& own = dimensions_[i];
            problem_.b[i] =
                mul(load(filter.output(own.layer) + element), splat(std::conj(own.direction))).re;
            problem_.a[i][i] = hn::Add(load(filter.diagonal(own.layer) + element), splat(1.0F));
            for (int j = 0; j < i; ++j) {
                const Dimension& other = dimensions_[j];
                const Complexes turn = splat(std::conj(own.direction) * other.direction);
                problem_.a[i][j] =
                    other.layer == own.layer
                        ? zeros()
                        : mul(load(filter.below(own.layer, other.layer) + element), turn).re;
            }
            for (int label = 0; label < own.labels(); ++label) {
                penalty_[i][label] = splat(-own.levels[label] * own.levels[label]);
                best_[i][label] = splat(3e38F);
                for (int bit = 0; task_.prior != nullptr && bit < own.bits; ++bit) {
                    if (own.bit_of(label, bit) == 1) {
                        penalty_[i][label] =
                            hn::Sub(penalty_[i][label], prior_of(own, bit, element));
                    }
                }
            }
        }
    }

    Floats prior_of(const Dimension& dimension, int bit, int element) const
    {
        return task_.prior != nullptr
                   ? load_prior((*task_.prior)[dimension.layer][dimension.plane(bit)] + element)
                   : zeros();
    }

    /// L D L^T with the dimensions taken in a circle from `first`, so that those before it come
    /// last. a then holds D and L, and b each level's centre. The costs of all orders agree.
    void factorise(int first)
    {
        for (int p = 0; p < count_; ++p) {
            order_[p] = (first + p) % count_;
            tree_.b[p] = problem_.b[order_[p]];
            for (int q = 0; q <= p; ++q) {
                tree_.a[p][q] =
                    problem_.a[std::max(order_[p], order_[q])][std::min(order_[p], order_[q])];
            }
        }
        for (int p = 0; p < count_; ++p) {
            const Floats inverse = hn::Div(splat(1.0F), tree_.a[p][p]);
            for (int q = count_ - 1; q > p; --q) {
                const Floats factor = hn::Mul(tree_.a[q][p], inverse);
                tree_.b[q] = hn::NegMulAdd(factor, tree_.b[p], tree_.b[q]);
                for (int r = p + 1; r <= q; ++r) {
                    tree_.a[q][r] = hn::NegMulAdd(factor, tree_.a[r][p], tree_.a[q][r]);
                }
                tree_.a[q][p] = factor;
            }
            tree_.b[p] = hn::Mul(tree_.b[p], inverse);
        }
    }

    /// Candidates go in pairs, which hides the latency of their chains of decisions.
    static constexpr int kPair = 2;

    struct Candidates {
        Floats cost[kPair];
        Floats value[kMaxDimensions][kPair];
    };

    void enumerate(int root_axes)
    {
        const int bits = dimensions_[order_[count_ - 1]].bits;
        for (int point = 0; point < 1 << (root_axes * bits); point += kPair) {
            Candidates pair;
            pair.cost[0] = pair.cost[1] = zeros();
            for (int p = count_ - 1; p >= 0; --p) {
                Floats centre[kPair] = {tree_.b[p], tree_.b[p]};
                for (int q = count_ - 1; q > p; --q) {
                    centre[0] = hn::NegMulAdd(tree_.a[q][p], pair.value[q][0], centre[0]);
                    centre[1] = hn::NegMulAdd(tree_.a[q][p], pair.value[q][1], centre[1]);
                }
                const int axis = count_ - 1 - p;
                for (int k = 0; k < kPair; ++k) {
                    const int forced = (point + k) >> (axis * bits) & ((1 << bits) - 1);
                    const int from = axis < root_axes ? forced : 0;
                    choose(p, from, axis < root_axes ? forced + 1 : dimensions_[order_[p]].labels(),
                           centre[k], pair.cost[k], pair.value[p][k]);
                }
            }
            record(pair);
        }
    }

    HWY_INLINE void choose(int p, int first_label, int end_label, Floats centre, Floats& cost,
                           Floats& value) const
    {
        const int d = order_[p];
        Floats least = splat(3e38F);
        Floats chosen = zeros();
        for (int label = first_label; label < end_label; ++label) {
            const Floats level = splat(dimensions_[d].levels[label]);
            const Floats miss = hn::Sub(level, centre);
            const Floats own = hn::MulAdd(hn::Mul(miss, miss), tree_.a[p][p], penalty_[d][label]);
            chosen = hn::IfThenElse(hn::Lt(own, least), level, chosen);
            least = hn::Min(own, least);
        }
        cost = hn::Add(cost, least);
        value = chosen;
    }

    HWY_INLINE void record(const Candidates& pair)
    {
        for (int p = 0; p < count_; ++p) {
            const int d = order_[p];
            for (int label = 0; label < dimensions_[d].labels(); ++label) {
                const Floats level = splat(dimensions_[d].levels[label]);
                Floats best = best_[d][label];
                for (int k = 0; k < kPair; ++k) {
                    best = hn::IfThenElse(hn::Eq(pair.value[p][k], level),
                                          hn::Min(best, pair.cost[k]), best);
                }
                best_[d][label] = best;
            }
        }
    }

    void write_llrs(int element) const
    {
        for (int d = 0; d < count_; ++d) {
            const Dimension& own = dimensions_[d];
            const auto heard =
                hn::And(hn::Gt(load(task_.filter.diagonal(own.layer) + element), zeros()),
                        hn::IsFinite(tree_.b[count_ - 1]));
            for (int bit = 0; bit < own.bits; ++bit) {
                Floats least[2] = {splat(3e38F), splat(3e38F)};
                for (int label = 0; label < own.labels(); ++label) {
                    least[own.bit_of(label, bit)] =
                        hn::Min(least[own.bit_of(label, bit)], best_[d][label]);
                }
                const Floats extrinsic =
                    hn::Sub(hn::Sub(least[0], least[1]), prior_of(own, bit, element));
                store(hn::IfThenElseZero(heard, finite_or_zero(extrinsic)),
                      task_.llr[own.layer][own.plane(bit)] + element);
            }
        }
    }

    Quadratic problem_;
    Quadratic tree_;
    Floats penalty_[kMaxDimensions][kMaxAxisLevels];
    Floats best_[kMaxDimensions][kMaxAxisLevels]; ///< the least cost of a candidate with each label
    const DetectionTask& task_;
    std::vector<Dimension> dimensions_;
    int count_;
    std::array<int, kMaxDimensions> order_{};
};

} // namespace

void search_near_ml_lanes(const DetectionTask& task)
{
    LaneSearch search(task);
    for (int element = task.range.first; element < task.range.end(); element += kLanes) {
        search.detect(element);
    }
}

} // namespace gr::mimo_harq::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::mimo_harq {

HWY_EXPORT(search_near_ml_lanes);

void search_near_ml(const DetectionTask& task) { HWY_DYNAMIC_DISPATCH(search_near_ml_lanes)(task); }

} // namespace gr::mimo_harq
#endif
