// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/linklab/lte/cell.h>

#include <array>
#include <cstdint>
#include <vector>

// The downlink's timing and reference signals, from 3GPP TS 36.211.
namespace gr::linklab::lte {

constexpr double kSubcarrierHz = 15e3;
constexpr double kSymbolS = 1 / kSubcarrierHz; // without the prefix
constexpr double kSlotS = 0.5e-3;
constexpr double kHalfFrameS = 5e-3;
constexpr double kFrameS = 10e-3;
constexpr int kSlots = 20;
constexpr int kCentreBlocks = 6;
constexpr int kSyncLength = 62;
constexpr double kPilotSpacingHz = 6 * kSubcarrierHz;

/// An OFDM symbol's place in the radio frame.
struct Place {
    int slot, symbol;
};

inline int symbols_per_slot(const Cell& cell)
{
    return cell.extended_cp ? 6 : 7;
}

/// The second symbol of a slot that carries pilots of ports 0 and 1; the first is symbol 0.
inline int late_pilot_symbol(const Cell& cell)
{
    return symbols_per_slot(cell) - 3;
}

/// Seconds from the frame's start to the end of a symbol's prefix (6.12). Slots count on, both
/// ways, past the frame.
double body_start_s(const Cell& cell, Place place);

/// Where the first half frame has its synchronisation signals (6.11).
Place pss_place(const Cell& cell);
Place sss_place(const Cell& cell);

/// Whether every cell of this duplex sends pilots here, whatever its configuration.
bool always_has_pilots(const Cell& cell, Place place);

/// The pseudo-random sequence of 7.2.
std::vector<uint8_t> gold_sequence(uint32_t c_init, size_t length);

std::array<cf, kSyncLength> pss_sequence(int n_id_2);
std::array<float, kSyncLength> sss_sequence(int pci, bool second_half);

/// The conjugates of one symbol's 2 * n_rb pilots (6.10.1.1).
std::vector<cf> crs_conjugates(const Cell& cell, Place place, int n_rb);

/// The lowest subcarrier that holds a pilot of `port`; every sixth follows (6.10.1.2).
int crs_offset(const Cell& cell, Place place, int port);

} // namespace gr::linklab::lte
