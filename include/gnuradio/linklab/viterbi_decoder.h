// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>

namespace gr::linklab {

/// Soft Viterbi decoder for LTE's rate-1/3 code. `in` takes a PDU of floats, positive for a 1.
/// `out` gives its bits, one to a byte or packed with the first bit highest, and the same metadata.
class LINKLAB_API viterbi_decoder : virtual public gr::block {
public:
    using sptr = std::shared_ptr<viterbi_decoder>;
    static sptr make(bool tail_biting = false, bool pack = false);
};

} // namespace gr::linklab
