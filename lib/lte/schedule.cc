// SPDX-License-Identifier: GPL-3.0-or-later
#include "lte/schedule.h"

#include "dsp/math.h"

namespace gr::linklab::lte {
namespace {
constexpr size_t kLeastLooks = 4, kMemory = 32;
constexpr double kJoin = 0.6, kLeave = 0.35;
} // namespace

void Step::learn(double seen)
{
    if (std::isnan(seen))
        return;
    likeness += (std::clamp(seen, -1.5, 1.5) - likeness) * mean_step(++looks, kMemory);
    if (looks >= kLeastLooks)
        in_use = likeness > (in_use ? kLeave : kJoin);
}

bool Step::due_for_look(int64_t frame) const
{
    return !certain && first_port == 0 && (looks < kMemory || frame % 8 == 0);
}

std::vector<Step> frame_schedule(const Cell& cell, int n_rb)
{
    std::vector<Step> steps;
    const Place sss = sss_place(cell);
    for (int slot = 0; slot < kSlots; ++slot) {
        if (cell.tdd && slot / 2 == 2) // uplink in every configuration
            continue;
        const size_t first = steps.size();
        for (int symbol = 0; symbol < symbols_per_slot(cell); ++symbol) {
            const Place place{slot, symbol};
            const double body_s = body_start_s(cell, {slot % 10, symbol});
            const bool certain = always_has_pilots(cell, place);
            if (symbol == 0 || symbol == late_pilot_symbol(cell))
                steps.push_back({place, body_s, 0, std::min(cell.ports, 2),
                                 crs_conjugates(cell, place, n_rb), certain, certain || !cell.tdd,
                                 steps.size()});
            else if (symbol == 1 && cell.ports == 4)
                steps.push_back(
                    {place, body_s, 2, 2, crs_conjugates(cell, place, n_rb), false, false, first});
            else if (slot == sss.slot && symbol == sss.symbol)
                steps.push_back({place, body_s, 0, 0, {}, true, true, steps.size()});
        }
    }
    return steps;
}

} // namespace gr::linklab::lte
