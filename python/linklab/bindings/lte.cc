// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/linklab/lte/front_end.h>

using gr::linklab::cf;
using namespace gr::linklab::lte;

namespace {

/// Runs one call of a front end, and returns its samples, estimates and events.
template <typename Call>
py::tuple collect(Call call)
{
    Output output;
    {
        const py::gil_scoped_release unlocked;
        call(output);
    }
    return py::make_tuple(to_array(output.samples), to_array(output.estimates), output.events);
}

void bind_records(py::module& module)
{
    PYBIND11_NUMPY_DTYPE(ChannelSample, time, power, magnitude, gain, weight, slot, symbol, ports,
                         n_rb, branch_gain, branch_weight);
    module.attr("CHANNEL_SAMPLE") = py::dtype::of<ChannelSample>();

    py::class_<Cell>(module, "Cell", "An LTE cell, and where it lies in the input.")
        .def(py::init<>())
        .def_readwrite("pci", &Cell::pci)
        .def_readwrite("tdd", &Cell::tdd)
        .def_readwrite("extended_cp", &Cell::extended_cp)
        .def_readwrite("ports", &Cell::ports)
        .def_readwrite("n_rb", &Cell::n_rb)
        .def_readwrite("cfo_hz", &Cell::cfo_hz)
        .def_readwrite("clock_ppm", &Cell::clock_ppm)
        .def_readwrite("frame_start_s", &Cell::frame_start_s)
        .def_readwrite("rsrp_dbfs", &Cell::rsrp_dbfs)
        .def_readwrite("snr_db", &Cell::snr_db);

    py::class_<Event>(module, "Event")
        .def_readonly("type", &Event::type)
        .def_readonly("time", &Event::time)
        .def_readonly("cell", &Event::cell)
        .def_readonly("downlink_subframes", &Event::downlink_subframes)
        .def_readonly("gap_s", &Event::gap_s)
        .def_readonly("reason", &Event::reason);
}

} // namespace

void bind_lte(py::module& parent)
{
    py::module module = parent.def_submodule("lte");
    bind_records(module);
    module.attr("MIN_SAMPLE_RATE") = kMinSampleRate;
    module.attr("LOWEST_ACCEPTED_RATE") = kLowestAcceptedRate;
    module.attr("MAX_SAMPLE_RATE") = kMaxSampleRate;
    module.attr("DEFAULT_MAX_CFO_HZ") = kDefaultMaxCfoHz;
    module.attr("SEARCH_S") = kSearchS;
    module.attr("SHORTEST_SEARCH_S") = kShortestSearchS;
    module.def("estimates_length", &estimates_length, "sample_rate"_a);

    module.def(
        "search",
        [](const Array<cf>& samples, double rate, double max_cfo_hz, double centre_hz, int pci) {
            const py::gil_scoped_release unlocked;
            return search(samples.data(), samples.size(), rate, {max_cfo_hz, centre_hz, pci});
        },
        "samples"_a, "sample_rate"_a, "max_cfo_hz"_a = kDefaultMaxCfoHz, "centre_hz"_a = 0.0,
        "pci"_a = -1, "The cells in the first 80 ms of the samples, strongest first.");

    py::class_<Tracker>(module, "Tracker", "Tracking and CRS extraction alone, on a known cell.")
        .def(py::init<double, const Cell&, int64_t>(), "sample_rate"_a, "cell"_a, "position"_a = 0)
        .def(
            "process",
            [](Tracker& self, const Array<cf>& samples) {
                const py::gil_scoped_release unlocked;
                size_t symbols = 0;
                self.process(samples.data(), samples.size(),
                             [&](const PilotSymbol&) { ++symbols; });
                return symbols;
            },
            "samples"_a, "Returns how many pilot symbols were extracted.")
        .def_property_readonly("loss", &Tracker::loss)
        .def_property_readonly("cell", &Tracker::cell);

    py::class_<FrontEnd>(module, "FrontEnd",
                         "Search, tracking and channel estimation. Each call returns "
                         "(channel samples, estimates, events).")
        .def(py::init([](double rate, double max_cfo_hz, double centre_hz, int pci, bool use_data,
                         bool estimates) {
                 auto front = std::make_unique<FrontEnd>(
                     rate, SearchOptions{max_cfo_hz, centre_hz, pci}, use_data);
                 front->keep_estimates(estimates);
                 return front;
             }),
             "sample_rate"_a, "max_cfo_hz"_a = kDefaultMaxCfoHz, "centre_hz"_a = 0.0, "pci"_a = -1,
             "use_data"_a = true, "keep_estimates"_a = false)
        .def("process",
             [](FrontEnd& self, const Array<cf>& samples) {
                 return collect(
                     [&](Output& out) { self.process(samples.data(), samples.size(), out); });
             })
        .def("skip",
             [](FrontEnd& self, int64_t count) {
                 return collect([&](Output& out) { self.skip(count, out); });
             })
        .def("finish",
             [](FrontEnd& self) { return collect([&](Output& out) { self.finish(out); }); });
}
