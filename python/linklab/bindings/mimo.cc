// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/linklab/mimo/blind_detector.h>
#include <gnuradio/linklab/mimo/combiner.h>
#include <gnuradio/linklab/mimo/joint_detector.h>
#include <gnuradio/linklab/mimo_blind_detector.h>
#include <gnuradio/linklab/mimo_combiner.h>
#include <gnuradio/linklab/mimo_joint_detector.h>

#include <algorithm>
#include <optional>

using namespace gr::linklab;
using namespace gr::linklab::mimo;

namespace {

void check_vectors(const Array<cf>& vectors)
{
    if (vectors.ndim() != 2 || vectors.shape(0) < 2 || vectors.shape(1) < 1 ||
        vectors.shape(1) > kMostAntennas)
        throw py::value_error("give two or more symbols as rows, with a column for each antenna");
}

py::tuple combine_array(const Array<cf>& vectors, bool with_energies)
{
    check_vectors(vectors);
    const py::ssize_t count = vectors.shape(0) - 1;
    Array<cf> products(count);
    Array<float> energies(with_energies ? count : 0);
    combine(vectors.data(), count, vectors.shape(1), static_cast<int>(vectors.shape(1)),
            products.mutable_data(), with_energies ? energies.mutable_data() : nullptr);
    return py::make_tuple(products, energies);
}

py::tuple closest_pairs(const Array<cd>& sets)
{
    if (sets.ndim() != 2 || sets.shape(1) < 2 || sets.shape(1) > kMostJointSymbols ||
        !std::all_of(sets.data(), sets.data() + sets.size(),
                     [](cd point) { return std::isfinite(std::norm(point)); }))
        throw py::value_error("give rows of 2 to 65536 finite points");
    Array<double> distances(sets.shape(0));
    Array<int> pairs({sets.shape(0), py::ssize_t{2}});
    for (py::ssize_t row = 0; row < sets.shape(0); ++row) {
        const ClosestPair pair = closest_pair(sets.data(row), static_cast<int>(sets.shape(1)));
        distances.mutable_at(row) = pair.distance;
        pairs.mutable_at(row, 0) = pair.first;
        pairs.mutable_at(row, 1) = pair.second;
    }
    return py::make_tuple(distances, pairs);
}

Array<uint8_t> detect_jointly(const JointDetector& self, const Array<cf>& products,
                              const Array<float>& energies, float signal, float noise)
{
    if (self.needs_energy() && energies.size() != products.size())
        throw py::value_error("this scheme needs an energy beside each product");
    Array<uint8_t> labels({products.size(), py::ssize_t{self.scheme().users()}});
    self.detect(products.data(), energies.data(), products.size(), signal, noise,
                labels.mutable_data());
    return labels;
}

py::tuple detect_blindly(const BlindDetector& self, const Array<cf>& vectors,
                         std::optional<int> antennas)
{
    check_vectors(vectors);
    const int columns = static_cast<int>(vectors.shape(1));
    const auto result = [&] {
        const py::gil_scoped_release unlocked;
        return self.detect(vectors.data(), vectors.shape(0), columns, antennas.value_or(columns));
    }();
    const Array<uint8_t> labels({vectors.shape(0) - 1, py::ssize_t{self.scheme().users()}},
                                result.labels.data());
    return py::make_tuple(labels, result.snr_db, result.drift);
}

} // namespace

void bind_mimo(py::module& parent)
{
    py::module module = parent.def_submodule("mimo");
    module.attr("MOST_ANTENNAS") = kMostAntennas;
    module.attr("MOST_STREAMED_ANTENNAS") = kMostStreamedAntennas;
    module.attr("MOST_JOINT_SYMBOLS") = kMostJointSymbols;
    module.attr("MOST_BLIND_JOINT_SYMBOLS") = kMostBlindJointSymbols;
    module.def("combine", &combine_array, "vectors"_a, "with_energies"_a = true,
               "Equation 2 for each row after the first, and each of those rows' mean energy.");
    module.def("closest_pairs", &closest_pairs, "sets"_a,
               "For each row of points, the least distance and the two indices that have it.");

    py::class_<Scheme>(module, "Scheme", "What the users send, as the detectors need it.")
        .def(py::init<std::vector<std::vector<double>>, std::vector<double>, std::vector<double>,
                      bool>(),
             "steps"_a, "powers"_a, "rings"_a = std::vector{1.0}, "differential_rings"_a = false);

    py::class_<JointDetector>(module, "JointDetector", "The paper's detectors.")
        .def(py::init<Scheme>(), "scheme"_a)
        .def_property_readonly("needs_energy", &JointDetector::needs_energy)
        .def("detect", &detect_jointly, "products"_a, "energies"_a, "signal_power"_a = 1.0,
             "noise_power"_a = 0.0, "A row of labels for each product, a column for each user.");

    py::class_<BlindDetector>(module, "BlindDetector", "The `best` detector.")
        .def(py::init<Scheme>(), "scheme"_a)
        .def("detect", &detect_blindly, "vectors"_a, "antennas"_a = py::none(),
             "The labels for each row after the first, the SNR in dB, and the channels' drift.");

    BlockClass<mimo_combiner, gr::sync_block>(parent, "mimo_combiner",
                                              "The differential combiner, on vectors of antennas.")
        .def(py::init(&mimo_combiner::make), "antennas"_a, "used"_a = 0)
        .def("set_used", &mimo_combiner::set_used, "used"_a);
    BlockClass<mimo_joint_detector, gr::sync_block>(module, "JointDetectorBlock")
        .def(py::init(&mimo_joint_detector::make), "scheme"_a, "signal_power"_a, "noise_power"_a);
    BlockClass<mimo_blind_detector>(module, "BlindDetectorBlock")
        .def(py::init(&mimo_blind_detector::make), "scheme"_a, "antennas"_a, "block_symbols"_a);
}
