# SPDX-License-Identifier: GPL-3.0-or-later
"""The one place that turns INPUT and OUTPUT into GNU Radio sources and sinks."""
