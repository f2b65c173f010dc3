// SPDX-License-Identifier: GPL-3.0-or-later
// A detector and an estimator whose work is done in Python.
#include "bindings.h"
#include "support/require.h"
#include "support/vector_math.h"

namespace gr::mimo_harq {
namespace {

/// A Python callable that any thread may copy, call or let go of.
class Callback {
public:
    explicit Callback(const py::object& callable)
        : callable_(new py::object(callable), [](py::object* held) {
              // Once Python has ended, nothing of it may be touched.
              if (Py_IsInitialized() != 0) {
                  const py::gil_scoped_acquire gil;
                  delete held;
              }
          })
    {
    }

    /// Runs use(callable) with the GIL.
    template <class Use>
    auto with_gil(Use use) const
    {
        const py::gil_scoped_acquire gil;
        try {
            return use(*callable_);
        } catch (const py::error_already_set& error) {
            if (error.matches(PyExc_KeyboardInterrupt)) {
                PyErr_SetInterrupt();
            }
            throw std::invalid_argument(py::str(error.value()).cast<std::string>());
        }
    }

    Callback made() const
    {
        return with_gil([](const py::object& make) { return Callback(make()); });
    }

private:
    std::shared_ptr<py::object> callable_;
};

class PythonDetector : public Detector {
public:
    explicit PythonDetector(Callback detect) : detect_(std::move(detect)) {}

    void detect(const DetectionBatch& batch) override
    {
        detect_.with_gil([&](const py::object& detect) {
            const std::vector bits(batch.bits_per_symbol.begin(), batch.bits_per_symbol.end());
            const auto layers = static_cast<int>(bits.size());
            py::object prior = py::none();
            if (!batch.prior.empty()) {
                prior = Array<float>({batch.vectors, layers, batch.width}, batch.prior.data());
            }
            const auto llr =
                detect(Array<Sample>({batch.vectors, batch.antennas}, batch.y.data()),
                       Array<Sample>({batch.vectors, batch.antennas, layers}, batch.h.data()), 1.0,
                       py::tuple(py::cast(bits)), prior)
                    .cast<Array<float>>();
            require(llr.size() == std::ssize(batch.llr),
                    "a detector gave the wrong number of LLRs");
            std::copy_n(llr.data(), llr.size(), batch.llr.begin());
        });
    }

private:
    Callback detect_;
};

class PythonEstimator : public Estimator {
public:
    explicit PythonEstimator(Callback estimate) : estimate_(std::move(estimate)) {}

    float estimate(const PilotGrid& grid) override
    {
        links_ = grid.antennas * grid.layers;
        const int columns = grid.received.length();
        channel_.resize(grid.symbols * links_, columns);
        return estimate_.with_gil([&](const py::object& estimate) {
            const auto [h, noise] =
                estimate(to_array(grid.received, grid.antennas), to_array(grid.pilots, grid.layers))
                    .cast<std::pair<Array<Sample>, float>>();
            require(h.size() == 1L * channel_.rows() * columns,
                    "an estimator gave the wrong number of gains");
            for (int row = 0; row < channel_.rows(); ++row) {
                deinterleave(h.data() + 1L * row * columns, columns,
                             channel_[row % grid.symbols * links_ + row / grid.symbols]);
            }
            return noise;
        });
    }

    SymbolChannel channel(int symbol) const override
    {
        return {1, {channel_.planes(symbol * links_)}};
    }

private:
    Callback estimate_;
    SymbolRows channel_; ///< [symbol][link]
    int links_ = 0;
};

template <class Interface, class Stage>
std::function<std::unique_ptr<Interface>()> factory_of(const py::object& make)
{
    if (make.is_none()) {
        return {};
    }
    return [maker = Callback(make)] { return std::make_unique<Stage>(maker.made()); };
}

} // namespace

std::function<std::unique_ptr<Detector>()> to_detector_factory(const py::object& make)
{
    return factory_of<Detector, PythonDetector>(make);
}

EstimatorFactory to_estimator_factory(const py::object& make)
{
    return factory_of<Estimator, PythonEstimator>(make);
}

Array<Sample> to_array(const SymbolRows& rows, int inner)
{
    Array<Sample> array({inner, rows.rows() / inner, rows.length()});
    for (int row = 0; row < rows.rows(); ++row) {
        interleave(rows[row], rows.length(), array.mutable_data(row % inner, row / inner));
    }
    return array;
}

} // namespace gr::mimo_harq
