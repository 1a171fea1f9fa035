// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/linklab/mimo/combiner.h>

#include <volk/volk.h>

namespace gr::linklab::mimo {

void combine(const cf* vectors, size_t count, size_t stride, int antennas, cf* products,
             float* energies)
{
    // Always the unaligned kernel, so that rounding does not depend on where a buffer begins.
    const float scale = 1.0f / static_cast<float>(antennas);
    for (size_t n = 0; n < count; ++n) {
        const cf *before = vectors + n * stride, *now = before + stride;
        volk_32fc_x2_conjugate_dot_prod_32fc_u(products + n, now, before, antennas);
        if (energies) {
            const auto* parts = reinterpret_cast<const float*>(now);
            volk_32f_x2_dot_prod_32f_u(energies + n, parts, parts, 2 * antennas);
            energies[n] *= scale;
        }
    }
    for (size_t n = 0; n < count; ++n)
        products[n] *= scale;
}

} // namespace gr::linklab::mimo
