// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/shell.h"

#include <gnuradio/linklab/polmux/frame.h>

#include <algorithm>

namespace gr::linklab {

/// LastItemHolder for inputs that are read in step. They end when the shortest does.
class InStepHolder {
public:
    explicit InStepHolder(gr::block& block) : d_block(block) {}

    void forecast(gr_vector_int& required) const
    {
        std::fill(required.begin(), required.end(), ends_after(1) ? 1 : 2);
    }

    /// Whether some input has just these items left.
    bool ends_after(int count) const
    {
        const auto detail = d_block.detail();
        for (int port = 0; port < detail->ninputs(); ++port)
            if (detail->input(port)->done() && detail->input(port)->items_available() == count)
                return true;
        return false;
    }

private:
    gr::block& d_block;
};

/// What the metadata of every frame holds.
inline Dict frame_fields(double time, const polmux::Channel& channel)
{
    Dict fields;
    fields.text("type", "frame")
        .real("time", time)
        .real("snr_db", channel.snr_db())
        .set("matrix", pmt::init_f64vector(channel.matrix.size(), channel.matrix.data()));
    return fields;
}

} // namespace gr::linklab
