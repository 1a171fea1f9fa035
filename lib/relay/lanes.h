// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/math.h"

#include <gnuradio/linklab/relay/decoders.h>

// Vectors pass only between functions that are always inlined, so their ABI does not matter.
#pragma GCC diagnostic ignored "-Wpsabi"
#define LINKLAB_INLINE __attribute__((always_inline)) inline

/// A chain's steps depend on each other, but frames do not: so a vector holds one value from each
/// of several frames.
namespace gr::linklab::relay {

constexpr size_t kLanes = 8;
using Lanes = float __attribute__((vector_size(4 * kLanes)));
using WholeLanes = int32_t __attribute__((vector_size(4 * kLanes)));

/// The alignment is stated because the plain build would choose less than the AVX2 one needs.
template <int N>
struct alignas(sizeof(Lanes)) Values {
    Lanes at[N];
};

/// A bit's soft value is this times its part of the symbol, over the noise variance.
constexpr float kSoftScale = 2 * M_SQRT2;
constexpr float kAmplitude = M_SQRT1_2;

inline cf qpsk(bool i, bool q)
{
    return {(2 * i - 1) * kAmplitude, (2 * q - 1) * kAmplitude};
}

LINKLAB_INLINE Lanes all(float value)
{
    return Lanes{} + value;
}

LINKLAB_INLINE Lanes larger(const Lanes& a, const Lanes& b)
{
    return a > b ? a : b;
}

/// exp(x) for x in [lowest, 0], and the nearer end outside; good to 4 parts in a million.
LINKLAB_INLINE Lanes decay(const Lanes& x, float lowest)
{
    const Lanes octaves = -larger(-larger(x, all(lowest)), all(0)) * float(M_LOG2E);
    const WholeLanes whole = __builtin_convertvector(octaves - 0.5f, WholeLanes);
    const Lanes r = (octaves - __builtin_convertvector(whole, Lanes)) * float(M_LN2);
    const Lanes series =
        1 + r * (1 + r * (1 / 2.f + r * (1 / 6.f + r * (1 / 24.f + r * (1 / 120.f)))));
    return (Lanes)((WholeLanes)series + whole * (1 << 23));
}

/// log(x) for positive, normal x, to within 3e-6.
LINKLAB_INLINE Lanes logarithm(const Lanes& x)
{
    const WholeLanes octaves = ((WholeLanes)x - (WholeLanes)all(M_SQRT1_2)) >> 23;
    const Lanes near_one = (Lanes)((WholeLanes)x - octaves * (1 << 23));
    const Lanes r = (near_one - 1) / (near_one + 1), square = r * r;
    return __builtin_convertvector(octaves, Lanes) * float(M_LN2) +
           r * (2 + square * (2 / 3.f + square * (2 / 5.f)));
}

/// Up to kLanes frames of a batch. Spare lanes repeat the last frame.
class Group {
public:
    Group(Shape shape, size_t first)
    {
        for (size_t lane = 0; lane < kLanes; ++lane) {
            d_frame[lane] = std::min(first + lane, shape.frames - 1);
            d_start[lane] = d_frame[lane] * shape.symbols;
        }
    }

    size_t frame(size_t lane) const { return d_frame[lane]; }

    LINKLAB_INLINE Lanes of_frames(const float* values) const
    {
        Lanes lanes = {};
        for (size_t lane = 0; lane < kLanes; ++lane)
            lanes[lane] = values[d_frame[lane]];
        return lanes;
    }

    /// I and Q of symbol `n`, times `scale`.
    LINKLAB_INLINE Values<2> load(const cf* symbols, size_t n, const Lanes& scale) const
    {
        Lanes i = {}, q = {};
        for (size_t lane = 0; lane < kLanes; ++lane) {
            i[lane] = symbols[d_start[lane] + n].real();
            q[lane] = symbols[d_start[lane] + n].imag();
        }
        return {{i * scale, q * scale}};
    }

    /// Sets value `index` of frames that have `per_symbol` values for each symbol.
    LINKLAB_INLINE void store(const Lanes& lanes, float* out, size_t per_symbol, size_t index) const
    {
        for (size_t lane = 0; lane < kLanes; ++lane)
            out[d_start[lane] * per_symbol + index] = lanes[lane];
    }

private:
    size_t d_frame[kLanes], d_start[kLanes];
};

} // namespace gr::linklab::relay
