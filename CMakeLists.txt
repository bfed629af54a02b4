# For `add_subdirectory` and `FetchContent`: builds the library with Cargo, and defines reader::static and
# reader::reader (shared), as the installed package does.
cmake_minimum_required(VERSION 3.16)
project(reader LANGUAGES C)

find_program(READER_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" "$ENV{USERPROFILE}/.cargo/bin")
if(NOT READER_CARGO)
  message(FATAL_ERROR "reader needs Rust's cargo; set READER_CARGO to its path")
endif()
set(READER_CARGO_PROFILE release CACHE STRING "The Cargo profile that reader is built with")
set(READER_CARGO_FEATURES default CACHE STRING "Its Cargo features, with commas between")
set(READER_CARGO_TARGET "" CACHE STRING "Rust's name for the target, when cross-compiling")
set(READER_CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Where Cargo builds reader")

set(arguments --locked -p reader-ffi --profile ${READER_CARGO_PROFILE} --target-dir "${READER_CARGO_TARGET_DIR}")
list(APPEND arguments --no-default-features --features ${READER_CARGO_FEATURES})
set(folder "${READER_CARGO_TARGET_DIR}")
if(READER_CARGO_TARGET)
  list(APPEND arguments --target ${READER_CARGO_TARGET})
  string(APPEND folder "/${READER_CARGO_TARGET}")
elseif(CMAKE_CROSSCOMPILING)
  message(FATAL_ERROR "set READER_CARGO_TARGET to cross-compile reader")
endif()
string(REGEX REPLACE "^dev$" "debug" profile_folder "${READER_CARGO_PROFILE}")
string(APPEND folder "/${profile_folder}")

if(MSVC)
  set(archive "${folder}/reader.lib")
  set(import_library "${folder}/reader.dll.lib")
else()
  set(archive "${folder}/libreader.a")
  set(import_library "${folder}/libreader.dll.a")
endif()
if(WIN32)
  set(shared "${folder}/reader.dll")
  set(byproducts "${archive}" "${shared}" "${import_library}")
  set(system_libraries ws2_32 userenv ntdll dbghelp)
else()
  set(shared "${folder}/libreader${CMAKE_SHARED_LIBRARY_SUFFIX}")
  set(byproducts "${archive}" "${shared}")
  set(system_libraries pthread m ${CMAKE_DL_LIBS})
endif()

# Cargo knows what is out of date, so it is always run. Link-time optimisation needs the crate types named.
add_custom_target(reader_cargo
  COMMAND "${READER_CARGO}" rustc ${arguments} --crate-type staticlib,cdylib
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  BYPRODUCTS ${byproducts}
  USES_TERMINAL VERBATIM)

add_library(reader::static STATIC IMPORTED GLOBAL)
set_target_properties(reader::static PROPERTIES
  IMPORTED_LOCATION "${archive}" INTERFACE_LINK_LIBRARIES "${system_libraries}")
add_library(reader::reader SHARED IMPORTED GLOBAL)
set_target_properties(reader::reader PROPERTIES
  IMPORTED_LOCATION "${shared}" IMPORTED_IMPLIB "${import_library}" IMPORTED_NO_SONAME TRUE)
foreach(library reader::static reader::reader)
  set_target_properties(${library} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${PROJECT_SOURCE_DIR}/include")
  add_dependencies(${library} reader_cargo)
endforeach()
