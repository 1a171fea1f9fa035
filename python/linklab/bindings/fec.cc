// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/linklab/fec/crc.h>
#include <gnuradio/linklab/fec/list_decoder.h>

namespace fec = gr::linklab::fec;

namespace {

/// The message length of the frames in the last axis.
size_t message_bits(const py::array& soft, py::ssize_t axes, bool tail_biting)
{
    const auto tail = static_cast<py::ssize_t>(fec::coded_size(0, tail_biting));
    if (soft.ndim() != axes)
        throw py::value_error("soft values need " + std::to_string(axes) + " axes here");
    const py::ssize_t length = soft.shape(axes - 1);
    if (length % 3 != 0 || length <= tail)
        throw py::value_error("a frame of " + std::to_string(length) +
                              " soft values is no code word: give 3 for each of at least 1 bit" +
                              (tail_biting ? "" : ", and 18 for the tail"));
    return (length - tail) / 3;
}

Array<uint8_t> encode(const Array<uint8_t>& bits, bool tail_biting)
{
    const size_t frames = bits.shape(0), count = bits.shape(1);
    const size_t length = fec::coded_size(count, tail_biting);
    Array<uint8_t> coded({frames, length});
    for (size_t i = 0; i < frames; ++i)
        fec::encode(bits.data() + i * count, count, tail_biting, coded.mutable_data() + i * length);
    return coded;
}

template <typename Soft>
Array<uint8_t> decode(const Array<Soft>& soft, bool tail_biting)
{
    const size_t count = message_bits(soft, 2, tail_biting), frames = soft.shape(0);
    Array<uint8_t> bits({frames, count});
    uint8_t* out = bits.mutable_data();
    const Soft* in = soft.data();
    {
        const py::gil_scoped_release unlocked;
        if constexpr (std::is_same_v<Soft, int8_t>)
            fec::decode_batch(in, frames, count, tail_biting, out);
        else
            for (size_t i = 0; i < frames; ++i)
                fec::decode(in + i * fec::coded_size(count, tail_biting), count, tail_biting,
                            out + i * count);
    }
    return bits;
}

py::list decode_list(const Array<float>& llr, size_t most)
{
    const size_t count = message_bits(llr, 1, false);
    const double total = fec::log_sum_of_words(llr.data(), count);
    fec::ListDecoder decoder(llr.data(), count, 1e20f);
    py::list messages;
    while (messages.size() < most && decoder.next())
        messages.append(py::make_tuple(Array<uint8_t>(count, decoder.bits()),
                                       decoder.log_likelihood() - total));
    return messages;
}

} // namespace

void bind_fec(py::module& parent)
{
    py::module module = parent.def_submodule("fec");
    module.def("encode", &encode);
    module.def("decode_float", &decode<float>);
    module.def("decode_int8", &decode<int8_t>);
    module.def("decode_list", &decode_list);
    module.def("crc16",
               [](const Array<uint8_t>& bits) { return fec::crc16(bits.data(), bits.size()); });
    module.def("vector_targets", &fec::vector_targets,
               "The instruction sets that int8 decoding can use on this machine, best first.");
    module.def("use_vector_target", &fec::use_vector_target, "name"_a,
               "Restrict int8 decoding to one of vector_targets(); '' restores the best.");
}
