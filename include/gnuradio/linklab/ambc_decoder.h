// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/linklab/api.h>

namespace gr::linklab {

/// Decodes a backscatter tag from channel samples: ambc::Decoder as a block.
///
/// Out, optional: the sync metric, one value for each input item.
/// `frames` gives a PDU for each good frame. `status` gives frames that failed their check, and
/// repeats the input's `status` tags, so that all messages leave one block in the order of time.
class LINKLAB_API ambc_decoder : virtual public gr::block {
public:
    using sptr = std::shared_ptr<ambc_decoder>;
    static sptr make(const std::string& receiver = "best", bool coded = true);
};

} // namespace gr::linklab
