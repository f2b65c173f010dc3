// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/mimo_harq/detection.h>
#include <gnuradio/mimo_harq/detector.h>
#include <gnuradio/mimo_harq/estimator.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace gr::mimo_harq {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

inline std::span<const uint8_t> bytes_of(const py::bytes& bytes)
{
    const std::string_view view = bytes;
    return {reinterpret_cast<const uint8_t*>(view.data()), view.size()};
}

inline py::bytes to_bytes(std::span<const uint8_t> bytes)
{
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

inline Array<Sample> to_array(const Sounding& sounding)
{
    return Array<Sample>({sounding.bands, sounding.rx_antennas, sounding.tx_antennas},
                         sounding.gains.data());
}

/// From the Python record of the same name.
Grant to_grant(const py::handle& grant);
/// From a Python grant's `shape`: 0 for version 1, or 4 times the header's class plus the pilots.
FrameShape to_shape(int number);

/// From Python functions on NumPy arrays, which raise only ValueError. None gives an empty one.
std::function<std::unique_ptr<Detector>()> to_detector_factory(const py::object& make);
EstimatorFactory to_estimator_factory(const py::object& make);

/// Rows [outer][inner] as an array [inner, outer, column].
Array<Sample> to_array(const SymbolRows& rows, int inner);

void bind_enums(py::module_& module);
void bind_coding(py::module_& module);
void bind_detection(py::module_& module);
void bind_delivery(py::module_& module);
void bind_feedback(py::module_& module);
void bind_records(py::module_& module);
void bind_signal_path(py::module_& module);
void bind_space_time(py::module_& module);
void bind_simulation(py::module_& module);
void bind_blocks(py::module_& module);
void bind_benchmarks(py::module_& module);

} // namespace gr::mimo_harq
