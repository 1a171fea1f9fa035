// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/linklab/ambc/decoder.h>

#include <algorithm>

using namespace gr::linklab::ambc;
using gr::linklab::lte::ChannelSample;

namespace {

Array<uint8_t> frame_symbols(const py::bytes& bytes, bool coded)
{
    const std::string text = bytes;
    Payload payload;
    if (text.size() != payload.size())
        throw py::value_error("a payload is 10 bytes, not " + std::to_string(text.size()));
    std::copy(text.begin(), text.end(), payload.begin());
    return to_array(Framing{coded}.encode(payload));
}

} // namespace

void bind_ambc(py::module& parent)
{
    py::module module = parent.def_submodule("ambc");
    module.attr("SYMBOL_S") = kSymbolS;
    module.attr("TONES_HZ") = py::make_tuple(kTonesHz[0], kTonesHz[1]);
    module.def("frame_symbols", &frame_symbols, "payload"_a, "coded"_a = true,
               "The symbols, 0 or 1, of the frame that carries these 10 bytes.");

    py::class_<Frame>(module, "Frame", "A frame whose start was found; see `valid`.")
        .def_readonly("time", &Frame::time)
        .def_readonly("valid", &Frame::valid)
        .def_readonly("coherent", &Frame::coherent)
        .def_readonly("snr_db", &Frame::snr_db)
        .def_readonly("clock_ppm", &Frame::clock_ppm)
        .def_property_readonly("symbols", [](const Frame& self) { return to_array(self.symbols); })
        .def_property_readonly("payload", [](const Frame& self) {
            return py::bytes(reinterpret_cast<const char*>(self.payload.data()),
                             self.payload.size());
        });

    py::class_<Decoder>(module, "Decoder", "Channel samples in, frames out.")
        .def(py::init([](const std::string& receiver, bool coded) {
                 return std::make_unique<Decoder>(receiver, Framing{coded});
             }),
             "receiver"_a = "best", "coded"_a = true)
        .def(
            "process",
            [](Decoder& self, const py::array_t<ChannelSample, py::array::c_style>& samples) {
                const py::gil_scoped_release unlocked;
                return self.process(samples.data(), samples.size());
            },
            "samples"_a)
        .def("finish", &Decoder::finish)
        .def_property_readonly("sync_metric", &Decoder::sync_metric);
}
