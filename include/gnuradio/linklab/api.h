// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/attributes.h>

#include <complex>

#ifdef gnuradio_linklab_EXPORTS
#define LINKLAB_API __GR_ATTR_EXPORT
#else
#define LINKLAB_API __GR_ATTR_IMPORT
#endif

namespace gr::linklab {
using cf = std::complex<float>;
using cd = std::complex<double>;
} // namespace gr::linklab
