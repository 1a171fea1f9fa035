# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks that the top package exports."""

__all__: list[str] = []
