// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>

// Elementary functions with no branch and no call, so that loops round them become vector code.
// Each is good to about 1e-6.
#define LINKLAB_LANE __attribute__((always_inline)) inline

namespace gr::linklab::qam::lane {

constexpr float kLog2 = M_LN2;

template <typename To, typename From>
LINKLAB_LANE To same_bits(From from)
{
    To to;
    std::memcpy(&to, &from, sizeof to);
    return to;
}

LINKLAB_LANE float min(float a, float b)
{
    return a < b ? a : b;
}

LINKLAB_LANE float max(float a, float b)
{
    return a > b ? a : b;
}

/// For sizes under 2^22: the sum has no room for a fraction.
LINKLAB_LANE float round(float x)
{
    constexpr float kShift = 3 << 22;
    return (x + kShift) - kShift;
}

/// For positive, normal numbers: the series of atanh about the nearest power of 2.
LINKLAB_LANE float log(float x)
{
    constexpr int32_t kRootHalf = 0x3f3504f3;
    const int32_t above = same_bits<int32_t>(x) - kRootHalf;
    const float rest = same_bits<float>((above & 0x7fffff) + kRootHalf);
    const float t = (rest - 1) / (rest + 1), u = t * t;
    return (above >> 23) * kLog2 + t * (2 + u * (2 / 3.f + u * (2 / 5.f + u * (2 / 7.f))));
}

/// For x <= 0. It stops falling at -80, so that sums of it have a logarithm.
LINKLAB_LANE float exp(float x)
{
    x = max(x, -80);
    const float twos = round(x * (1 / kLog2)), r = x - twos * kLog2;
    const float series = 1 + r * (1 + r * (1 / 2.f + r * (1 / 6.f + r * (1 / 24.f + r / 120))));
    return series * same_bits<float>((static_cast<int32_t>(twos) + 127) << 23);
}

/// Turns re + j im by -`angle`, by the series of half the angle.
LINKLAB_LANE void turn_back(float angle, float& re, float& im)
{
    constexpr float kPi = M_PI;
    const float x = angle / 2 - kPi * round(angle * (0.5f / kPi)), u = x * x;
    const float s =
        x * (1 - u * (1 / 6.f - u * (1 / 120.f - u * (1 / 5040.f - u * (1 / 375000.f)))));
    const float c =
        1 - u * (1 / 2.f - u * (1 / 24.f - u * (1 / 720.f - u * (1 / 40320.f - u * 2.7e-7f))));
    const float cos = c * c - s * s, sin = 2 * s * c, turned = re * cos + im * sin;
    im = im * cos - re * sin;
    re = turned;
}

constexpr float kBesselSplit = 3.75f;

/// The square of I0(x), times exp(-2 x) above the split: Abramowitz and Stegun 9.8.1 and 9.8.2.
LINKLAB_LANE float bessel_squared(float x)
{
    constexpr float kSmall[] = {0.0045813f, 0.0360768f, 0.2659732f, 1.2067492f,
                                3.0899424f, 3.5156229f, 1};
    constexpr float kLarge[] = {0.00392377f,  -0.01647633f, 0.02635537f, -0.02057706f, 0.00916281f,
                                -0.00157565f, 0.00225319f,  0.01328592f, 0.39894228f};
    const float below = min(x, kBesselSplit) * (1 / kBesselSplit),
                inverse = 1 / max(x, kBesselSplit);
    float small = 0, large = 0;
    for (float term : kSmall)
        small = small * (below * below) + term;
    for (float term : kLarge)
        large = large * (kBesselSplit * inverse) + term;
    return x < kBesselSplit ? small * small : large * large * inverse;
}

/// log(I0(x)) - x, given bessel_squared(x).
LINKLAB_LANE float log_scaled_bessel(float x, float squared)
{
    return log(squared) / 2 - (x < kBesselSplit ? x : 0);
}

/// The rank, from 0, of the nearest of the levels from -`edge` to `edge` that are `gap` apart.
LINKLAB_LANE float nearest_rank(float x, float edge, float gap)
{
    return round((max(min(x, edge), -edge) + edge) * (1 / gap));
}

} // namespace gr::linklab::qam::lane
