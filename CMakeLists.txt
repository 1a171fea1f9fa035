# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.22)
project(gr-linklab VERSION 0.1.0 LANGUAGES CXX C)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
option(LINKLAB_WERROR "Treat compiler warnings as errors" OFF)
option(LINKLAB_TEST_TOOLS "Build the tests' virtual radio" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)

set(LINKLAB_PYTHON ${PYTHON_EXECUTABLE}) # GNU Radio's CMake files replace it with their own
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fft filter analog digital)
find_package(hwy REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3f)
include(GNUInstallDirs)

add_compile_options(-Wall -Wextra $<$<BOOL:${LINKLAB_WERROR}>:-Werror>)

add_subdirectory(lib)
add_subdirectory(python/linklab)
if(LINKLAB_TEST_TOOLS)
    add_subdirectory(tests/tools)
endif()

install(DIRECTORY include/gnuradio DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY grc/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
install(DIRECTORY examples/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/linklab)
