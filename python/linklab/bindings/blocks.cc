// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "blocks/shell.h"

#include <gnuradio/linklab/ambc_decoder.h>
#include <gnuradio/linklab/barker_correlator.h>
#include <gnuradio/linklab/crs_extractor.h>
#include <gnuradio/linklab/fsk_demod.h>
#include <gnuradio/linklab/mailbox.h>
#include <gnuradio/linklab/viterbi_decoder.h>

using namespace gr::linklab;

void bind_blocks(py::module& module)
{
    BlockClass<crs_extractor>(module, "crs_extractor",
                              "LTE search, tracking and channel estimation.")
        .def(py::init(&crs_extractor::make), "sample_rate"_a,
             "max_cfo_hz"_a = lte::kDefaultMaxCfoHz, "pci"_a = -1, "use_data"_a = true);

    BlockClass<ambc_decoder>(module, "ambc_decoder", "Channel samples in, a tag's frames out.")
        .def(py::init(&ambc_decoder::make), "receiver"_a = "best", "coded"_a = true);

    BlockClass<fsk_demod, gr::sync_decimator, gr::sync_block>(
        module, "fsk_demod", "Non-coherent square-wave FSK demodulator.")
        .def(py::init(&fsk_demod::make), "sample_rate"_a, "tone0_hz"_a = 250.0,
             "tone1_hz"_a = 625.0, "symbol_s"_a = 0.04, "samples_per_symbol"_a = 20);

    BlockClass<barker_correlator, gr::sync_block>(
        module, "barker_correlator", "Finds frames in soft symbols by a known sequence.")
        .def(py::init(&barker_correlator::make), "sequence"_a, "samples_per_symbol"_a = 1,
             "payload_symbols"_a = 0, "threshold"_a = 0.5, "sign_only"_a = false,
             "either_sign"_a = false, "waveforms"_a = std::vector<float>{});

    BlockClass<viterbi_decoder>(module, "viterbi_decoder", "Soft Viterbi decoder for LTE's code.")
        .def(py::init(&viterbi_decoder::make), "tail_biting"_a = false, "pack"_a = false);

    py::class_<LastItemHolder>(module, "LastItemHolder", "Lets a Python block see its input end.")
        .def(py::init<gr::block&>(), "block"_a, py::keep_alive<1, 2>())
        .def("required", &LastItemHolder::required)
        .def("at_end", &LastItemHolder::at_end, "available"_a);

    BlockClass<mailbox>(module, "mailbox", "Keeps messages for a program to take.")
        .def(py::init(&mailbox::make))
        .def("take", &mailbox::take, "The messages since the last call, oldest first.");
}
