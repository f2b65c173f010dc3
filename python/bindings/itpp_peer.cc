// SPDX-License-Identifier: GPL-3.0-or-later
// IT++, as the oracle of the tests and the yardstick of the benchmarks. The link never loads it.
#include <itpp/comm/turbo.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

namespace {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

/// The LTE turbo code. Code words are in IT++'s order: x z z' for each bit, then the two tails.
class TurboCodec {
public:
    TurboCodec(int bits, int iterations)
    {
        itpp::ivec generators(2);
        generators(0) = 013;
        generators(1) = 015;
        codec_.set_parameters(generators, generators, 4, itpp::lte_turbo_interleaver_sequence(bits),
                              iterations, "LOGMAX");
        codec_.set_scaling_factor(1);
    }

    Array<uint8_t> encode(const Array<uint8_t>& bits)
    {
        itpp::bvec in(static_cast<int>(bits.size()));
        for (int i = 0; i < in.size(); ++i) {
            in(i) = bits.data()[i];
        }
        itpp::bvec out;
        codec_.encode(in, out);
        return to_array(out);
    }

    /// Takes log P(0) / P(1).
    Array<uint8_t> decode(const Array<double>& llr)
    {
        itpp::bvec out;
        codec_.decode(itpp::vec(llr.data(), static_cast<int>(llr.size())), out);
        return to_array(out);
    }

private:
    static Array<uint8_t> to_array(const itpp::bvec& bits)
    {
        Array<uint8_t> array(bits.size());
        for (int i = 0; i < bits.size(); ++i) {
            array.mutable_data()[i] = bits(i).value();
        }
        return array;
    }

    itpp::Turbo_Codec codec_;
};

} // namespace

PYBIND11_MODULE(_itpp, module)
{
    py::class_<TurboCodec>(module, "TurboCodec")
        .def(py::init<int, int>())
        .def("encode", &TurboCodec::encode)
        .def("decode", &TurboCodec::decode);
}
