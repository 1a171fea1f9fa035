// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

namespace gr::linklab {

/// The scheduler never tells a block that its input has ended; it just stops calling it once the
/// input is empty. So a block that must flush leaves its last item unread until nothing can follow.
class LastItemHolder {
public:
    explicit LastItemHolder(gr::block& block) : d_block(block) {}

    /// For forecast().
    int required() const { return upstream_done() ? 1 : 2; }

    /// Whether the `available` items are the last there will be.
    bool at_end(int available) const
    {
        return upstream_done() && d_block.detail()->input(0)->items_available() == available;
    }

private:
    bool upstream_done() const { return d_block.detail()->input(0)->done(); }
    gr::block& d_block;
};

/// Builds a PMT dictionary.
class Dict {
public:
    Dict& set(const char* key, pmt::pmt_t value)
    {
        d_dict = pmt::dict_add(d_dict, pmt::intern(key), value);
        return *this;
    }
    Dict& text(const char* key, const std::string& value) { return set(key, pmt::intern(value)); }
    Dict& real(const char* key, double value) { return set(key, pmt::from_double(value)); }
    Dict& whole(const char* key, long value) { return set(key, pmt::from_long(value)); }
    pmt::pmt_t pmt() const { return d_dict; }

private:
    pmt::pmt_t d_dict = pmt::make_dict();
};

} // namespace gr::linklab
