# A project that asks for an earlier release finds this one, and one that asks for a later does not.
cmake_minimum_required(VERSION 3.25)
project(versions CXX)

find_package(kith 0.1 REQUIRED)
find_package(kith 0.3 REQUIRED)
math(EXPR later "${kith_VERSION_MINOR} + 1")
find_package(kith ${kith_VERSION_MAJOR}.${later} QUIET)
if(kith_FOUND)
  message(FATAL_ERROR "kith ${kith_VERSION} passes for a later release")
endif()
