// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <vector>

namespace py = pybind11;
using namespace py::literals;

template <typename T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <typename T>
Array<T> to_array(const std::vector<T>& values)
{
    return Array<T>(static_cast<py::ssize_t>(values.size()), values.data());
}

template <typename Block, typename... Bases>
using BlockClass = py::class_<Block, Bases..., gr::block, gr::basic_block, std::shared_ptr<Block>>;

void bind_fec(py::module& module);
void bind_io(py::module& module);
void bind_messages(py::module& module);
void bind_lte(py::module& module);
void bind_ambc(py::module& module);
void bind_burst(py::module& module);
void bind_polmux(py::module& module);
void bind_qam(py::module& module);
void bind_relay(py::module& module);
void bind_mimo(py::module& module);
void bind_blocks(py::module& module);
