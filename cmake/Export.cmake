# SPDX-License-Identifier: GPL-3.0-or-later
# What find_package(gnuradio-linklab) reads. It gives the target gnuradio::gnuradio-linklab.
include(CMakePackageConfigHelpers)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-linklab)

configure_file(cmake/gnuradio-linklabConfig.cmake.in gnuradio-linklabConfig.cmake @ONLY)
write_basic_package_version_file(gnuradio-linklabConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES
    ${PROJECT_BINARY_DIR}/gnuradio-linklabConfig.cmake
    ${PROJECT_BINARY_DIR}/gnuradio-linklabConfigVersion.cmake
    DESTINATION ${config_dir})
install(EXPORT linklab NAMESPACE gnuradio:: FILE gnuradio-linklabTargets.cmake
    DESTINATION ${config_dir})
