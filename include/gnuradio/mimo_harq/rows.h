// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <volk/volk_alloc.hh>

#include <algorithm>
#include <complex>
#include <cstddef>

namespace gr::mimo_harq {

using Sample = std::complex<float>;

/// Elements that a vector loop may read or write past the end of a row.
constexpr int kSlack = 32;

/// Split real and imaginary parts: the layout that every vector kernel works on.
template <class T>
struct Planar {
    T* re;
    T* im;

    Planar operator+(std::ptrdiff_t offset) const { return {re + offset, im + offset}; }
    Sample operator[](std::ptrdiff_t index) const { return {re[index], im[index]}; }
    void set(std::ptrdiff_t index, Sample value) const
    {
        re[index] = value.real();
        im[index] = value.imag();
    }
    operator Planar<const T>() const { return {re, im}; }
};
using Symbols = Planar<float>;
using ConstSymbols = Planar<const float>;

/// Equally spaced rows that someone else owns.
template <class T>
struct RowsView {
    T* first = nullptr;
    std::ptrdiff_t stride = 0;

    T* operator[](int row) const { return first + row * stride; }
    RowsView operator+(std::ptrdiff_t offset) const { return {first + offset, stride}; }
    operator RowsView<const T>() const { return {first, stride}; }
};

/// Aligned rows with kSlack after each. Resizing keeps the allocation but not the contents.
template <class T>
class Rows {
public:
    Rows() = default;
    Rows(int rows, int length) { resize(rows, length); }

    void resize(int rows, int length)
    {
        // An odd number of cache lines keeps rows off each other's cache sets.
        constexpr std::size_t line = 64 / sizeof(T);
        stride_ = (((length + kSlack + line - 1) / line) | 1) * line;
        rows_ = rows;
        length_ = length;
        if (storage_.size() < stride_ * rows) {
            storage_.resize(stride_ * rows);
        }
    }
    void clear() { std::fill_n(storage_.begin(), stride_ * rows_, T{}); }

    /// Keeps the allocation if it is large enough.
    void assign(const Rows& other)
    {
        resize(other.rows_, other.length_);
        std::copy_n(other.storage_.begin(), stride_ * rows_, storage_.begin());
    }

    int rows() const { return rows_; }
    int length() const { return length_; }
    RowsView<T> view() { return {storage_.data(), static_cast<std::ptrdiff_t>(stride_)}; }
    RowsView<const T> view() const
    {
        return {storage_.data(), static_cast<std::ptrdiff_t>(stride_)};
    }
    T* operator[](int row) { return storage_.data() + row * stride_; }
    const T* operator[](int row) const { return storage_.data() + row * stride_; }

private:
    volk::vector<T> storage_;
    std::size_t stride_ = 0;
    int rows_ = 0;
    int length_ = 0;
};

/// Rows of complex values in planar form.
class SymbolRows {
public:
    SymbolRows() = default;
    SymbolRows(int rows, int length) { resize(rows, length); }

    void resize(int rows, int length) { planes_.resize(2 * rows, length); }
    void clear() { planes_.clear(); }

    void assign(const SymbolRows& other) { planes_.assign(other.planes_); }

    /// The real and imaginary parts in turn, from a row on.
    RowsView<const float> planes(int first_row = 0) const
    {
        return {planes_[2 * first_row], planes_.view().stride};
    }
    int rows() const { return planes_.rows() / 2; }
    int length() const { return planes_.length(); }
    Symbols operator[](int row) { return {planes_[2 * row], planes_[2 * row + 1]}; }
    ConstSymbols operator[](int row) const { return {planes_[2 * row], planes_[2 * row + 1]}; }

private:
    Rows<float> planes_;
};

} // namespace gr::mimo_harq
