// SPDX-License-Identifier: GPL-3.0-or-later
// IT++, as the oracle of the tests and the yardstick of the benchmarks. The link never loads it.
#include <itpp/comm/modulator_nd.h>
#include <itpp/comm/turbo.h>
#include <pybind11/complex.h>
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

/// IT++'s sphere decoder takes real numbers: 4x4 16-QAM is 8x8 4-PAM.
void search_hard(const itpp::cvec& y, const itpp::cmat& h)
{
    static itpp::ND_UPAM modulator(8, 4);
    const itpp::mat re = itpp::real(h);
    const itpp::mat im = itpp::imag(h);
    const itpp::mat channel =
        itpp::concat_vertical(itpp::concat_horizontal(re, -im), itpp::concat_horizontal(im, re));
    itpp::QLLRvec bits;
    modulator.sphere_decoding(itpp::concat(itpp::real(y), itpp::imag(y)), channel / std::sqrt(2.0),
                              1, 1000, 1.5, bits);
}

/// Detects each of [n, 4] vectors of 16-QAM with its own [4, 4] channel, for timing.
void detect(const Array<std::complex<double>>& y, const Array<std::complex<double>>& h,
            double noise_variance, const std::string& method)
{
    itpp::ND_UQAM modulator(4, 16);
    const itpp::QLLRvec prior = itpp::zeros_i(16);
    itpp::QLLRvec llr;
    for (py::ssize_t n = 0; n < y.shape(0); ++n) {
        const itpp::cvec received(y.data(n), 4);
        const itpp::cmat channel(h.data(n), 4, 4, true);
        if (method == "sphere") {
            search_hard(received, channel);
        } else {
            modulator.demodulate_soft_bits(received, channel, noise_variance, prior, llr,
                                           method == "zf" ? itpp::Modulator_ND::ZF_LOGMAP
                                                          : itpp::Modulator_ND::FULL_ENUM_MAXLOG);
        }
    }
}

} // namespace

PYBIND11_MODULE(_itpp, module)
{
    module.def("detect", detect);
    py::class_<TurboCodec>(module, "TurboCodec")
        .def(py::init<int, int>())
        .def("encode", &TurboCodec::encode)
        .def("decode", &TurboCodec::decode);
}
