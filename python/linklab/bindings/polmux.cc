// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/linklab/polmux/delay_product.h>
#include <gnuradio/linklab/polmux/receiver.h>
#include <gnuradio/linklab/polmux_delay_product.h>
#include <gnuradio/linklab/polmux_detector.h>
#include <gnuradio/linklab/polmux_equalizer.h>

using namespace gr::linklab;
using polmux::Frame;

namespace {

void bind_cores(py::module module)
{
    module.attr("RATE") = polmux::kRate;
    module.attr("RATES") = py::make_tuple(polmux::kLowestRate, polmux::kHighestRate);
    module.attr("SYMBOL_SAMPLES") = polmux::kSymbolSamples;
    module.attr("BARKER") = polmux::kBarker;
    module.attr("DATA_SYMBOLS") = polmux::kDataSymbols;
    module.attr("SYMBOL_SHAPES") = polmux::symbol_shapes();
    module.attr("FIRST_DECISION") = polmux::kFirstDecision;

    py::class_<Frame>(module, "Frame")
        .def_readonly("time", &Frame::time)
        .def_readonly("clock_ppm", &Frame::clock_ppm)
        .def_readonly("separable", &Frame::separable)
        .def_property_readonly("snr_db", [](const Frame& frame) { return frame.channel.snr_db(); })
        .def_property_readonly(
            "matrix",
            [](const Frame& frame) { return Array<double>({2, 2}, frame.channel.matrix.data()); })
        .def_property_readonly(
            "soft",
            [](const Frame& frame) {
                return Array<float>({2, polmux::kDataSymbols}, frame.soft.data());
            },
            "A row for each stream, positive for a 1.");

    py::class_<polmux::Receiver>(module, "Receiver", "Stereo audio in, frames out.")
        .def(py::init<double, const std::string&>(), "sample_rate"_a = polmux::kRate,
             "receiver"_a = "best")
        .def(
            "process",
            [](polmux::Receiver& receiver, const Array<float>& audio) {
                if (audio.ndim() != 2 || audio.shape(0) != 2)
                    throw std::invalid_argument("audio must have two rows: left and right");
                return receiver.process(audio.data(), audio.data() + audio.shape(1),
                                        audio.shape(1));
            },
            "audio"_a, "Takes two rows, left and right. Returns the frames that they complete.")
        .def("finish", &polmux::Receiver::finish, "Ends the stream. Returns its last frames.");
}

} // namespace

void bind_polmux(py::module& parent)
{
    bind_cores(parent.def_submodule("polmux"));

    BlockClass<polmux_detector>(parent, "polmux_detector", "Stereo audio in, frames out.")
        .def(py::init(&polmux_detector::make), "sample_rate"_a = polmux::kRate,
             "receiver"_a = "best");

    BlockClass<polmux_equalizer>(parent, "polmux_equalizer",
                                 "Channel estimation, with zero forcing or MMSE.")
        .def(py::init(&polmux_equalizer::make), "method"_a = "zf");

    BlockClass<polmux_delay_product, gr::sync_block>(parent, "polmux_delay_product",
                                                     "Delay-product BFSK demodulator.")
        .def(py::init(&polmux_delay_product::make), "delay"_a = 5, "cutoff"_a = 0.1);
}
