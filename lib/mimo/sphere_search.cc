// SPDX-License-Identifier: GPL-3.0-or-later
#include "mimo/sphere_search.h"

#include <cmath>
#include <span>
#include <utility>

namespace gr::mimo_harq {
namespace {

constexpr float kUnreached = std::numeric_limits<float>::infinity();
constexpr float kPriorLimit = 1000;

/// One level of the tree. Its cost is weight (level - centre)^2 + penalty[label], where the centre
/// depends on the levels above.
struct Level {
    const Dimension* dimension;
    float weight;
    float centre;
    std::array<float, kMaxDimensions> coupling; ///< to each level above
    std::array<float, kMaxAxisLevels> penalty;
    std::array<float, kMaxAxisBits> prior;
    /// The least cost so far of a leaf with each value of each bit.
    std::array<std::array<float, 2>, kMaxAxisBits> best;
    /// A leaf matters only below the largest `best` that it could lower: through this label, or
    /// through any choice on the levels beneath.
    std::array<float, kMaxAxisLevels> radius;
    float radius_beneath;
    unsigned label;
    float value;
};

class TreeSearch {
public:
    TreeSearch(const DetectionTask& task, SearchLimits limits)
        : task_(task),
          limits_(limits),
          dimensions_(dimensions_of(task)),
          count_(static_cast<int>(dimensions_.size()))
    {
    }

    void detect(int element)
    {
        const bool usable = factorise(element);
        if (usable) {
            load_priors(element);
            least_ = kUnreached;
            nodes_left_ = limits_.node_budget;
            update_radii();
            descend(count_ - 1, 0);
        }
        for (const Level& level : std::span(levels_).first(count_)) {
            const Dimension& dimension = *level.dimension;
            const bool heard = usable && task_.filter.diagonal(dimension.layer)[element] > 0;
            for (int bit = 0; bit < dimension.bits; ++bit) {
                const float extrinsic = level.best[bit][0] - level.best[bit][1] - level.prior[bit];
                const float limit = std::min(limits_.llr_clip, 1e30F);
                task_.llr[dimension.layer][dimension.plane(bit)][element] =
                    heard && !std::isnan(extrinsic) ? std::clamp(extrinsic, -limit, limit) : 0;
            }
        }
    }

private:
    /// L D L^T, the weakest dimension first, so that the strongest is at the root.
    bool factorise(int element)
    {
        std::array<std::array<double, kMaxDimensions>, kMaxDimensions> a; // NOLINT
        std::array<double, kMaxDimensions> b{};
        std::array<int, kMaxDimensions> order{};
        double trace = 0;
        for (int i = 0; i < count_; ++i) {
            const Dimension& own = dimensions_[i];
            b[i] = std::real(std::conj(own.direction) * task_.filter.output(own.layer)[element]);
            for (int j = 0; j <= i; ++j) {
                const Sample g = task_.filter.gram(own.layer, dimensions_[j].layer, element);
                a[i][j] = a[j][i] =
                    std::real(std::conj(own.direction) * g * dimensions_[j].direction);
            }
            trace += a[i][i] + std::abs(b[i]);
            order[i] = i;
            levels_[i].dimension = &own;
        }
        if (!(trace > 0 && trace < 1e30)) {
            return false;
        }
        // More than 1 where rounding could have left the matrix indefinite.
        loading_ = static_cast<float>(1 + 1e-6 * trace);
        for (int p = 0; p < count_; ++p) {
            std::swap(order[p], *std::min_element(&order[p], order.data() + count_,
                                                  [&](int i, int j) { return a[i][i] < a[j][j]; }));
            const int pivot = order[p];
            const double weight = a[pivot][pivot] + loading_;
            for (int q = p + 1; q < count_; ++q) {
                const double factor = a[order[q]][pivot] / weight;
                b[order[q]] -= factor * b[pivot];
                for (int r = p + 1; r < count_; ++r) {
                    a[order[q]][order[r]] -= factor * a[pivot][order[r]];
                }
            }
            levels_[p].dimension = &dimensions_[pivot];
            levels_[p].weight = static_cast<float>(weight);
            levels_[p].centre = static_cast<float>(b[pivot] / weight);
        }
        for (int p = 0; p < count_; ++p) {
            for (int q = p + 1; q < count_; ++q) {
                levels_[p].coupling[q] =
                    static_cast<float>(a[order[p]][order[q]]) / levels_[p].weight;
            }
        }
        return true;
    }

    void load_priors(int element)
    {
        for (Level& level : std::span(levels_).first(count_)) {
            const Dimension& dimension = *level.dimension;
            for (int bit = 0; bit < dimension.bits; ++bit) {
                const float given =
                    task_.prior != nullptr
                        ? (*task_.prior)[dimension.layer][dimension.plane(bit)][element]
                        : 0;
                level.prior[bit] =
                    std::isnan(given) ? 0 : std::clamp(given, -kPriorLimit, kPriorLimit);
                level.best[bit] = {kUnreached, kUnreached};
            }
            const auto penalties = std::span(level.penalty).first(dimension.labels());
            for (unsigned label = 0; label < penalties.size(); ++label) {
                penalties[label] = -loading_ * dimension.levels[label] * dimension.levels[label];
                for (int bit = 0; bit < dimension.bits; ++bit) {
                    penalties[label] -=
                        static_cast<float>(dimension.bit_of(label, bit)) * level.prior[bit];
                }
            }
            // Costs must only grow down the tree.
            const float least = std::ranges::min(penalties);
            for (float& penalty : penalties) {
                penalty -= least;
            }
        }
    }

    void descend(int depth, float cost_above) // NOLINT(misc-no-recursion)
    {
        Level& level = levels_[depth];
        const Dimension& dimension = *level.dimension;
        float centre = level.centre;
        for (int above = depth + 1; above < count_; ++above) {
            centre -= level.coupling[above] * levels_[above].value;
        }
        std::array<float, kMaxAxisLevels> costs; // NOLINT
        const auto children = std::span(costs).first(dimension.labels());
        for (unsigned label = 0; label < children.size(); ++label) {
            const float miss = dimension.levels[label] - centre;
            children[label] = cost_above + level.weight * miss * miss + level.penalty[label];
        }
        for (std::size_t visited = 0; visited < children.size(); ++visited) {
            const auto next = std::ranges::min_element(children);
            const float cost = std::exchange(*next, kUnreached);
            float shared = level.radius_beneath;
            for (int above = depth + 1; above < count_; ++above) {
                shared = std::max(shared, levels_[above].radius[levels_[above].label]);
            }
            const float widest =
                depth + 1 < count_ ? levels_[depth + 1].radius_beneath : kUnreached;
            if (cost >= std::max(shared, widest) || (nodes_left_ <= 0 && least_ < kUnreached)) {
                return;
            }
            level.label = static_cast<unsigned>(next - children.begin());
            if (cost < std::max(shared, level.radius[level.label])) {
                level.value = dimension.levels[level.label];
                --nodes_left_;
                depth == 0 ? reach_leaf(cost) : descend(depth - 1, cost);
            }
        }
    }

    void reach_leaf(float cost)
    {
        const bool nearest = cost < least_;
        least_ = std::min(least_, cost);
        for (Level& level : std::span(levels_).first(count_)) {
            for (int bit = 0; bit < level.dimension->bits; ++bit) {
                const unsigned value = level.dimension->bit_of(level.label, bit);
                level.best[bit][value] = std::min(level.best[bit][value], cost);
                if (nearest) {
                    // The other value is of no interest beyond the clip.
                    const float favour = value == 1 ? level.prior[bit] : -level.prior[bit];
                    float& other = level.best[bit][1 - value];
                    other = std::min(other, cost + std::max(limits_.llr_clip + favour, 0.0F));
                }
            }
        }
        update_radii();
    }

    void update_radii()
    {
        float beneath = 0;
        for (Level& level : std::span(levels_).first(count_)) {
            level.radius_beneath = beneath;
            for (int label = 0; label < level.dimension->labels(); ++label) {
                float radius = 0;
                for (int bit = 0; bit < level.dimension->bits; ++bit) {
                    radius = std::max(radius, level.best[bit][level.dimension->bit_of(label, bit)]);
                }
                level.radius[label] = radius;
                beneath = std::max(beneath, radius);
            }
        }
    }

    const DetectionTask& task_;
    SearchLimits limits_;
    std::vector<Dimension> dimensions_;
    int count_;
    std::array<Level, kMaxDimensions> levels_{};
    float loading_ = 1;
    float least_ = kUnreached;
    int nodes_left_ = 0;
};

} // namespace

void search_sphere(const DetectionTask& task, SearchLimits limits)
{
    TreeSearch search(task, limits);
    for (int element = task.range.first; element < task.range.end(); ++element) {
        search.detect(element);
    }
}

} // namespace gr::mimo_harq
