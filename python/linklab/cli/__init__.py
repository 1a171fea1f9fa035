# SPDX-License-Identifier: GPL-3.0-or-later
"""The `linklab` command: argument parsing, reporting and exit codes."""
