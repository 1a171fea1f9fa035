# SPDX-License-Identifier: GPL-3.0-or-later
include(GrPython)
find_package(pybind11 REQUIRED)

file(GLOB bindings CONFIGURE_DEPENDS bindings/*.cc)
pybind11_add_module(linklab_python NO_EXTRAS ${bindings})
set_source_files_properties(bindings/io.cc PROPERTIES INCLUDE_DIRECTORIES ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(linklab_python PRIVATE gnuradio-linklab)
target_compile_options(linklab_python PRIVATE -O1) # thin wrappers: build time matters more
target_compile_definitions(linklab_python PRIVATE LINKLAB_VERSION="${PROJECT_VERSION}")

cmake_path(ABSOLUTE_PATH GR_PYTHON_DIR BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE site)
file(RELATIVE_PATH to_library ${site}/gnuradio/linklab ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(linklab_python PROPERTIES INSTALL_RPATH "$ORIGIN/${to_library}")

install(TARGETS linklab_python DESTINATION ${GR_PYTHON_DIR}/gnuradio/linklab)
install(DIRECTORY ./ DESTINATION ${GR_PYTHON_DIR}/gnuradio/linklab
    FILES_MATCHING PATTERN "*.py" PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE)

if(NOT LINKLAB_PYTHON)
    set(LINKLAB_PYTHON ${PYTHON_EXECUTABLE})
endif()
file(RELATIVE_PATH LINKLAB_BIN_TO_SITE ${CMAKE_INSTALL_FULL_BINDIR} ${site})
configure_file(${PROJECT_SOURCE_DIR}/apps/linklab.in linklab @ONLY)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/linklab DESTINATION ${CMAKE_INSTALL_BINDIR})
