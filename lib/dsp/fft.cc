// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/fft.h"

#include <gnuradio/fft/fft.h>

#include <mutex>

namespace gr::linklab {

Fft::Fft(size_t size, Direction direction) : d_in(size), d_out(size)
{
    // FFTW's planner is shared with every other block in the process.
    const std::lock_guard lock(gr::fft::planner::mutex());
    d_plan = fftwf_plan_dft_1d(static_cast<int>(size), reinterpret_cast<fftwf_complex*>(in()),
                               reinterpret_cast<fftwf_complex*>(out()), static_cast<int>(direction),
                               FFTW_ESTIMATE);
}

Fft::~Fft()
{
    const std::lock_guard lock(gr::fft::planner::mutex());
    fftwf_destroy_plan(d_plan);
}

size_t smooth_size(size_t limit)
{
    for (size_t size = limit; size > 1; --size) {
        size_t rest = size;
        for (const size_t prime : {2, 3, 5, 7})
            while (rest % prime == 0)
                rest /= prime;
        if (rest == 1)
            return size;
    }
    return 1;
}

} // namespace gr::linklab
