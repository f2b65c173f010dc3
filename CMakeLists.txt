cmake_minimum_required(VERSION 3.22)

file(STRINGS python/mimo_harq/version.py version_line REGEX "^__version__")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(gr-mimo_harq VERSION ${version} LANGUAGES C CXX)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_program(CCACHE_PROGRAM ccache)
if(CCACHE_PROGRAM AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
    set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE_PROGRAM})
endif()

# The usual place for a module is beside GNU Radio, where Python and GRC find it unaided.
if(CMAKE_INSTALL_PREFIX_INITIALIZED_TO_DEFAULT AND NOT SKBUILD)
    find_program(GNURADIO_CONFIG_INFO gnuradio-config-info REQUIRED)
    execute_process(COMMAND ${GNURADIO_CONFIG_INFO} --prefix
                    OUTPUT_VARIABLE radio_prefix OUTPUT_STRIP_TRAILING_WHITESPACE)
    set(CMAKE_INSTALL_PREFIX ${radio_prefix} CACHE PATH "Install prefix" FORCE)
endif()

# This also names the Python that GNU Radio was built for, which may not be the first on PATH.
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fft fec)
find_package(hwy 1.0 REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(OpenSSL REQUIRED COMPONENTS Crypto)
find_package(TBB 2021 REQUIRED)
find_package(ZLIB REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(ZMQ REQUIRED IMPORTED_TARGET libzmq)
include(GNUInstallDirs)

# Without the range check that the C standard asks of every complex product.
add_compile_options(-Wall -Wextra $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range> -fno-math-errno)

if(SKBUILD)
    set(package_dir gnuradio/mimo_harq)
else()
    # For /usr, GNU Radio's own guess is a folder that Debian's Python does not search.
    execute_process(COMMAND ${PYTHON_EXECUTABLE} -I -c "import gnuradio; print(gnuradio.__path__[0])"
                    OUTPUT_VARIABLE radio_package OUTPUT_STRIP_TRAILING_WHITESPACE)
    cmake_path(IS_PREFIX CMAKE_INSTALL_PREFIX "${radio_package}" NORMALIZE beside_radio)
    if(beside_radio AND NOT DEFINED CACHE{GR_PYTHON_DIR})
        cmake_path(GET radio_package PARENT_PATH GR_PYTHON_DIR)
        cmake_path(RELATIVE_PATH GR_PYTHON_DIR BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX})
    endif()
    set(package_dir ${GR_PYTHON_DIR}/gnuradio/mimo_harq)
endif()

# Installs a loadable module in a folder of the Python package, from where it finds our library.
function(install_in_package target folder)
    cmake_path(SET destination NORMALIZE ${package_dir}/${folder})
    # `make demo` builds none but _core.
    install(TARGETS ${target} DESTINATION ${destination} OPTIONAL)
    if(NOT SKBUILD)
        cmake_path(ABSOLUTE_PATH destination BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX})
        file(RELATIVE_PATH to_library ${destination} ${CMAKE_INSTALL_FULL_LIBDIR})
        set_target_properties(${target} PROPERTIES INSTALL_RPATH "$ORIGIN/${to_library}")
    endif()
endfunction()

add_subdirectory(lib)
add_subdirectory(python)
add_subdirectory(grc)
pkg_check_modules(UHD IMPORTED_TARGET uhd)
if(UHD_FOUND)
    add_subdirectory(virtual_radio)
endif()
if(NOT SKBUILD)
    add_subdirectory(apps)
    install(DIRECTORY include/gnuradio TYPE INCLUDE)
    include(CMakePackageConfigHelpers)
    set(cmake_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-mimo_harq)
    write_basic_package_version_file(gnuradio-mimo_harqConfigVersion.cmake
                                     COMPATIBILITY AnyNewerVersion)
    install(EXPORT gnuradio-mimo_harqTargets NAMESPACE gnuradio:: DESTINATION ${cmake_dir})
    install(FILES cmake/gnuradio-mimo_harqConfig.cmake
                  ${PROJECT_BINARY_DIR}/gnuradio-mimo_harqConfigVersion.cmake
            DESTINATION ${cmake_dir})
    install(DIRECTORY examples/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/mimo_harq)
    install(FILES MANIFEST.md DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/manifests/mimo_harq)
    install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/gr-mimo-harq)
    install(FILES README.md LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/gr-mimo-harq)
    add_subdirectory(tests/fuzz)
    include(cmake/package.cmake)
endif()
