// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/linklab/burst/receiver.h>
#include <gnuradio/linklab/burst_modulator.h>
#include <gnuradio/linklab/burst_receiver.h>

using namespace gr::linklab;
using namespace gr::linklab::burst;

namespace {

Symbols to_symbols(const Array<cf>& values)
{
    if (values.ndim() != 1)
        throw py::value_error("symbols must be a flat array");
    return {values.data(), values.data() + values.size()};
}

/// The channels of an array that is flat, or has a row for each instant.
size_t channels_of(const Array<cf>& samples)
{
    if (samples.ndim() != 1 && (samples.ndim() != 2 || samples.shape(1) == 0))
        throw py::value_error("samples must be flat, or have a row of channels for each instant");
    return samples.ndim() == 1 ? 1 : samples.shape(1);
}

Header make_header(int kind, uint32_t sequence, const py::bytes& bytes, int symbols)
{
    Header header{kind, sequence, symbols, {}};
    const std::string fields = bytes;
    if (fields.size() > header.fields.size())
        throw py::value_error("fields holds up to 10 bytes, not " + std::to_string(fields.size()));
    std::copy(fields.begin(), fields.end(), header.fields.begin());
    return header;
}

void bind_format(py::module& module)
{
    for (const auto& [name, value] : {std::pair{"FORMAT_VERSION", kFormatVersion},
                                      {"SAMPLES_PER_SYMBOL", kSamplesPerSymbol},
                                      {"PREAMBLE_SYMBOLS", kPreambleSymbols},
                                      {"HEADER_SYMBOLS", kHeaderSymbols},
                                      {"TRAILER_SYMBOLS", kTrailerSymbols},
                                      {"MOST_SYMBOLS", kMostSymbols},
                                      {"LEAD_SAMPLES", kLead}})
        module.attr(name) = value;
    module.attr("LEVEL") = kLevel;
    module.attr("ROLL_OFF") = kRollOff;
    module.attr("DEFAULT_MAX_CFO") = kDefaultMaxCfo;

    py::class_<Header>(module, "Header")
        .def(py::init(&make_header), "kind"_a = 0, "sequence"_a = 0, "fields"_a = py::bytes(),
             "symbols"_a = 0)
        .def_readonly("kind", &Header::kind)
        .def_readonly("sequence", &Header::sequence)
        .def_readonly("symbols", &Header::symbols)
        .def_property_readonly("fields", [](const Header& self) {
            return py::bytes(reinterpret_cast<const char*>(self.fields.data()), self.fields.size());
        });

    module.def("preamble", [](int number) { return to_array(preamble(number)); }, "number"_a = 0);
    module.def("trailer", [](int number) { return to_array(trailer(number)); }, "number"_a = 0);
    module.def(
        "encode_header", [](const Header& header) { return to_array(encode_header(header)); },
        "header"_a);
    module.def(
        "decode_header",
        [](const Array<cf>& symbols) {
            if (symbols.size() != kHeaderSymbols)
                throw py::value_error("a header has 252 symbols, not " +
                                      std::to_string(symbols.size()));
            return decode_header(symbols.data());
        },
        "symbols"_a, "None if the CRC fails.");
    module.def(
        "shape", [](const Array<cf>& symbols) { return to_array(shape(to_symbols(symbols))); },
        "symbols"_a, "Samples, whose first symbol is at LEAD_SAMPLES.");
    module.def(
        "modulate",
        [](const Header& header, const Array<cf>& symbols, int number) {
            return to_array(shape(assemble(header, to_symbols(symbols), number)));
        },
        "header"_a, "symbols"_a, "preamble"_a = 0, "The samples of a whole burst.");
    module.def(
        "slopes", [](const Array<cf>& symbols) { return to_array(slopes(to_symbols(symbols))); },
        "symbols"_a, "How sample() changes at these symbols for each sample that it is late.");
    module.def(
        "sample",
        [](const Array<cf>& samples, double first, int count, double cfo, double spacing) {
            const size_t channels = channels_of(samples);
            auto symbols = to_array(sample(samples.data(), samples.shape(0), {first, spacing, cfo},
                                           0, count, channels));
            if (samples.ndim() == 2)
                symbols.resize({static_cast<size_t>(count), channels});
            return symbols;
        },
        "samples"_a, "first"_a, "count"_a, "cfo"_a = 0.0, "spacing"_a = double(kSamplesPerSymbol),
        "The matched filter's output from sample `first` on. `cfo` is in turns a sample.");
}

void bind_receivers(py::module& module)
{
    py::class_<Detector::Detection>(module, "Detection")
        .def_readonly("first", &Detector::Detection::first)
        .def_readonly("cfo", &Detector::Detection::cfo)
        .def_readonly("score", &Detector::Detection::score);

    const Detector::Options usual;
    py::class_<Detector>(module, "Detector", "Finds a preamble in one or many channels.")
        .def(py::init([](int number, size_t channels, double max_cfo, float threshold) {
                 return std::make_unique<Detector>(
                     Detector::Options{number, channels, max_cfo, threshold});
             }),
             "preamble"_a = 0, "channels"_a = 1, "max_cfo"_a = usual.max_cfo,
             "threshold"_a = usual.threshold)
        .def(
            "process",
            [](Detector& self, const Array<cf>& samples) {
                if (channels_of(samples) != self.channels())
                    throw py::value_error("samples must have " + std::to_string(self.channels()) +
                                          " channel(s)");
                const py::gil_scoped_release unlocked;
                return self.process(samples.data(), samples.shape(0));
            },
            "samples"_a)
        .def("finish", &Detector::finish)
        .def_readonly_static("LATENCY", &Detector::kLatency);

    py::class_<Burst>(module, "Burst", "A burst whose header was read; see `whole`.")
        .def_readonly("header", &Burst::header)
        .def_property_readonly("symbols", [](const Burst& self) { return to_array(self.symbols); })
        .def_property_readonly("pilots", [](const Burst& self) { return to_array(self.pilots); })
        .def_readonly("whole", &Burst::whole)
        .def_readonly("position", &Burst::position)
        .def_readonly("gain", &Burst::gain)
        .def_readonly("cfo", &Burst::cfo)
        .def_readonly("moose_cfo", &Burst::moose_cfo)
        .def_readonly("clock_ppm", &Burst::clock_ppm)
        .def_readonly("noise_variance", &Burst::noise_variance)
        .def_readonly("phase_variance", &Burst::phase_variance)
        .def_readonly("step_variance", &Burst::step_variance);

    py::class_<Receiver>(module, "Receiver", "Samples in, bursts out.")
        .def(py::init<double, int>(), "max_cfo"_a = kDefaultMaxCfo, "preamble"_a = 0)
        .def(
            "process",
            [](Receiver& self, const Array<cf>& samples) {
                if (channels_of(samples) != 1)
                    throw py::value_error("samples must have one channel");
                const py::gil_scoped_release unlocked;
                return self.process(samples.data(), samples.size());
            },
            "samples"_a)
        .def("skip", &Receiver::skip, "count"_a)
        .def("finish", &Receiver::finish)
        .def_property_readonly("position", &Receiver::position);
}

} // namespace

void bind_burst(py::module& parent)
{
    py::module module = parent.def_submodule("burst");
    bind_format(module);
    bind_receivers(module);

    BlockClass<burst_modulator, gr::sync_block>(parent, "burst_modulator",
                                                "PDUs of symbols in, bursts out.")
        .def(py::init(&burst_modulator::make), "continuous"_a = false, "preamble"_a = 0);
    BlockClass<burst_receiver>(parent, "burst_receiver", "Samples in, PDUs of symbols out.")
        .def(py::init(&burst_receiver::make), "sample_rate"_a, "max_cfo"_a = kDefaultMaxCfo,
             "preamble"_a = 0);
}
