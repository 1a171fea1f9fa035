# SPDX-License-Identifier: GPL-3.0-or-later
pkg_check_modules(SOAPY REQUIRED IMPORTED_TARGET SoapySDR)
add_library(virtual_radio MODULE virtual_radio.cc)
target_link_libraries(virtual_radio PRIVATE PkgConfig::SOAPY)
set_target_properties(virtual_radio PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/soapy)
