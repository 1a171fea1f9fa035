// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/linklab/qam/detector.h>

#include <optional>

using namespace gr::linklab::qam;
using gr::linklab::cf;

namespace {

using Secrets = std::optional<Array<uint8_t>>;
constexpr size_t kLongestFrame = 1 << 20; // `best` keeps 400 bytes for each symbol

/// An array whose last axis is a frame, and whose others are a batch.
struct Batch {
    explicit Batch(const py::array& array) : shape(array.shape(), array.shape() + array.ndim())
    {
        if (shape.empty() || static_cast<size_t>(shape.back()) > kLongestFrame)
            throw py::value_error("the last axis is a frame, of up to 2^20 items");
        length = shape.back();
        frames = length ? array.size() / length : 0;
    }

    template <typename T>
    Array<T> with_length(size_t other) const
    {
        std::vector<py::ssize_t> changed = shape;
        changed.back() = other;
        return Array<T>(changed);
    }

    std::vector<py::ssize_t> shape;
    size_t length, frames;
};

const uint8_t* checked(const Secrets& secrets, const Modulation& modulation, size_t symbols)
{
    if (secrets.has_value() != modulation.hidden() ||
        (secrets && static_cast<size_t>(secrets->size()) != symbols))
        throw py::value_error(
            "a hidden modulation takes one secret a symbol, and a plain one none");
    return secrets ? secrets->data() : nullptr;
}

Array<cf> modulate(const Modulation& self, const Array<uint8_t>& bits, const Secrets& secrets)
{
    const Batch batch(bits);
    if (batch.length == 0 || batch.length % self.bits() != 0)
        throw py::value_error("a frame's bits must fill one symbol or more, at " +
                              std::to_string(self.bits()) + " a symbol");
    const size_t count = batch.length / self.bits() + self.tail();
    const uint8_t* secret = checked(secrets, self, batch.frames * count);
    Array<cf> symbols = batch.with_length<cf>(count);
    for (size_t frame = 0; frame < batch.frames; ++frame)
        self.modulate(bits.data() + frame * batch.length, secret ? secret + frame * count : nullptr,
                      count, symbols.mutable_data() + frame * count);
    return symbols;
}

/// Runs `read(belief, secrets, out)` on each frame, with room in `out` for each of its bits.
template <typename T, typename Read>
Array<T> each_frame(const Detector& self, const Array<cf>& symbols, const Uncertainty& prior,
                    const Secrets& secrets, const std::vector<cf>& pilots, Read read)
{
    const Modulation& modulation = self.modulation();
    const Batch batch(symbols);
    if (batch.length <= static_cast<size_t>(modulation.tail()))
        throw py::value_error("a frame needs a symbol that carries bits");
    const uint8_t* secret = checked(secrets, modulation, symbols.size());
    const size_t bits = (batch.length - modulation.tail()) * modulation.bits();
    Array<T> result = batch.with_length<T>(bits);
    T* out = result.mutable_data();
    for (size_t frame = 0; frame < batch.frames; ++frame) {
        const uint8_t* own = secret ? secret + frame * batch.length : nullptr;
        read(self.believe(symbols.data() + frame * batch.length, own, batch.length, prior, pilots),
             own, out + frame * bits);
    }
    return result;
}

template <typename T, void (Detector::*output)(const Belief&, const uint8_t*, T*) const>
Array<T> detect(const Detector& self, const Array<cf>& symbols, const Uncertainty& prior,
                const Secrets& secrets)
{
    return each_frame<T>(self, symbols, prior, secrets, {},
                         [&](const Belief& belief, const uint8_t* own, T* out) {
                             (self.*output)(belief, own, out);
                         });
}

py::tuple examine(const Detector& self, const Array<cf>& symbols, const Uncertainty& prior,
                  const Secrets& secrets, const Array<cf>& pilots)
{
    if (symbols.ndim() != 1)
        throw py::value_error("examine() takes one frame");
    Belief kept;
    const auto bits = each_frame<uint8_t>(self, symbols, prior, secrets,
                                          {pilots.data(), pilots.data() + pilots.size()},
                                          [&](Belief belief, const uint8_t* own, uint8_t* out) {
                                              self.hard(belief, own, out);
                                              kept = std::move(belief);
                                          });
    return py::make_tuple(bits, std::move(kept));
}

/// For each symbol, what `measure` gives for each point.
template <void (*measure)(Alphabet, cf, float, float, float*)>
Array<float> for_each_point(const std::vector<cf>& points, const Array<cf>& symbols, float noise,
                            float variance)
{
    if (points.empty() || !(noise > 0) || !(variance >= 0))
        throw py::value_error("there must be points, some noise, and a variance of 0 or more");
    std::vector<float> re, im;
    for (cf point : points) {
        re.push_back(point.real());
        im.push_back(point.imag());
    }
    std::vector<py::ssize_t> shape(symbols.shape(), symbols.shape() + symbols.ndim());
    shape.push_back(points.size());
    Array<float> result(shape);
    for (py::ssize_t n = 0; n < symbols.size(); ++n)
        measure({re.data(), im.data(), static_cast<int>(re.size())}, symbols.data()[n], noise,
                variance, result.mutable_data() + n * re.size());
    return result;
}

} // namespace

void bind_qam(py::module& parent)
{
    py::module module = parent.def_submodule("qam");
    module.def(
        "constellation", [](int order) { return to_array(constellation(order)); }, "order"_a,
        "Gray-coded points of mean energy 1, by their labels.");
    module.def("log_likelihoods", &for_each_point<log_likelihoods>, "points"_a, "symbols"_a,
               "noise"_a, "variance"_a,
               "Equation 8, up to a term that all points share. The points are a new last axis.");
    module.def("normalised_distances", &for_each_point<normalised_distances>, "points"_a,
               "symbols"_a, "noise"_a, "variance"_a,
               "Each symbol's distance from each point, over the reach of that point's region.");

    py::class_<Modulation>(module, "Modulation", "How bits become points.")
        .def(py::init<int>(), "order"_a)
        .def(py::init<int, std::vector<cf>, int>(), "order"_a, "points"_a, "states"_a)
        .def_property_readonly("bits", &Modulation::bits)
        .def_property_readonly("tail", &Modulation::tail)
        .def_property_readonly("points",
                               [](const Modulation& self) { return to_array(self.points()); })
        .def("modulate", &modulate, "bits"_a, "secrets"_a = py::none(),
             "The last axis is a frame, and the others are a batch. The tail is added.");

    py::class_<Uncertainty>(module, "Uncertainty",
                            "Variances: symbol n, from 0, has complex noise and is turned by "
                            "phase + (first + n) step.")
        .def(py::init<double, double, double, double>(), "noise"_a, "phase"_a = 0.0, "step"_a = 0.0,
             "first"_a = 1.0);

    py::class_<Belief>(module, "Belief", "A frame turned back, and the phase variances left.")
        .def_property_readonly("symbols", [](const Belief& self) { return to_array(self.symbols); })
        .def_property_readonly("variances",
                               [](const Belief& self) { return to_array(self.variances); })
        .def_readonly("step", &Belief::step)
        .def_readonly("phase_noise", &Belief::phase_noise);

    py::class_<Detector>(module, "Detector", "Symbols in, bits out. The last axis is a frame.")
        .def(py::init<Modulation, std::string, std::string>(), "modulation"_a,
             "receiver"_a = "best", "metric"_a = "likelihood")
        .def("hard", &detect<uint8_t, &Detector::hard>, "symbols"_a, "prior"_a,
             "secrets"_a = py::none())
        .def("soft", &detect<float, &Detector::soft>, "symbols"_a, "prior"_a,
             "secrets"_a = py::none(), "Log-likelihood ratios, positive for a 1.")
        .def("examine", &examine, "symbols"_a, "prior"_a, "secrets"_a = py::none(),
             "pilots"_a = py::tuple(),
             "The hard bits of one frame, and the Belief behind them. The pilots are a Burst's.");
}
