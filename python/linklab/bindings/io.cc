// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "blocks/time_stamps.h"

#include <gnuradio/linklab/io/samples.h>
#include <gnuradio/linklab/io/signal_clock.h>

using namespace gr::linklab;

void bind_io(py::module& parent)
{
    py::module module = parent.def_submodule("io");
    module.def("read_pipe", [](int descriptor, const py::buffer& buffer, double patience_s) {
        const py::buffer_info bytes = buffer.request(true);
        if (bytes.ndim != 1 || bytes.strides[0] != 1)
            throw py::value_error("the buffer must be a run of bytes");
        const py::gil_scoped_release unlocked;
        return io::read_pipe(descriptor, static_cast<char*>(bytes.ptr), bytes.size, patience_s);
    });
    py::class_<io::signal_clock, gr::sync_block, gr::block, gr::basic_block,
               std::shared_ptr<io::signal_clock>>(module, "signal_clock")
        .def(py::init(&io::signal_clock::make), "sample_rate"_a, "limit"_a, "channels"_a = 1)
        .def("position", &io::signal_clock::position);
    py::class_<TimeStamps>(module, "LossCounter")
        .def(py::init<double>(), "rate"_a)
        .def("lost_before", &TimeStamps::lost_before, "tag"_a);
    module.def("all_finite", [](const Array<cf>& samples) {
        return io::all_finite(samples.data(), samples.size());
    });
}
