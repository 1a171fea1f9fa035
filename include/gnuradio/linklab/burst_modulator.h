// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/api.h>
#include <gnuradio/sync_block.h>

namespace gr::linklab {

/// Sends each PDU of complex symbols on `bursts` as one burst.
///
/// The header takes `kind`, `sequence` and `fields` (up to 10 bytes) from the PDU's metadata; with
/// no `sequence`, bursts are counted. A PDU that cannot be sent is dropped with a warning.
/// Out: samples, with `tx_sob` and `tx_eob` on each burst's ends. If `continuous`, there are no
/// tags, and silence is sent when there is nothing else.
class LINKLAB_API burst_modulator : virtual public gr::sync_block {
public:
    using sptr = std::shared_ptr<burst_modulator>;
    static sptr make(bool continuous = false, int preamble = 0);
};

} // namespace gr::linklab
