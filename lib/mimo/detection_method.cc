// SPDX-License-Identifier: GPL-3.0-or-later
#include "mimo/detection_method.h"

#include "mimo/linear_detector.h"
#include "mimo/near_ml.h"

#include <bit>
#include <stdexcept>

namespace gr::mimo_harq {
namespace {

template <Nulling Kind, Cancellation Order>
std::unique_ptr<JointDetector> make_linear(SearchLimits /*limits*/)
{
    return std::make_unique<LinearDetector>(Kind, Order);
}

class SphereDetector : public JointDetector {
public:
    explicit SphereDetector(SearchLimits limits) : limits_(limits) {}
    void detect(const DetectionTask& task) override { search_sphere(task, limits_); }

private:
    SearchLimits limits_;
};

class NearMlDetector : public LinearDetector {
public:
    explicit NearMlDetector(SearchLimits /*limits*/) {}

    /// On one layer, the linear detector is exact.
    void detect(const DetectionTask& task) override
    {
        std::has_single_bit(task.active) ? LinearDetector::detect(task) : search_near_ml(task);
    }
};

template <class Kind>
std::unique_ptr<JointDetector> make(SearchLimits limits)
{
    return std::make_unique<Kind>(limits);
}

constexpr Nulling kZf = Nulling::ZeroForcing;
constexpr Nulling kMmse = Nulling::Mmse;

constexpr auto kMethods = std::to_array<DetectionMethod>({
    {"zf", kZf, false, true, make_linear<kZf, Cancellation::None>},
    {"mmse", kMmse, false, true, make_linear<kMmse, Cancellation::None>},
    {"zf-sic", kZf, true, true, make_linear<kZf, Cancellation::Successive>},
    {"mmse-sic", kMmse, true, true, make_linear<kMmse, Cancellation::Successive>},
    {"mmse-pic", kMmse, false, false, make_linear<kMmse, Cancellation::Soft>},
    {"sphere", kMmse, false, false, make<SphereDetector>},
    {"near-ml", kMmse, false, false, make<NearMlDetector>},
});

} // namespace

std::vector<std::string> detection_method_names()
{
    std::vector<std::string> names(kMethods.size());
    std::ranges::transform(kMethods, names.begin(), &DetectionMethod::name);
    return names;
}

DetectionMethod detection_method(const std::string& name)
{
    const auto* method = std::ranges::find(kMethods, name, &DetectionMethod::name);
    if (method == kMethods.end()) {
        throw std::invalid_argument("there is no detector named " + name);
    }
    return *method;
}

} // namespace gr::mimo_harq
